import { MINUTE } from '../../../../protocol/durations.ts';
import { Customer } from '../../../support/customer.ts';
import { nameOf } from '../../../support/system.ts';
import { gateway, rig } from './system.ts';

export const deviceWith = (capabilities, state = {}) => ({
  friendlyName: 'Appliance',
  displayCategories: ['OTHER'],
  capabilities,
  state,
});

/** A linked account, whose skill events name it. */
export async function linked(userId = rig.stranger().userId) {
  const { alexa, login } = rig.system;
  const { account } = await alexa.link(login.signIn(userId), 'NA', { linkedEvent: 'after' });
  return new Customer(rig, userId, account);
}

/** Finishes all that follows from links and changes so far, and clears the records. */
export async function comeToRest(...customers) {
  await rig.settle();
  rig.clock.advance(10 * MINUTE);
  await rig.settle();
  for (const customer of customers) await customer.reports();
  await rig.reset();
}

/** A customer at rest, with these devices by id. */
export async function ownerOf(devices) {
  const customer = await linked();
  for (const [deviceId, device] of Object.entries(devices)) await customer.owns(deviceId, device);
  await comeToRest(customer);
  return customer;
}

/** The gateway gives this reply to one account, and works for the others. */
export function refuse({ account }, reply) {
  gateway().interceptor = (request, proceed) => {
    const token = request.headers.authorization.replace('Bearer ', '');
    return rig.system.lwa.accountOf(token) === account ? reply : proceed();
  };
}

/** As `DeleteReport lamp`, once for each endpoint. */
export const summariesOf = (messages) =>
  messages.flatMap((message) =>
    (message.event.payload.endpoints ?? [message.event.endpoint]).map(
      ({ endpointId }) => `${nameOf(message)} ${endpointId}`,
    ),
  );
