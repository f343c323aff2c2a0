import { existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { describe, test } from '@jest/globals';
import { errorsIn } from './amazon-validators.cjs';
import { withinSchema } from './schema-exceptions.ts';

// Amazon's schema, samples and test plans are read where they are. Their licence keeps them out of this project.

export const AMAZON_DIR = resolve(process.env.AMAZON_SAMPLES_DIR ?? '../shared/amazon');
const SCHEMA = join(AMAZON_DIR, 'validation_schemas/alexa_smart_home_message_schema.json');

export const hasAmazon = existsSync(SCHEMA);
if (!hasAmazon && process.env.REQUIRE_AMAZON_SCHEMA)
  throw new Error(`Amazon's schema is required at ${SCHEMA}`);

/** Like `test` and `describe`, but listed as skipped where Amazon's files are absent. */
export const testWithAmazon = hasAmazon ? test : test.skip;
export const describeWithAmazon = hasAmazon ? describe : describe.skip;

export const readAmazonJson = (...path) => JSON.parse(readFileSync(join(AMAZON_DIR, ...path), 'utf8'));

/** What Amazon's schema finds wrong with a message to Alexa. Empty if nothing, or if the schema is absent. */
export function schemaFaults(message) {
  const known = hasAmazon ? withinSchema(message) : undefined;
  if (!known) return [];
  const errors = errorsIn(SCHEMA, known);
  if (!errors) return [];
  const deepest = errors.toSorted((a, b) => b.instancePath.length - a.instancePath.length).slice(0, 3);
  return [
    `${JSON.stringify(message).slice(0, 2000)}: ${deepest.map((e) => `${e.instancePath} ${e.message}`).join('; ')}`,
  ];
}
