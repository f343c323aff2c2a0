import { MINUTE } from '../../../../protocol/durations.ts';
import { acceptGrant } from '../../../../simulator/amazon/directives.ts';
import { gatewayError } from '../../../../simulator/amazon/gateway.ts';
import { useSystem } from '../../../support/system.ts';

export const rig = useSystem();
export const gateway = () => rig.system.gateway.service;
/** Without those that only wait for their time. */
export const queued = () =>
  rig.system.aws.queue.messages.filter(({ MessageBody }) => JSON.parse(MessageBody).kind !== 'later').length;
export const sent = () => rig.calls('gateway');
export const refreshes = () =>
  rig.calls('lwa').filter(({ request }) => request.grant_type === 'refresh_token').length;
export const statuses = async (customer) => (await customer.status()).grants.map(({ status }) => status);

export const THROTTLED = gatewayError(429, 'THROTTLING_EXCEPTION');
export const DISABLED = gatewayError(403, 'SKILL_DISABLED_EXCEPTION');

/** A customer who linked a while ago, at least a minute, with the records cleared. */
export async function lampOwner(age = 10 * MINUTE) {
  const customer = await (await rig.settledCustomer()).owns('lamp');
  rig.clock.advance(age - MINUTE);
  await rig.reset();
  return customer;
}

/** The same Amazon account links again. */
export function relink({ account }, token = account.makerToken) {
  account.makerToken = token;
  return rig.directive(acceptGrant(token, rig.system.lwa.issueCode(account)));
}

export async function wait(time) {
  rig.clock.advance(time);
  await rig.settle();
}
