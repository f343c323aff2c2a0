import { randomUUID } from 'node:crypto';
import { judgePreviousServer } from '../../../lambda/account-linking/checks/previous-server.ts';
import { type Endpoint, refusesClient } from '../../../lambda/account-linking/endpoint.ts';
import { Link } from '../../../lambda/account-linking/link.ts';
import { type Finding, fail, unknown } from '../../../protocol/finding.ts';

/** Without a `link` from before the migration, a made-up token still tries the address and the credentials. */
export async function checkPreviousServer(previous: Endpoint, link?: Link): Promise<Finding> {
  const refresh = await (link ?? new Link(previous, randomUUID())).refresh({ at: previous });
  const finding = judgePreviousServer(previous, refresh);
  if (finding.status === 'unknown') return finding;
  if (refusesClient(refresh))
    return fail(`${finding.saw} Is DOCTOR_PREVIOUS_CLIENT_SECRET the secret that Alexa had?`);
  const { status, fields } = refresh;
  const objectsToToken = fields.error === 'invalid_grant' || [200, 400, 403, 500].includes(status);
  return link || !objectsToToken
    ? finding
    : unknown(`${previous.name} is there, but a real refresh needs DOCTOR_PREVIOUS_REFRESH_TOKEN.`);
}
