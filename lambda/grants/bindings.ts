import type { AccountBinding, Grant, Links } from './grant.ts';

/** The user's account bindings, oldest first. `ties` is their stored name. */
export const bindingsOf = (links: Links): readonly AccountBinding[] => links.ties ?? [];

export const withBindings = (links: Links, ties: readonly AccountBinding[]): Links => ({ ...links, ties });

/** Gives the grant to the newest binding that waits for its maker token, unless the grant is bound already. */
export function bindGrant(links: Links, { id, granteeDigest }: Grant): Links {
  const all = bindingsOf(links);
  const waiting = all.findLast((binding) => !binding.grantId && binding.granteeDigest === granteeDigest);
  if (!waiting || all.some(({ grantId }) => grantId === id)) return links;
  return withBindings(links, all.with(all.indexOf(waiting), { ...waiting, grantId: id }));
}

export function accountsOf(links: Links): string[] {
  return [...new Set(bindingsOf(links).map(({ account }) => account))];
}
