import { randomBytes } from 'node:crypto';
import type { MakerToken } from '../../../protocol/alexa/directive.ts';
import { type Finding, fail, pass, sentence, warn } from '../../../protocol/finding.ts';
import { LoginServer } from '../../identity/login-server.ts';
import type { ServerSettings } from '../../identity/settings.ts';
import { SigningKeys } from '../../identity/signing-keys.ts';
import { readToken } from '../../identity/token.ts';
import type { VerifierDependencies } from '../../identity/verdict.ts';

/** Asks a login server as a directive would: for its signing keys, or about a token, here a made-up one. */
export async function checkLoginServer(
  settings: ServerSettings,
  deps: VerifierDependencies & { readonly deadline: number },
): Promise<Finding> {
  const server = new LoginServer(settings, deps, false);
  if (settings.kind === 'jwt') {
    return new SigningKeys(settings, deps).fetch(deps.deadline).then(
      () => pass(`${server.name} gave its signing keys.`),
      (error: unknown) => fail(`${server.name}: ${sentence(error)}`),
    );
  }

  const prefix = settings.kind === 'loginWithAmazon' ? 'Atza|' : (settings.tokenPrefix ?? '');
  const token = readToken((prefix + randomBytes(32).toString('hex')) as MakerToken, '');
  const verdict = await server.check(token, deps.deadline);
  if (verdict.kind === 'refused') return pass(`${server.name} refused a made-up token.`);
  if (verdict.kind === 'accepted') return fail(`${server.name} accepted a made-up token.`);
  // Some servers refuse without the standard's error. Their good tokens work all the same.
  return verdict.reason === 'no-verdict' && /answered 40[01]\b/.test(verdict.message)
    ? warn(`${server.name} was reached, but did not call a made-up token invalid. ${sentence(verdict)}`)
    : fail(`${server.name}: ${sentence(verdict)}`);
}
