import * as z from 'zod/mini';
import { InvalidInput, parseInput } from '../../protocol/invalid-input.ts';
import { readJsonFile } from '../json-file.ts';
import { UsageError } from '../usage-error.ts';
import type { AccountLinking } from './account-linking.ts';
import type { SkillManifest } from './skill-manifest.ts';

// Only the members that are read are checked. The rest is the maker's, and passes through as it is.
const part = (shape: z.core.$ZodLooseShape = {}): z.ZodMiniType => z.optional(z.looseObject(shape));
const objects = z.optional(z.array(z.looseObject({})));
const text = z.optional(z.string());
const locales = z.optional(z.record(z.string(), z.looseObject({ name: text })));

const endpoint = part({ uri: text });
const regions = z.optional(z.record(z.string(), z.looseObject({ endpoint })));

const SKILL_FILE = z.looseObject({
  manifest: z.looseObject({
    apis: part({ smartHome: part() }),
    permissions: objects,
    events: part({ subscriptions: objects, endpoint, regions }),
    publishingInformation: part({ locales }),
    privacyAndCompliance: part({ locales }),
  }),
});

const LINKING_FILE = z.looseObject({
  accountLinkingRequest: z.looseObject({
    authorizationUrl: text,
    accessTokenUrl: text,
    clientId: text,
    scopes: z.optional(z.array(z.string())),
  }),
});

export async function currentManifest(path: string): Promise<SkillManifest> {
  return (await read<{ manifest: SkillManifest }>(path, SKILL_FILE))?.manifest ?? {};
}

export async function currentLinking(path: string): Promise<AccountLinking> {
  const file = await read<{ accountLinkingRequest: AccountLinking }>(path, LINKING_FILE);
  return file?.accountLinkingRequest ?? {};
}

async function read<File>(path: string, schema: z.ZodMiniType): Promise<File | undefined> {
  const json = await readJsonFile(path);
  try {
    if (json !== undefined) parseInput(schema, json, '', 'it');
  } catch (error) {
    if (!(error instanceof InvalidInput)) throw error;
    throw new UsageError(`${path} is not as the ASK CLI has it, so it was left alone (${error.message})`);
  }
  return json as File | undefined;
}
