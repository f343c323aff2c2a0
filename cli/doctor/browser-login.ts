import { hash, randomBytes } from 'node:crypto';
import { type Endpoint, refusesClient } from '../../lambda/account-linking/endpoint.ts';
import { describe, type Exchange, isOutage, oauthError } from '../../lambda/account-linking/exchange.ts';
import { tokenIn } from '../../lambda/account-linking/link.ts';
import { byDeadline } from '../../lambda/platform/clock.ts';
import { MINUTE } from '../../protocol/durations.ts';
import type { ProcessContext } from '../process-context.ts';
import type { Progress } from '../progress.ts';
import { UsageError } from '../usage-error.ts';
import { cannotRun } from './cannot-run.ts';
import { RedirectListener } from './redirect-listener.ts';
import type { LoginSetup } from './setup.ts';

const TIME_TO_SIGN_IN = 5 * MINUTE;

export interface Login {
  readonly exchange: Exchange;
  readonly refreshToken: string;
  /** Whether the login that worked used PKCE. */
  readonly usedPkce: boolean;
  /** How a login without PKCE ended, if it was seen to fail. */
  readonly withoutPkce?: string;
}

interface Attempt {
  readonly url: string;
  readonly state: string;
  readonly verifier?: string;
}

interface Outcome {
  readonly attempt: Attempt;
  readonly redirect: Readonly<Record<string, string>>;
  /** Absent if the redirect brought no code. */
  readonly exchange?: Exchange;
}

/**
 * The authorization code flow, as when a customer links, but with a redirect to this machine. Like Alexa it sends
 * no PKCE unless the skill's switch is on. If that fails it tries with PKCE, to see whether that was why.
 *
 * @see https://www.rfc-editor.org/rfc/rfc6749#section-4.1
 * @see https://www.rfc-editor.org/rfc/rfc7636#section-4
 */
export async function signIn(
  setup: LoginSetup,
  endpoint: Endpoint,
  progress: Progress,
  { clock, openBrowser }: ProcessContext,
): Promise<Login> {
  const listener = await RedirectListener.open(setup.redirectUri);
  const { redirectUri } = listener;

  /** Opens the first attempt, and completes whichever comes back. */
  async function complete(first: Attempt, other?: Attempt): Promise<Outcome> {
    const states = [first.state, ...(other ? [other.state] : [])];
    const coming = byDeadline(clock, clock.now() + TIME_TO_SIGN_IN, listener.next(states));
    progress.note(`Sign in at ${first.url}`);
    if (other) progress.note(`If the server's page demands PKCE or a code challenge, use ${other.url}`);
    if (setup.open) openBrowser(first.url);
    const redirect = await coming.catch(() => {
      throw new UsageError(`Nobody signed in within 5 minutes. Does the client allow ${redirectUri}?`);
    });
    const attempt = other && redirect.state === other.state ? other : first;
    if (!redirect.code) return { attempt, redirect };
    const fields = { grant_type: 'authorization_code', code: redirect.code, redirect_uri: redirectUri };
    const proof = attempt.verifier ? { code_verifier: attempt.verifier } : undefined;
    return { attempt, redirect, exchange: await endpoint.post({ ...fields, ...proof }) };
  }

  try {
    progress.note(`The client must allow the redirect address ${redirectUri}`);
    const withPkce = attemptAt(setup, endpoint, redirectUri, randomBytes(32).toString('base64url'));
    if (setup.pkce) return loginOf(await complete(withPkce), setup, endpoint);
    const first = await complete(attemptAt(setup, endpoint, redirectUri), withPkce);
    const withoutPkce = first.attempt === withPkce ? undefined : failureThatPkceMayMend(first);
    if (!withoutPkce) return loginOf(first, setup, endpoint);
    progress.note(`The login ended with ${withoutPkce}. Trying once more, with PKCE.`);
    return { ...loginOf(await complete(withPkce), setup, endpoint), withoutPkce };
  } finally {
    listener.close();
  }
}

/** Builds an authorization request. It keeps the URL's own parameters, such as Auth0's `audience`. */
function attemptAt(setup: LoginSetup, endpoint: Endpoint, redirectUri: string, verifier?: string): Attempt {
  const state = randomBytes(16).toString('base64url');
  const query = {
    response_type: 'code',
    client_id: endpoint.setup.client.clientId,
    redirect_uri: redirectUri,
    scope: setup.scopes.join(' '),
    state,
    ...(verifier && { code_challenge: hash('sha256', verifier, 'base64url'), code_challenge_method: 'S256' }),
  };
  const url = new URL(setup.authorizeUrl);
  for (const [name, value] of Object.entries(query)) if (value) url.searchParams.set(name, value);
  return { url: url.href, state, verifier };
}

function failureThatPkceMayMend({ redirect, exchange }: Outcome): string | undefined {
  if (exchange) {
    const isOtherwise = tokenIn(exchange, 'access_token') || isOutage(exchange) || refusesClient(exchange);
    return isOtherwise ? undefined : `${describe(exchange)} at the token endpoint`;
  }
  const error = oauthError(redirect);
  return error === 'access_denied' || error === 'invalid_scope' ? undefined : (error ?? 'no code');
}

function loginOf(
  { attempt, redirect, exchange }: Outcome,
  { scopes }: LoginSetup,
  endpoint: Endpoint,
): Login {
  if (!exchange) {
    throw new UsageError(
      `The login ended with ${oauthError(redirect) ?? 'no code'}. Check --scope and the client`,
    );
  }
  if (!tokenIn(exchange, 'access_token')) {
    throw cannotRun(endpoint, exchange, 'Check that --authorize-url and --token-url belong to one server');
  }
  const refreshToken = tokenIn(exchange, 'refresh_token');
  if (refreshToken) return { exchange, refreshToken, usedPkce: attempt.verifier !== undefined };
  const scopeAdvice = scopes.includes('offline_access')
    ? ''
    : " Many servers want offline_access among the login's scopes, and so among the skill's.";
  throw new UsageError(
    `The login gave no refresh token, so a link would end with its first access token.${scopeAdvice} The client must be allowed the refresh token grant, and in Auth0 the API must have Allow Offline Access on`,
  );
}
