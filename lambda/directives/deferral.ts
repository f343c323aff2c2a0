import type { Deferral } from '../devices/late-commands.ts';
import { liveGrants, NO_LINKS } from '../grants/grant.ts';
import { digest } from '../platform/digest.ts';
import { type AddressedDevice, type Caller, endpointOf } from './caller.ts';
import type { DirectiveRequest } from './request.ts';

/**
 * Where a deferred answer would go. It must reach the Amazon account that asked, so this gives `undefined` if no
 * working grant could be that account's.
 *
 * @see https://developer.amazon.com/docs/device-apis/alexa-response.html
 */
export async function deferralFor(
  { member }: AddressedDevice,
  caller: Caller,
  request: DirectiveRequest,
): Promise<Deferral | undefined> {
  const { correlationToken } = request.replyTo;
  const { namespace, name } = request.directive;
  const here = liveGrants(await caller.links().catch(() => NO_LINKS)).filter(
    ({ region, suspension }) => region === request.region && !suspension,
  );
  const granteeDigest = digest(endpointOf(request).token);
  const certain = here.filter((grant) => grant.granteeDigest === granteeDigest);
  const grantIds = (certain.length > 0 ? certain : here).map(({ id }) => id);
  return correlationToken && grantIds.length > 0
    ? {
        namespace,
        name,
        correlationToken,
        ...(member ? { grantIds: [], member: { ...member, grantIds } } : { grantIds }),
      }
    : undefined;
}
