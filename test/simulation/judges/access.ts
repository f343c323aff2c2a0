import type { Invocation } from '../aws/instance.ts';
import { keyOf, type PhysicalDevice } from '../maker/physical.ts';
import type { World } from '../world.ts';

const NO_DIRECTIVE = 'no directive after a removal';
const NO_STATE = 'no state after a removal';

interface Directive {
  asked?: { userId: string; at: number };
  /** The command that came of it. */
  commanded?: { actorId: string; device: PhysicalDevice };
}

/**
 * The rule on removal: once one has been answered, no directive that starts later reaches the device, and no state
 * that is stored later reaches the member.
 */
export class AccessJudge {
  #world: World;
  /** When each name and each value was first in the table. */
  #storedAt = new Map<string, number>();
  #directives = new WeakMap<Invocation, Directive>();
  /** For each user's copy of a resold device: the times in which they certainly did not own it. */
  #losses = new Map<PhysicalDevice, { from: number; to: number }[]>();

  constructor(world: World) {
    this.#world = world;
  }

  noteWrite({ about }: PhysicalDevice, { device, samples }): void {
    if (!this.#world.options.hasHouseholds) return;
    const facts = samples.map(({ key, value, changedAt }) => `${key} ${value} ${changedAt}`);
    for (const fact of device ? [device.endpoint.friendlyName, ...facts] : []) {
      const key = `${about} ${fact}`;
      if (!this.#storedAt.has(key)) this.#storedAt.set(key, this.#world.time.now);
    }
  }

  /** Once another user's PUT of the exclusive device has been answered. */
  noteLoss(device: PhysicalDevice): void {
    const loss = { from: this.#world.time.now, to: Infinity };
    this.#losses.set(device, [...(this.#losses.get(device) ?? []), loss]);
  }

  /** Before the PUT is sent that may give it to this user. */
  notePurchase(device: PhysicalDevice): void {
    for (const loss of this.#losses.get(device) ?? []) loss.to = Math.min(loss.to, this.#world.time.now);
  }

  /** A command may land before or after its directive is answered, so either half completes the check. */
  noteDirective(invocation: Invocation, half: Directive): void {
    const called = invocation.origin ?? invocation;
    const { asked, commanded } = { ...this.#directives.get(called), ...half };
    this.#directives.set(called, { asked, commanded });
    if (!asked || !commanded) return;
    const [{ userId, at }, { actorId, device }] = [asked, commanded];
    this.#require(NO_DIRECTIVE, userId, device, at, 'commanded it');
    if (this.#losses.get(device)?.some(({ from, to }) => from < at && to === Infinity))
      this.#world.history.breach('no former owner reaches a device', device.about, `${userId} commanded it`);
    if (actorId !== userId)
      this.#world.history.breach('a command names who spoke', userId, `it names ${actorId}`);
  }

  /**
   * Any message that reaches one of the user's Amazon accounts.
   *
   * @param askedAt When the directive started, if this is its answer.
   */
  judgeMessage(userId: string, { event, context }, askedAt?: number): void {
    const { header, endpoint, payload } = event;
    for (const { endpointId, friendlyName } of payload.endpoints ?? (endpoint ? [endpoint] : [])) {
      const device = this.#world.endpoints.deviceOf(userId, endpointId, friendlyName);
      if (!device || device.userId === userId) continue;
      if (askedAt !== undefined && header.name === 'ErrorResponse') {
        this.#count('refused');
        continue;
      }
      this.#count(askedAt === undefined ? 'reported' : 'answered');
      const require = (rule: string, time: number, what: string) =>
        this.#require(rule, userId, device, time, `got ${header.name} ${what}`);
      const storedAt = (fact: string) => this.#storedAt.get(`${device.about} ${fact}`);
      require("no other user's events", 0, '');
      if (askedAt !== undefined) require(NO_DIRECTIVE, askedAt, '');
      if (friendlyName) require(NO_STATE, storedAt(friendlyName), friendlyName);
      if (header.name === 'DoorbellPress') require(NO_STATE, Date.parse(payload.timestamp), '');
      for (const property of [...(payload.change?.properties ?? []), ...(context?.properties ?? [])]) {
        const [name, { value, timeOfSample }] = [keyOf(property), property];
        // A command's own outcome may be answered before the table has it.
        const sampledAt = Date.parse(timeOfSample);
        require(NO_STATE, storedAt(`${name} ${value} ${sampledAt}`) ?? sampledAt, `${name} ${value}`);
      }
    }
  }

  #count(what: string): void {
    this.#world.history.count(`for members: ${what}`);
  }

  #require(rule: string, userId: string, device: PhysicalDevice, since: number, what: string): void {
    const { households, history } = this.#world;
    if (device.userId !== userId && !households.hasHadSince(since, userId, device))
      history.breach(rule, device.about, `${userId} ${what}`);
  }
}
