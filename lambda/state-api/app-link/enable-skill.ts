import type { AlexaRegion } from '../../../protocol/alexa/regions.ts';
import type { AppLinkCodes } from '../../../protocol/maker/app-link.ts';
import { Problem, UNAVAILABLE } from '../problem.ts';
import type { Amazon } from './amazon.ts';
import { openToken, type PendingLink, type Progress, sealToken } from './pending-link.ts';
import { Refusal } from './refusals.ts';

/**
 * Takes a link from wherever an earlier attempt left it to the enabled skill, and gives the customer's region.
 * Each step that cannot be made twice is saved.
 */
export async function enableSkill(
  amazon: Amazon,
  { redirectUri, verifier, progress: earlier = {} }: PendingLink,
  codes: AppLinkCodes,
  save: (progress: Progress) => Promise<void>,
): Promise<AlexaRegion> {
  const token = earlier.sealedToken
    ? openToken(earlier.sealedToken, codes)
    : await amazon.exchange(codes.code, redirectUri, verifier);
  if (!earlier.sealedToken) await save({ sealedToken: sealToken(token, codes) });

  const regions = await amazon.regionsOf(token);
  const statuses = await Promise.all(regions.map((each) => amazon.linkStatus(each, token)));
  const linked = regions.filter((_region, at) => statuses[at] === 'linked');
  if (earlier.linkedBefore) {
    // An earlier attempt whose answer was lost may have used the maker's code, and worked. A login server that
    // sees a code again may revoke the tokens that it gave for it, which would end that link.
    if (statuses.includes('under-way')) {
      throw new Problem(UNAVAILABLE, 'Amazon is still enabling the skill. Send the same request again.');
    }
    if (linked[0] && earlier.linkedBefore.includes(linked[0])) throw new Refusal('linked-already');
    if (linked[0]) return linked[0];
  } else await save({ linkedBefore: linked });

  const makerCode = {
    authCode: codes.authCode,
    redirectUri: codes.authCodeRedirectUri ?? redirectUri,
    authCodeVerifier: codes.authCodeVerifier ?? undefined,
  };
  const refusals: Refusal[] = [];
  for (const region of regions) {
    const refusal = await amazon.enable(region, token, makerCode);
    if (!refusal) return region;
    refusals.push(refusal);
  }

  // Only the customer's own region gets as far as these two refusals, so they say the most.
  throw refusals.find(({ kind }) => kind === 'authCode' || kind === 'linked-already') ?? refusals[0];
}
