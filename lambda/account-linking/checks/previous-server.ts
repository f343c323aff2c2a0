import { randomUUID } from 'node:crypto';
import { type Finding, fail, pass, unknown, warn } from '../../../protocol/finding.ts';
import { type Endpoint, refusesClient } from '../endpoint.ts';
import { describe } from '../exchange.ts';
import { Link, succeeded } from '../link.ts';
import { inSeconds, TIME_LIMIT } from './response-time.ts';

/** Without a `link` from before the migration, a made-up token still tries the address and the credentials. */
export async function checkPreviousServer(previous: Endpoint, link?: Link): Promise<Finding> {
  const refresh = await (link ?? new Link(previous, randomUUID())).refresh({ at: previous });
  const request = `A refresh at ${previous.name} with the previous credentials`;
  if (link && succeeded(refresh)) {
    return refresh.took <= TIME_LIMIT && refresh.format === 'json'
      ? pass(`${request} worked.`)
      : warn(`${request} worked, but not in JSON within 4.5 s. It took ${inSeconds(refresh.took)}.`);
  }
  const saw = `${request} got ${describe(refresh)}.`;
  const { status, fields } = refresh;
  if (status === 429) return unknown(saw);
  if (refusesClient(refresh))
    return fail(`${saw} Is DOCTOR_PREVIOUS_CLIENT_SECRET the secret that Alexa had?`);
  const objectsToToken = fields.error === 'invalid_grant' || [200, 400, 403, 500].includes(status);
  return link || !objectsToToken
    ? fail(saw)
    : unknown(`${previous.name} is there, but a real refresh needs DOCTOR_PREVIOUS_REFRESH_TOKEN.`);
}
