import { changedIn, useSystem } from '../../../support/system.ts';

export const rig = useSystem();
export const lampOwner = async (options) => (await rig.settledCustomer(options)).owns('lamp');
export const statuses = async (customer) =>
  (await customer.status()).grants.map(({ region, status }) => `${region} ${status}`);

let level = 0;
export const newBrightness = () => (++level % 40) + 1;

/** Posts a change, and says whether this account heard of it. */
export async function hears(customer) {
  const brightness = newBrightness();
  await customer.post('lamp', { brightness });
  await rig.settle();
  return (await customer.reports()).some((report) => changedIn(report).brightness === brightness);
}
