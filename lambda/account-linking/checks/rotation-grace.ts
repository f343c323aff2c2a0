import { SECOND } from '../../../protocol/durations.ts';
import { type Finding, fail, pass, unknown } from '../../../protocol/finding.ts';
import { describe, isOutage } from '../exchange.ts';
import { acceptedAt, evidenceOf, type Place, type TokenUser } from '../inspector.ts';
import { type Link, type Refresh, type Refreshed, succeeded } from '../link.ts';

const GRACE = 30 * SECOND;
/** The old token is sent this much early, so that a grace period of exactly 30 s passes. */
const MARGIN = SECOND;

export interface RotationTools {
  readonly link: Link;
  readonly inspector: TokenUser;
  readonly progress: { waitUntil(time: number, purpose: string): Promise<void> };
  /** How long a refresh token lasts, where that is known. */
  readonly refreshTokenLife?: number;
}

/**
 * This check may revoke the link, so it runs last.
 *
 * @param latest The result of refreshing with the token that an earlier refresh returned.
 */
export async function checkRotationGrace(latest: Refresh, tools: RotationTools): Promise<Finding> {
  const { link, refreshTokenLife = Infinity } = tools;
  const rotates = link.refreshes.some(({ sentToken, latestToken }) => sentToken !== latestToken);
  if (!rotates && succeeded(latest)) {
    return pass('Refresh tokens are not rotated: the same one worked twice.');
  }
  if (refreshTokenLife <= 2 * GRACE) return unknown('Refresh tokens run out too soon to try a grace period.');
  // Rotate once more, and time the grace period from then: Auth0 allows reuse only of the token before the newest.
  const rotation = succeeded(latest) ? await link.refresh() : latest;
  if (succeeded(rotation)) return reuseAfter(rotation, tools);
  return refused(
    rotation,
    rotates
      ? 'The refresh token that the server had just issued'
      : 'No new refresh token came, and the old one',
  );
}

async function reuseAfter(
  rotation: Refreshed,
  { link, inspector, progress }: RotationTools,
): Promise<Finding> {
  if (rotation.sentToken === rotation.latestToken) {
    return unknown('The server rotates refresh tokens only now and then, and did not when it was watched.');
  }
  // Use the new access token at once, as Alexa does. On some servers that ends the old refresh token.
  const places = acceptedAt(await inspector.use(rotation.accessToken));
  await progress.waitUntil(rotation.sentAt + GRACE - MARGIN, 'Waiting to use the old refresh token again');
  const reuse = await link.refresh({ token: rotation.sentToken });
  await progress.waitUntil(rotation.sentAt + GRACE, 'Waiting out the grace period');
  const ended = (await inspector.use(rotation.accessToken, places)).filter(({ valid }) => valid === false);
  const successor = await link.refresh({ token: rotation.latestToken });

  if (!succeeded(reuse)) {
    const lateness = reuse.sentAt + reuse.took - (rotation.sentAt + rotation.took + GRACE);
    if (lateness > 0)
      return unknown('The old refresh token was refused, but it may have arrived after 30 s.');
    const revoked = !succeeded(successor) && !isOutage(successor);
    const suffix = revoked ? ' Its reuse revoked the new one too.' : '';
    const use = places.length > 0 ? ` The new access token had been used at ${places.join(' and ')}.` : '';
    return refused(reuse, 'Within 30 s of its rotation, the old refresh token', suffix + use);
  }
  if (!succeeded(successor)) {
    return refused(successor, 'The old refresh token worked again, but after that the new one');
  }
  if (ended.length > 0 && (await reuseIsToBlame(rotation, places, { link, inspector }))) {
    return fail(`The old refresh token worked again, but that ended an access token: ${evidenceOf(ended)}.`);
  }
  return pass('The old refresh token still worked at the end of 30 s, and so did the new one after that.');
}

/**
 * Whether the reuse is what ended the access token. If any refresh does that, or the token expired, another rule
 * reports it.
 */
async function reuseIsToBlame(
  rotation: Refreshed,
  places: readonly Place[],
  { link, inspector }: Pick<RotationTools, 'link' | 'inspector'>,
): Promise<boolean> {
  if (Number(rotation.fields.expires_in) * SECOND <= 2 * GRACE) return false;
  const earlier = link.refreshes.at(-1);
  if (!earlier?.accessToken || !succeeded(await link.refresh())) return false;
  return (await inspector.use(earlier.accessToken, places)).every(({ valid }) => valid);
}

function refused(refresh: Refresh, subject: string, suffix = ''): Finding {
  const saw = `${subject} got ${describe(refresh)}.${suffix}`;
  return isOutage(refresh) ? unknown(saw) : fail(saw);
}
