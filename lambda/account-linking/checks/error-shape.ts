import { randomUUID } from 'node:crypto';
import { type Finding, fail, pass, unknown, warn } from '../../../protocol/finding.ts';
import { describe, type Exchange, isOutage, oauthError } from '../exchange.ts';
import { type Link, succeeded } from '../link.ts';

const WORST_FIRST = ['fail', 'warn', 'unknown'] as const;

/**
 * Provokes errors with a made-up token and a wrong secret, and checks their form. An outage cannot be provoked.
 *
 * @see https://www.rfc-editor.org/rfc/rfc6749#section-5.2
 */
export async function checkErrorShape(link: Link, { mayRevoke = true } = {}): Promise<Finding> {
  const { endpoint, refreshes } = link;
  // Accept errors in the format of the server's successes. If that is not JSON, `response-time` already reports it.
  const usualFormat = refreshes[0]?.format;
  const judge = (request: string, answer: Exchange): Finding => judgeShape(request, answer, usualFormat);

  const madeUp = await endpoint.post({ grant_type: 'refresh_token', refresh_token: randomUUID() });
  const findings = [judge('A made-up refresh token', madeUp)];

  // A server may take a good token with a wrong secret for a stolen one, and revoke it.
  if (mayRevoke && endpoint.setup.client.clientSecret) {
    const answer = await link.refresh({ at: endpoint.withSecret(randomUUID()) });
    const tokenIsGood = refreshes.every((refresh) => succeeded(refresh) || isOutage(refresh));
    if (answer.fields.error === 'invalid_grant' && tokenIsGood) {
      findings.push(
        fail('A good refresh token with a wrong client secret got invalid_grant, not invalid_client.'),
      );
    } else if (succeeded(answer)) {
      findings.push(
        fail(
          'A wrong client secret got tokens, where OAuth has 401 invalid_client. A stolen refresh token would work by itself.',
        ),
      );
    } else findings.push(judge('A wrong client secret', answer));
  }
  for (const refresh of refreshes.filter(blamesTokenForOutage)) findings.push(judge('A refresh', refresh));

  const worst = WORST_FIRST.find((status) => findings.some((finding) => finding.status === status)) ?? 'pass';
  const shown = findings.filter(({ status }) => status === worst);
  return { status: worst, saw: shown.map(({ saw }) => saw).join(' ') };
}

function judgeShape(request: string, answer: Exchange, usualFormat: Exchange['format'] | undefined): Finding {
  const { status, format, fields } = answer;
  const saw = `${request} got ${describe(answer)}`;
  if (blamesTokenForOutage(answer)) return fail(`${saw}: a fault of the server's must not blame the token.`);
  // A 500 is the server's own answer to this request. Any other outage status comes from a proxy or a rate limiter.
  if (isOutage(answer) && status !== 500) return unknown(`${saw}.`);
  if (status < 400 || status >= 500) return fail(`${saw}, where OAuth has 400 or 401.`);
  if (typeof fields.error !== 'string' || (format !== 'json' && format !== usualFormat)) {
    return fail(`${saw}, where OAuth has JSON with an "error" code.`);
  }
  return oauthError(fields) ? pass(`${saw}.`) : warn(`${saw}.`);
}

export function blamesTokenForOutage(answer: Exchange): boolean {
  return isOutage(answer) && answer.fields.error === 'invalid_grant';
}
