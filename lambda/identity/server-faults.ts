import { isLoopback } from '../../protocol/loopback.ts';
import { faultInId } from '../../protocol/maker/ids.ts';
import type { ServerSettings } from './settings.ts';
import { sameIssuer } from './token.ts';

/** Everything that is wrong with a list of login servers, one sentence each. */
export function faultsInServers(servers: readonly ServerSettings[]): string[] {
  if (servers.length === 0) return ['at least one login server is needed'];
  const ownFaults = servers.flatMap((server, index) =>
    faultsInServer(server).map((fault) => `${nameOf(server, index)}: ${fault}`),
  );
  return [...ownFaults, ...collisionsAmong(servers)];
}

/**
 * One sentence for each pair of servers with different issuers and no `userPrefix`. The same subject at both would be
 * one user here, although it may be two people.
 */
export function collisionsAmong(servers: readonly ServerSettings[]): string[] {
  const unprefixed = [...servers.entries()].filter(([, { userPrefix }]) => userPrefix === undefined);
  return unprefixed.flatMap(([index, server], position) =>
    unprefixed
      .slice(position + 1)
      .filter(([, other]) => !sameIssuer(issuerOf(server), issuerOf(other)))
      .map(
        ([otherIndex, other]) =>
          `${nameOf(server, index)} and ${nameOf(other, otherIndex)} could give two people the same user id. ` +
          `Set a different userPrefix on one, or the same userPrefix ('' will do) on both if they have the same users`,
      ),
  );
}

/** Says why a token or a secret may not be sent to this address, or gives `undefined`. */
export function faultInAddress(address: string): string | undefined {
  if (!URL.canParse(address) || /\s/.test(address)) return 'must be a full address that begins with https://';
  const { protocol, hostname, username, password } = new URL(address);
  if (username || password) return 'must not hold a user name or password';
  if (protocol === 'https:' || (protocol === 'http:' && isLoopback(hostname))) return undefined;
  return 'must begin with https:// (http:// is for loopback only)';
}

function faultsInServer(server: ServerSettings): string[] {
  const faults = Object.entries(addressesOf(server)).flatMap(([member, address]) => {
    // An address with a CDK token in it is known only once it is deployed.
    const fault = address === undefined || address.includes('${') ? undefined : faultInAddress(address);
    return fault ? [`${member} ${fault}`] : [];
  });
  if (server.kind === 'userinfo') {
    if (server.acceptTokensOfAnyClient !== true) {
      faults.push(
        'userinfo cannot tell which app a token was issued to, so it needs acceptTokensOfAnyClient',
      );
    }
  } else if (server.kind !== 'introspection' && server.clientIds.length === 0) {
    faults.push('clientIds must name the client that Alexa links with');
  } else if (server.clientIds?.some((id) => id === '' || id !== id.trim())) {
    faults.push('a client id must not be empty, or have spaces around it');
  }
  if (server.kind === 'jwt' && server.issuer.includes('/.well-known/')) {
    faults.push("issuer must be the tokens' iss claim, without /.well-known/");
  }
  if (server.userClaim === '') faults.push('userClaim must not be empty');
  const prefixFault = server.userPrefix ? faultInId(server.userPrefix) : undefined;
  return prefixFault ? [...faults, `userPrefix ${prefixFault}`] : faults;
}

function addressesOf(server: ServerSettings): Record<string, string | undefined> {
  if (server.kind === 'loginWithAmazon') return { apiUrl: server.apiUrl };
  if (server.kind !== 'jwt') return { url: server.url };
  return server.jwksUrl === undefined ? { issuer: server.issuer } : { jwksUrl: server.jwksUrl };
}

const issuerOf = (server: ServerSettings): string | undefined =>
  server.kind === 'loginWithAmazon' ? 'https://www.amazon.com' : server.issuer;

const nameOf = ({ kind }: ServerSettings, index: number): string => `login server ${index + 1} (${kind})`;
