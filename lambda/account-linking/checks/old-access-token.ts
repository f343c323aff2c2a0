import { type Finding, fail, pass, unknown } from '../../../protocol/finding.ts';
import { describe } from '../exchange.ts';
import { acceptedAt, evidenceOf, type TokenUser, type TokenVerdict } from '../inspector.ts';
import { type Refresh, succeeded } from '../link.ts';

export interface OldAccessToken {
  readonly token: string;
  /** What the server said of the token before the refresh that replaced it. */
  readonly verdicts: readonly TokenVerdict[];
  hasExpired(): boolean;
}

/**
 * Tries the old token both before and after the new one is first used, as Alexa's directives may arrive in either
 * order.
 */
export async function checkOldAccessToken(
  old: OldAccessToken,
  refresh: Refresh,
  inspector: TokenUser,
): Promise<Finding> {
  const places = acceptedAt(old.verdicts);
  if (places.length === 0) {
    const why = evidenceOf(old.verdicts) || 'neither --userinfo-url nor --introspection-url was given';
    return unknown(`A new access token could not be tried: ${why}.`);
  }
  if (!succeeded(refresh)) return unknown(`The second refresh got ${describe(refresh)}.`);

  const afterRefresh = await inspector.use(old.token, places);
  const ofNew = await inspector.use(refresh.accessToken, places);
  const afterUse = await inspector.use(old.token, places);
  if (acceptedAt(ofNew).length === 0) {
    return unknown(`After a refresh the new access token was not accepted: ${evidenceOf(ofNew)}.`);
  }

  const use = `the new one was used at ${acceptedAt(ofNew).join(' and ')}`;
  const refusals = afterUse.filter(
    ({ valid, place }) => valid === false && acceptedAt(ofNew).includes(place),
  );
  if (refusals.length === 0) {
    return afterUse.every(({ valid }) => valid)
      ? pass(
          `The earlier access token still works after a refresh, and after ${use}: ${evidenceOf(afterUse)}.`,
        )
      : unknown(`After a refresh, ${evidenceOf(afterUse)}.`);
  }
  if (old.hasExpired()) return unknown('The access token ran out by itself before it could be tried again.');
  return afterRefresh.every(({ valid }) => valid)
    ? fail(`The earlier access token outlived a refresh, but ended when ${use}: ${evidenceOf(refusals)}.`)
    : fail(`A refresh ended the earlier access token, even before ${use}: ${evidenceOf(refusals)}.`);
}
