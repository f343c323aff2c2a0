import type { World } from '../world.ts';
import { requestFor } from './backend.ts';
import type { PhysicalDevice } from './physical.ts';

/** It begins when a share is asked for, and lasts until its removal is answered. */
interface Span {
  to: number;
  /** Since when it has stood for certain: its PUT was answered, and no removal has been asked for. */
  certainAt: number;
  /** It ended with the member, who was deleted. */
  isErased?: boolean;
}

const pathOf = (ownerId: string, memberId: string) => `/v1/users/${ownerId}/members/${memberId}`;

/** Who may have which device, in the maker's own records. Nothing here comes from the product. */
export class Households {
  /** Users with a request under way that changes a share. Only a regretted PUT overlaps another. */
  readonly busy = new Set<string>();
  #world: World;
  #spans = new Map<string, Span[]>();
  /** Each as `owner member`. */
  #sharingAll = new Set<string>();

  constructor(world: World) {
    this.#world = world;
  }

  has(memberId: string, device: PhysicalDevice): boolean {
    return this.#spansOf(memberId, device).at(-1)?.to === Infinity;
  }

  sharedAt(memberId: string, device: PhysicalDevice): number {
    return this.has(memberId, device) ? this.#spansOf(memberId, device).at(-1).certainAt : Infinity;
  }

  /** For a request that may end these shares before it is answered. */
  beginRemoval(mayEnd: (memberId: string, device: PhysicalDevice) => boolean): void {
    for (const memberId of this.#users())
      for (const device of this.#world.devices)
        if (this.has(memberId, device) && mayEnd(memberId, device))
          this.#spansOf(memberId, device).at(-1).certainAt = Infinity;
  }

  /** At any moment from `time` until now. */
  hasHadSince(time: number, memberId: string, device: PhysicalDevice): boolean {
    return this.#spansOf(memberId, device).some(({ to }) => to >= time);
  }

  lostByErasure(memberId: string, device: PhysicalDevice): boolean {
    return this.#spansOf(memberId, device).at(-1)?.isErased === true;
  }

  countChange(device: PhysicalDevice): void {
    const { history } = this.#world;
    history.count('changes');
    history.count('changes for members', [...this.#users()].filter((each) => this.has(each, device)).length);
  }

  /** A resync also sends the user's shared devices, and each share's removal for 30 days, which no story outlasts. */
  countLink(userId: string): void {
    const { history, devices } = this.#world;
    const everShared = devices.filter((device) => this.hasHadSince(0, userId, device));
    history.count('shared devices at links', everShared.length);
  }

  /** @param listed All of the owner's devices, if it is left out. */
  async share(ownerId: string, memberId: string, listed?: PhysicalDevice[]): Promise<void> {
    const owned = this.#ownedBy(ownerId);
    const given = listed ?? owned;
    this.#open(memberId, given);
    const body = listed ? { deviceIds: listed.map(({ id }) => id) } : {};
    this.beginRemoval(
      (each, device) => each === memberId && owned.includes(device) && !given.includes(device),
    );
    await this.#call('PUT', ownerId, memberId, body);
    for (const device of given) this.#confirm(memberId, device);
    this.#sharingAll[listed ? 'delete' : 'add'](`${ownerId} ${memberId}`);
    for (const device of owned) if (!given.includes(device)) this.#close(memberId, device);
  }

  async unshare(ownerId: string, memberId: string): Promise<void> {
    this.beginRemoval((each, device) => each === memberId && device.userId === ownerId);
    await this.#call('DELETE', ownerId, memberId);
    for (const device of this.#ownedBy(ownerId)) this.#close(memberId, device);
  }

  /** The owner shares all, and thinks again while that PUT is under way. The maker does not send it again. */
  async shareAndRegret(ownerId: string, memberId: string, remove: () => Promise<void>): Promise<void> {
    const { lambdas, time, dice, history } = this.#world;
    this.#open(memberId, this.#ownedBy(ownerId));
    this.#noteRequest(ownerId, `the maker sends PUT of ${ownerId}'s member ${memberId} {}, only once`);
    history.count('shares regretted');
    for (const userId of [ownerId, memberId]) this.busy.add(userId);
    const put = lambdas.invoke('ingest', requestFor('PUT', pathOf(ownerId, memberId), {}), ownerId);
    await time.sleep(dice.between(0, 200));
    await Promise.all([put, remove()]);
  }

  /** Once the device's deletion has been answered. */
  takeOffLists(device: PhysicalDevice): void {
    for (const memberId of this.#users())
      if (this.#sharingAll.has(`${device.userId} ${memberId}`)) this.#confirm(memberId, device);
      else this.#close(memberId, device);
  }

  /** Once the user's deletion has been answered. */
  endAllOf(userId: string): void {
    for (const device of this.#world.devices) {
      if (device.userId === userId) for (const memberId of this.#users()) this.#close(memberId, device);
      this.#close(userId, device);
      const last = this.#spansOf(userId, device).at(-1);
      if (last) last.isErased = true;
    }
  }

  async #call(method: string, ownerId: string, memberId: string, body?: object): Promise<void> {
    const { maker, history } = this.#world;
    const what = `${method} of ${ownerId}'s member ${memberId} ${JSON.stringify(body) ?? ''}`;
    this.#noteRequest(ownerId, `the maker sends ${what}`);
    history.count(body ? 'shares put' : 'shares deleted');
    for (const userId of [ownerId, memberId]) this.busy.add(userId);
    const { status } = await maker.call(method, pathOf(ownerId, memberId), body, ownerId);
    for (const userId of [ownerId, memberId]) this.busy.delete(userId);
    history.note(ownerId, `${what} is answered`);
    if (status >= 300) history.breach('good requests are taken', ownerId, `${what} got ${status}`);
  }

  #noteRequest(ownerId: string, note: string): void {
    this.#world.history.note(ownerId, note);
    this.#world.history.count('changes', this.#ownedBy(ownerId).length);
  }

  #open(memberId: string, devices: readonly PhysicalDevice[]): void {
    for (const device of devices)
      if (!this.has(memberId, device))
        this.#spansOf(memberId, device).push({ to: Infinity, certainAt: Infinity });
  }

  #confirm(memberId: string, device: PhysicalDevice): void {
    const last = this.#spansOf(memberId, device).at(-1);
    if (last) last.certainAt = Math.min(last.certainAt, this.#world.time.now);
  }

  #close(memberId: string, device: PhysicalDevice): void {
    const last = this.#spansOf(memberId, device).at(-1);
    if (last) last.to = Math.min(last.to, this.#world.time.now);
  }

  #spansOf(memberId: string, { about }: PhysicalDevice): Span[] {
    const key = `${memberId} ${about}`;
    if (!this.#spans.has(key)) this.#spans.set(key, []);
    return this.#spans.get(key);
  }

  #ownedBy(ownerId: string): PhysicalDevice[] {
    return this.#world.devices.filter(({ userId }) => userId === ownerId);
  }

  #users(): Set<string> {
    return new Set(this.#world.devices.map(({ userId }) => userId));
  }
}
