import type { Link } from '../amazon/accounts.ts';
import type { Invocation } from '../aws/instance.ts';
import { keyOf, type PhysicalDevice } from '../maker/physical.ts';
import type { World } from '../world.ts';

const BY_MISTAKE = 'no device goes by mistake';

/** Judges what an account is told of its endpoints, on which a customer's groups and routines hang. */
export class EndpointJudge {
  #world: World;
  /** By user and endpoint id. */
  #holders = new Map<string, PhysicalDevice>();

  constructor(world: World) {
    this.#world = world;
  }

  /** Where device ids collide, only the table says which device a report without a name is about. */
  noteWrite(userId: string, own: PhysicalDevice | undefined, { device, seat: entry }): void {
    const shared = entry && !entry.hasEnded && this.#world.deviceAt(entry.ownerId, entry.deviceId);
    if (shared) this.#holders.set(`${userId} ${entry.endpointId}`, shared);
    if (device) this.#holders.set(`${userId} ${device.endpoint.endpointId}`, own);
  }

  deviceOf(userId: string, endpointId: string, friendlyName?: string): PhysicalDevice | undefined {
    const { devices } = this.#world;
    if (friendlyName) return devices.find((device) => device.isCalled(friendlyName));
    return this.#holders.get(`${userId} ${endpointId}`) ?? devices.find(({ id }) => id === endpointId);
  }

  aboutOf(userId: string, endpointId: string): string {
    return this.deviceOf(userId, endpointId)?.about ?? userId;
  }

  /** For any message, before the account's view takes it. */
  judgeMessage(link: Link, { event, context }, invocation: Invocation): void {
    const { name } = event.header;
    if (name === 'ChangeReport') this.#judgeWhole(link, event, context);
    for (const endpoint of event.payload.endpoints ?? []) {
      const known = link.account.view.devices.get(endpoint.endpointId);
      if (!known) continue;
      const device = this.deviceOf(link.userId, endpoint.endpointId, known.name);
      if (name === 'DeleteReport') this.#judgeRemoval(link, device, known, invocation);
      else if (invocation.startedAt > known.landedAt) this.#judgeSuccessor(link, device, endpoint);
    }
  }

  #judgeWhole({ userId, name }: Link, { endpoint, payload }, context): void {
    const device = this.deviceOf(userId, endpoint.endpointId);
    const given = [...payload.change.properties, ...context.properties].map(keyOf);
    const lacking = ['connectivity', ...device.properties.keys()].filter((key) => !given.includes(key));
    if (lacking.length > 0)
      this.#world.history.breach('whole reports', device.about, `${name} got a report without ${lacking}`);
  }

  /** A DeleteReport that was on its way when the device was announced is no mistake: nothing could call it back. */
  #judgeRemoval({ userId, name }: Link, device: PhysicalDevice, known, { startedAt }: Invocation): void {
    const { households, history } = this.#world;
    const sharedAt = device.userId === userId ? 0 : households.sharedAt(userId, device);
    if (Math.max(device.registeredAt, sharedAt) < known.askedAt && known.landedAt < startedAt)
      history.breach(BY_MISTAKE, device.about, `${name} got a DeleteReport after its announcement`);
  }

  /** A member's own copy may be taken over by the shared original, as docs/households.md offers. */
  #judgeSuccessor({ userId, name }: Link, former: PhysicalDevice, { endpointId, friendlyName }): void {
    if (former.isCalled(friendlyName) || former.userId === userId) return;
    const detail = `${name}'s ${endpointId} passed to "${friendlyName}" with no DeleteReport`;
    this.#world.history.breach(BY_MISTAKE, former.about, detail);
  }
}
