import { REQUEST_TIMEOUT, type TimedClient } from '../../../lambda/account-linking/exchange.ts';
import type { Inspector } from '../../../lambda/account-linking/inspector.ts';
import { LoginServer } from '../../../lambda/identity/login-server.ts';
import type { ServerSettings } from '../../../lambda/identity/settings.ts';
import { readToken } from '../../../lambda/identity/token.ts';
import {
  InconclusiveCheck,
  type InconclusiveReason,
  type VerifierDependencies,
} from '../../../lambda/identity/verdict.ts';
import type { MakerToken } from '../../../protocol/alexa/directive.ts';
import { type Finding, fail, pass, unknown } from '../../../protocol/finding.ts';
import { faultInId } from '../../../protocol/maker/ids.ts';
import { asSource, type Mode, modesFor } from '../identity-entries.ts';

/** The claims in which servers name the user, with the immutable ones first. */
const LIKELY_CLAIMS = ['sub', 'user_id', 'resource_owner_id', 'uid', 'oid', 'id', 'username'];
const TRANSIENT: readonly InconclusiveReason[] = ['throttled', 'server-error', 'timeout', 'unreachable'];

export interface UserClaimTools {
  readonly clientId: string;
  readonly userClaim: string | undefined;
  readonly inspector: Inspector;
  readonly timedClient: TimedClient;
  hasExpired(): boolean;
}

interface Trial {
  readonly entry: ServerSettings;
  /** Absent if the skill found the user. */
  readonly failure?: InconclusiveCheck;
}

/** Hands a live access token to the code that the directive Lambda runs, in each mode that could apply. */
export async function checkUserClaim(token: string, tools: UserClaimTools): Promise<Finding> {
  const { clientId, userClaim, inspector } = tools;
  const modes = await modesFor(token, clientId, inspector);
  if (modes.length === 0) {
    return unknown('The access token is no JWT with an https issuer, and there is nowhere to ask about it.');
  }
  const attempt = (entry: ServerSettings): Promise<Trial> => tryEntry(entry, token, tools);
  const trials = await Promise.all(modes.map(({ entry }) => attempt({ ...entry, userClaim })));
  const failures = trials.flatMap(({ entry, failure }) =>
    failure ? [`By ${entry.kind}: ${failure.message}.`] : [],
  );

  const working = trials.find(({ failure }) => !failure)?.entry;
  if (working) {
    const found = `The skill finds the user by ${working.kind}, in the claim ${userClaim ?? 'sub'}.`;
    return { ...pass([found, ...failures].join(' ')), identityServer: asSource(working) };
  }
  if (tools.hasExpired()) return unknown('The access token ran out by itself before the skill could try it.');
  if (trials.some(({ failure }) => failure && TRANSIENT.includes(failure.reason)))
    return unknown(failures.join(' '));
  // Not a failure: a JWT that could not be verified may work with introspection, or with a `jwksUrl`.
  if (trials.every(({ entry, failure }) => entry.kind === 'jwt' && failure?.reason !== 'no-subject')) {
    return unknown(`${failures.join(' ')} There is nowhere to ask about the token.`);
  }

  const saw = `The skill finds no user. ${failures.join(' ')}`;
  for (const entry of otherClaimsIn(modes)) {
    if ((await attempt(entry)).failure) continue;
    const advice = `The claim ${entry.userClaim} would work, if it never changes and users cannot set it.`;
    return { ...fail(`${saw} ${advice}`), identityServer: asSource(entry) };
  }
  return fail(saw);
}

function otherClaimsIn(modes: readonly Mode[]): ServerSettings[] {
  return LIKELY_CLAIMS.flatMap((userClaim) =>
    modes.filter(({ claims }) => userClaim in claims).map(({ entry }) => ({ ...entry, userClaim })),
  );
}

async function tryEntry(entry: ServerSettings, token: string, tools: UserClaimTools): Promise<Trial> {
  const { http, clock } = tools.timedClient;
  const deps: VerifierDependencies = {
    http,
    clock,
    secrets: { read: async () => JSON.stringify(tools.inspector.introspection?.setup.client) },
    telemetry: { warn: () => {} },
  };
  const server = new LoginServer(entry, deps, false);
  const verdict = await server.check(
    readToken(token as MakerToken, 'the only token'),
    clock.now() + REQUEST_TIMEOUT,
  );
  if (verdict instanceof InconclusiveCheck) return { entry, failure: verdict };
  if (verdict.kind === 'refused') {
    const cause = `The server's own new token is refused (${verdict.ground})`;
    return { entry, failure: new InconclusiveCheck('unconfirmed-refusal', cause) };
  }
  const fault = faultInId(verdict.subject);
  return { entry, failure: fault ? new InconclusiveCheck('no-subject', `The user id ${fault}`) : undefined };
}
