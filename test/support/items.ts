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
