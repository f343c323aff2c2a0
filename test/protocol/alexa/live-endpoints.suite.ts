import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from '@jest/globals';
import { toEndpointId } from '../../../protocol/alexa/endpoint-id.ts';
import { warningsOf } from '../../support/warnings.ts';

// The endpoints that published skills send. They are read where they are: their licences keep them out of this project.

const FOLDER = resolve(process.env.LIVE_ENDPOINTS_DIR ?? '../shared/endpoints');
const FILES = existsSync(FOLDER) ? readdirSync(FOLDER).filter((name) => name.endsWith('.jsonl')) : [];
if (FILES.length === 0 && process.env.REQUIRE_AMAZON_SCHEMA)
  throw new Error(`The endpoints of live skills are required in ${FOLDER}`);
const testWithEndpoints = FILES.length > 0 ? test : test.skip;

/** The fields of `sent` that `found` lacks, or has otherwise. */
function lost(sent, found, field = '') {
  if (typeof sent !== 'object' || sent === null) return sent === found || sent === null ? [] : [field];
  if (typeof found !== 'object') return [field];
  return Object.entries(sent).flatMap(([key, value]) => {
    if (!Array.isArray(sent)) return lost(value, found[key], field ? `${field}.${key}` : key);
    const isSame = (each) => each.interface === value.interface && each.instance === value.instance;
    return lost(value, field === 'capabilities' ? found.find(isSame) : found[key], `${field}[${key}]`);
  });
}

export function liveEndpointsSuite(rig) {
  testWithEndpoints.each(FILES.length > 0 ? FILES : ['each skill'])(
    'those of %s are accepted, and discovered with nothing lost but what a warning names',
    async (file) => {
      const lines = readFileSync(join(FOLDER, file), 'utf8').trim().split('\n');
      let customer = await rig.customer();
      let owned = new Map();
      const discover = async () => {
        const { endpoints } = (await customer.discover()).event.payload;
        for (const [id, { sent, warned }] of owned) {
          const found = endpoints.find(
            ({ endpointId }) => endpointId === sent.endpointId || endpointId === toEndpointId(id),
          );
          // Only an id that Alexa would refuse is encoded.
          const kept = /^[\w \-=#;:?@&]+$/.test(id) ? sent : { ...sent, endpointId: toEndpointId(id) };
          expect({ id, lost: lost(kept, found).filter((field) => !warned.includes(field)) }).toEqual({
            id,
            lost: [],
          });
        }
      };
      for (const sent of lines.map((line) => JSON.parse(line))) {
        // A skill's fixtures use some ids several times.
        if (owned.has(sent.endpointId)) {
          await discover();
          [customer, owned] = [await rig.customer(), new Map()];
        }
        const { status, body } = await customer.put(sent.endpointId, sent);
        expect([sent.endpointId, status, body.detail]).toEqual([sent.endpointId, 201, undefined]);
        owned.set(sent.endpointId, { sent, warned: warningsOf(body).map(({ field }) => field) });
      }
      await discover();
    },
    60_000,
  );
}
