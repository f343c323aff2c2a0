import type { Inspector } from '../../lambda/account-linking/inspector.ts';
import { clientIdIn } from '../../lambda/identity/claims.ts';
import { faultInAddress } from '../../lambda/identity/server-faults.ts';
import type { ServerSettings } from '../../lambda/identity/settings.ts';
import { type Claims, readJwt } from '../../lambda/identity/token.ts';

/** A way in which the skill could check this server's tokens, with the claims that it would see. */
export interface Mode {
  readonly entry: ServerSettings;
  readonly claims: Claims;
}

/** The modes that could apply, safest first: a JWT is checked locally, and userinfo cannot check the client. */
export async function modesFor(token: string, clientId: string, inspector: Inspector): Promise<Mode[]> {
  const { introspection, userinfoUrl } = inspector;
  const modes: Mode[] = [];
  const own = readJwt(token)?.claims;
  if (typeof own?.iss === 'string' && !faultInAddress(own.iss)) {
    modes.push({ entry: { kind: 'jwt', issuer: own.iss, clientIds: [clientId] }, claims: own });
  }
  for (const { place, claims, valid } of await inspector.use(token)) {
    if (place === 'introspection' && introspection) {
      const entry: ServerSettings = {
        kind: place,
        url: introspection.setup.url,
        clientIds: valid && clientIdIn(claims) === undefined ? undefined : [clientId],
        credentialsSecretId: 'credentials',
        clientAuth: introspection.refusedBasic ? 'body' : undefined,
      };
      modes.push({ entry, claims });
    } else if (userinfoUrl) {
      modes.push({ entry: { kind: 'userinfo', url: userinfoUrl, acceptTokensOfAnyClient: true }, claims });
    }
  }
  return modes;
}

/** The entry as source code for `identityServers`. A URL's query is left out, as it may hold a key. */
export function asSource(entry: ServerSettings): string {
  const members = Object.entries(entry).flatMap(([name, value]) => {
    if (value === undefined) return [];
    if (name === 'credentialsSecretId') return ['credentials'];
    return [`${name}: ${literal(name === 'url' ? String(value).replace(/\?.*/, '?…') : value)}`];
  });
  return `{ ${members.join(', ')} }`;
}

function literal(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(literal).join(', ')}]`;
  const json = JSON.stringify(value);
  return /^"[^'\\]*"$/.test(json) ? `'${value}'` : json;
}
