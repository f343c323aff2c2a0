import { randomBytes } from 'node:crypto';
import { type Finding, fail, pass, sentence, unknown } from '../../../protocol/finding.ts';
import { CLIENT_ERRORS } from '../../grants/lwa.ts';
import { ask } from '../../identity/ask.ts';
import { formPost } from '../../identity/client-auth.ts';
import type { HttpClient } from '../../platform/http.ts';
import { pairIn } from './secrets.ts';

const madeUp = (): string => randomBytes(32).toString('hex');

/**
 * Refreshes a made-up token, which LWA must refuse as `invalid_grant`. Amazon does not say whether it looks at the
 * client first, so that answer counts only if a wrong secret gets another.
 *
 * @param secret The text of the LWA secret, if it could be read.
 */
export async function checkLwa(
  url: string,
  secret: string | undefined,
  { http, deadline }: { readonly http: HttpClient; readonly deadline: number },
): Promise<Finding> {
  const client = pairIn(secret ?? '');
  if (!client) return unknown('The LWA secret gave no client id and secret to try.');
  const fields = { grant_type: 'refresh_token', refresh_token: `Atzr|${madeUp()}` };
  const refresh = async (clientSecret: string): Promise<{ status: number; error: string }> => {
    const form = formPost(fields, { ...client, clientSecret }, 'body');
    const { status, json } = await ask(http, { url, deadline, ...form });
    return { status, error: String(json?.error) };
  };

  try {
    const { status, error } = await refresh(client.clientSecret);
    if (CLIENT_ERRORS.includes(error)) return fail(`LWA refused the client id and secret, with ${error}.`);
    if (error !== 'invalid_grant')
      return unknown(`LWA answered ${status}, which says nothing of the client.`);
    const control = await refresh(madeUp()).catch(() => undefined);
    return CLIENT_ERRORS.includes(control?.error ?? '')
      ? pass(
          'LWA took the client id and secret, and refused a wrong secret. It does not say whose skill they are.',
        )
      : unknown('LWA was reached, but was not seen to tell this secret from a wrong one.');
  } catch (error) {
    return fail(`LWA could not be reached. ${sentence(error)}`);
  }
}
