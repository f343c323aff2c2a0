import { ScanCommand } from '@aws-sdk/lib-dynamodb';
import { formatTime } from '../../protocol/alexa/time.ts';
import { hasWorkingGrant, type Links, liveGrants, statusOf } from '../grants/grant.ts';
import { type Key, keyAttributes, keyOf, toItem } from '../platform/aws/item.ts';
import type { Table } from '../platform/aws/table.ts';
import { USER_PREFIX } from '../platform/keys.ts';
import { type CensusPage, noGrants, sumByLogin, type UserPage, type UserWithoutGrant } from './contract.ts';

const PAGE_SIZE = 200;

interface ScannedPage {
  readonly users: readonly { readonly userId: string; readonly links: Links }[];
  readonly next?: Key;
}

/** Counts one page of the grants table. */
export async function censusPage(table: Table, after: Key | undefined): Promise<CensusPage> {
  const { users, next } = await scanUsers(table, after);
  const grants = noGrants();
  for (const grant of users.flatMap(({ links }) => links.grants))
    if (!grant.closing) grants[grant.region][statusOf(grant)]++;
  return {
    withWorkingGrant: users.filter(({ links }) => hasWorkingGrant(links)).length,
    withoutGrant: users.flatMap(({ userId, links }) => withoutGrant(userId, links) ?? []),
    grants,
    logins: sumByLogin(
      users.flatMap(({ links }) => liveGrants(links)).map(({ login }) => ({ ...login, grants: 1 })),
    ),
    next,
  };
}

/** The users with a working grant, on one page of the grants table. */
export async function linkedUsersPage(table: Table, after: Key | undefined): Promise<UserPage> {
  const { users, next } = await scanUsers(table, after);
  return { userIds: users.filter(({ links }) => hasWorkingGrant(links)).map(({ userId }) => userId), next };
}

/** Users who are being erased are left out. */
async function scanUsers(table: Table, after: Key | undefined): Promise<ScannedPage> {
  const { Items = [], LastEvaluatedKey } = await table.client.send(
    new ScanCommand({
      TableName: table.name,
      Limit: PAGE_SIZE,
      ConsistentRead: true,
      ExclusiveStartKey: after && keyAttributes(after),
    }),
  );
  const users = Items.filter((item) => keyOf(item).partition.startsWith(USER_PREFIX))
    .map(toItem<Links>)
    .filter(({ document: { grants } }) => grants.length === 0 || grants.some(({ closing }) => !closing))
    .map(({ key, document }) => ({ userId: key.partition.slice(USER_PREFIX.length), links: document }));
  return { users, next: LastEvaluatedKey && keyOf(LastEvaluatedKey) };
}

function withoutGrant(userId: string, links: Links): UserWithoutGrant | undefined {
  const { grants, missingGrantAt } = links;
  if (hasWorkingGrant(links)) return undefined;
  // A skill event or an import that came to nothing leaves an item too.
  if (grants.length === 0 && missingGrantAt === undefined) return undefined;
  const lostAt = Math.max(0, ...grants.map((grant) => grant.endedAt ?? grant.suspension?.since ?? 0));
  const lost = liveGrants(links).length > 0 ? 'suspended' : 'revoked';
  return {
    userId,
    grant: grants.length === 0 ? 'none' : lost,
    lastDirectiveAt: missingGrantAt && missingGrantAt >= lostAt ? formatTime(missingGrantAt) : undefined,
  };
}
