import { member } from '../../../protocol/alexa/reply-address.ts';
import { type Finding, fail, pass, unknown, warn } from '../../../protocol/finding.ts';
import { toProbe } from '../../../protocol/probe.ts';
import { discover } from '../../../simulator/amazon/directives.ts';
import type { Account } from '../account.ts';
import type { Endpoint } from '../deployment.ts';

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
  if (!Array.isArray(devices))
    return fail(`The answer was ${member(payload, 'type')}: ${member(payload, 'message')}`);
  return devices.length > 0
    ? pass(`It found ${devices.length} ${devices.length === 1 ? 'device' : 'devices'}.`)
    : warn('It took the token, but that user has no stored devices.');
}
