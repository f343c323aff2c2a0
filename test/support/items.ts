import { DAY, SECOND } from '../../protocol/durations.ts';

/** The items of both tables that hold this user's id anywhere. Give the user an id that is part of no other. */
export async function itemsNaming({ rig, userId }) {
  const { tables } = rig.system.aws;
  const items = [...(await tables.scan('grants')), ...(await tables.scan('devices'))];
  return items.filter((item) => JSON.stringify(item).includes(userId));
}

/** The keys of those that DynamoDB will still hold in a day. */
export async function lastingItemsNaming(customer) {
  const tomorrow = Math.ceil((customer.rig.clock.now() + DAY) / SECOND);
  return (await itemsNaming(customer))
    .filter(({ expiresAt }) => !expiresAt || Number(expiresAt.N) > tomorrow)
    .map(({ pk, sk }) => `${pk.S} ${sk.S}`);
}

/** Does what DynamoDB's time to live may do by now, for the user's items in the devices table. */
export async function deleteExpiredItems({ rig, userId }) {
  const { tables } = rig.system.aws;
  for (const { pk, sk, expiresAt } of await tables.scan('devices'))
    if (pk.S === `user#${userId}` && expiresAt?.N * SECOND <= rig.clock.now())
      await tables.call('DeleteItem', { TableName: 'devices', Key: { pk, sk } });
}
