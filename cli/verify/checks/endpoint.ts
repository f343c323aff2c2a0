import type { InconclusiveReason } from '../../../lambda/identity/verdict.ts';
import { member } from '../../../protocol/alexa/reply-address.ts';
import { type Finding, fail, pass, sentence, unknown, warn } from '../../../protocol/finding.ts';
import { toProbe } from '../../../protocol/probe.ts';
import { discover } from '../../../simulator/amazon/directives.ts';
import type { Account } from '../account.ts';
import type { Endpoint } from '../deployment.ts';

/** A probe unlinks nobody, so a refused token gets `INTERNAL_ERROR` like any fault. Only these reasons tell them apart. */
const REFUSALS = ['unconfirmed-refusal', 'never-unlink'] satisfies InconclusiveReason[];

/** Calls the endpoint with an event that is no directive, which goes the whole way to the directive Lambda. */
export async function checkEndpoint(
  account: Account,
  { arn, region, awsRegion }: Endpoint,
  skillId: string,
): Promise<Finding> {
  const home = await account.verify(arn, 'endpoint', awsRegion);
  if (home.skillId !== skillId) return fail(`${arn} answers for the skill ${home.skillId}, not ${skillId}.`);
  if (home.region !== region) return fail(`${arn} answers for ${home.region ?? 'no region'}, not ${region}.`);
  return pass(`${arn} answered for this skill and region.`);
}

/** Sends Alexa's discovery as a probe, which stores nothing and counts toward no alarm. */
export async function checkDiscovery(
  account: Account,
  { arn, awsRegion }: Endpoint,
  token: string | undefined,
): Promise<Finding> {
  if (!token) return unknown("Set VERIFY_ACCESS_TOKEN to a test user's access token.");
  const payload = member(await account.invoke(arn, toProbe(discover(token)), awsRegion), 'event', 'payload');
  if (member(payload, 'type') === 'INVALID_DIRECTIVE')
    return unknown(`${arn} is older than this command: deploy this version first.`);
  const devices = member(payload, 'endpoints');
  if (!Array.isArray(devices)) {
    const saw = sentence(`The answer was ${member(payload, 'type')}: ${member(payload, 'message')}`);
    const isRefused = REFUSALS.some((reason) => saw.includes(reason));
    return fail(isRefused ? `${saw} The token was refused: use a fresh token from your login.` : saw);
  }
  return devices.length > 0
    ? pass(`It found ${devices.length} ${devices.length === 1 ? 'device' : 'devices'}.`)
    : warn('It took the token, but that user has no stored devices.');
}
