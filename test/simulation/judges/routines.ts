import type { Account, Link } from '../amazon/accounts.ts';
import type { Invocation } from '../aws/instance.ts';
import type { Call } from '../aws/network.ts';
import { MINUTE, SECOND } from '../engine/scheduler.ts';
import { causeOfPost, keyOf, type PhysicalDevice } from '../maker/physical.ts';
import type { World } from '../world.ts';

const FALSE_ROUTINE = 'no false routine';
const MISSED_ROUTINE = 'no missed routine';
const LOST_RECORD = 'no record is lost';

const FRESH_FOR = MINUTE;
const DUE_IN = 15 * SECOND;
/** SQS keeps a message group for a reporter that cannot give it back for a minute, and a late call adds to that. */
const GROUP_BLOCKED_FOR = 90 * SECOND;
/** Until a suspended grant's first probe. */
const SUSPENDED_FOR = 5 * MINUTE;

/** A sensor's edge, an announced state, a doorbell press or a meter's record. */
interface Trigger {
  readonly device: PhysicalDevice;
  readonly name: string;
  readonly acceptedAt: number;
  /** Of an edge: when its post arrived, which is earlier if the table was slow to take it. */
  readonly postedAt?: number;
  /** Of an event: when its post was acknowledged. */
  readonly answeredAt?: number;
  /** Those that are true of it. */
  readonly causes: readonly (string | undefined)[];
  readonly isRecord?: boolean;
  /** The links of the accounts that are to get it. */
  readonly due: Link[];
}

interface Arrival {
  readonly link: Link;
  readonly call: Call;
  readonly at: number;
}

/** Judges what starts a customer's routines and announcements: each comes once, soon, and for its true cause. */
export class RoutineJudge {
  #world: World;
  #triggers: Trigger[] = [];
  #arrivals = new Map<string, Arrival[]>();
  #sequences = new Set<string>();
  #faults: { service: string; call: Call }[] = [];
  #deaths: Invocation[] = [];
  #standstills: number[] = [];
  /** When an account's link, a share, a user or a device was being added or removed. */
  #changes: { about: string; from: number; to: number }[] = [];

  constructor(world: World) {
    this.#world = world;
  }

  /** An edge is accepted once it is in the table: of two posts that cross, only one may be. */
  noteWrite(device: PhysicalDevice, samples): void {
    const sample = samples.find(({ key }) => key === device.triggerKey);
    if (!sample?.sequence || this.#sequences.has(`${device.about} ${sample.sequence}`)) return;
    this.#sequences.add(`${device.about} ${sample.sequence}`);
    const isPost = sample.source === 'post';
    const causes = isPost ? [] : ['PHYSICAL_INTERACTION'];
    if (isPost || wasPostedToo(device, sample.value)) causes.push(causeOfPost(sample.value));
    this.#add(device, `${sample.value} ${sample.changedAt}`, isPost && this.#isFresh(sample.changedAt), {
      causes,
      postedAt: isPost ? lastPostOf(device, sample.value) : undefined,
    });
  }

  /** Gives the function to call once the backend has acknowledged the event. */
  noteEvent(device: PhysicalDevice, name: number, happenedAt: number): () => void {
    const isRecord = device.kind === 'meter';
    const causes = [isRecord ? undefined : 'PHYSICAL_INTERACTION'];
    this.#add(device, String(name), false, { causes, isRecord });
    const trigger = this.#triggers.at(-1);
    const linksThen = this.#linksThatKnow(device);
    return () => {
      if (!isRecord && !this.#isFresh(happenedAt)) return;
      trigger.due.push(...linksThen);
      Object.assign(trigger, { answeredAt: this.#world.time.now });
    };
  }

  /** A call that is only slow excuses nothing. */
  noteFault(service: string, call: Call): void {
    if (call.fault !== 'slow') this.#faults.push({ service, call });
  }

  noteDeath(invocation: Invocation): void {
    this.#deaths.push(invocation);
  }

  /** No message can reach a reporter: SQS is down, or all the reporters that the maker allows are at work. */
  noteStandstill(): void {
    this.#standstills.push(this.#world.time.now);
  }

  /** @param about An account's name, a user, a device, or what `shareOf` gives. */
  async whileChanging<T>(about: readonly string[], work: Promise<T>): Promise<T> {
    const { time } = this.#world;
    const changes = about.map((each) => ({ about: each, from: time.now, to: Infinity }));
    this.#changes.push(...changes);
    const result = await work;
    for (const change of changes) change.to = time.now;
    return result;
  }

  judgeArrival(link: Link, device: PhysicalDevice, { event }, call: Call): void {
    const { history, time } = this.#world;
    const found = triggerIn(event, device);
    if (!found) return;
    const breach = (detail: string) =>
      history.breach(FALSE_ROUTINE, device.about, `${link.name} got ${found.name}, ${detail}`);
    const causes = this.#named(device, found.name).flatMap((trigger) => trigger.causes);
    if (!causes.includes(found.cause)) breach(`with the cause ${found.cause}, not ${causes[0] ?? 'none'}`);
    // A press is dated in whole seconds.
    else if (call.invocation.startedAt - found.happenedAt > FRESH_FOR + SECOND) breach('which is old');
    const key = `${device.about} ${found.name}`;
    this.#arrivals.set(key, [...(this.#arrivals.get(key) ?? []), { link, call, at: time.now }]);
  }

  judgeAtRest(): void {
    for (const trigger of this.#triggers) {
      const arrivals = this.#arrivals.get(`${trigger.device.about} ${trigger.name}`) ?? [];
      for (const account of new Set(arrivals.map(({ link }) => link.account)))
        this.#judgeRepeats(trigger, account, arrivals);
      for (const link of trigger.due.splice(0)) this.#judgeDelivery(trigger, link, arrivals);
    }
    this.#faults = [];
  }

  #judgeRepeats({ device, name }: Trigger, account: Account, all: readonly Arrival[]): void {
    const confirmed = all.filter(
      ({ link, call }) => link.account === account && call.isAnswered && !hasDied(call.invocation),
    );
    // Nothing tells a backend that two working grants are one account, so each of those may get a copy.
    const areTwins = (a: Link, b: Link) =>
      a !== b && account.links.findLast((each) => each === a || each === b).hadWorkingTwin;
    const alike = confirmed.filter(({ link }) => !areTwins(link, confirmed[0].link));
    if (alike.length > this.#named(device, name).length)
      this.#world.history.breach(FALSE_ROUTINE, device.about, `${account.name} got ${name} again`);
  }

  #judgeDelivery(trigger: Trigger, link: Link, arrivals: readonly Arrival[]): void {
    const { history } = this.#world;
    const { device, name, isRecord, acceptedAt: from } = trigger;
    const to = (trigger.answeredAt ?? from) + DUE_IN;
    const kind = isRecord ? 'records' : 'routines';
    if (arrivals.some(({ link: { account }, at }) => account === link.account && (isRecord || at <= to))) {
      history.count(`${kind} delivered in time`);
      return;
    }
    const hit = this.#hitOn(link, device, from, to);
    // A record outlasts faults. It is lost only if its way to the account is taken away while a fault holds it up.
    const isHeldUp = isRecord && (hit || this.#mayBeSuspended(link, from, to));
    const hasChanged = this.#hasChanged(link, device, trigger.postedAt ?? from, isHeldUp ? Infinity : to);
    const excuse = hasChanged ? 'a change of its link, share or device' : !isRecord && hit;
    if (excuse) history.count(`${kind} excused by ${excuse}`);
    else history.breach(isRecord ? LOST_RECORD : MISSED_ROUTINE, device.about, `${link.name} lacks ${name}`);
  }

  /** A record waits like a report, while its grant is suspended or a service of Amazon's is known to be down. */
  #mayBeSuspended({ account }: Link, from: number, to: number): boolean {
    return this.#faults.some(
      ({ service, call: { leftAt } }) =>
        [account.region, 'lwa'].includes(service) && leftAt >= from - SUSPENDED_FOR && leftAt <= to,
    );
  }

  /** Another account's link, or another share, changes nothing on the way from this device to this account. */
  #hasChanged({ account, userId }: Link, device: PhysicalDevice, from: number, to: number): boolean {
    const way = [account.name, userId, shareOf(device.userId, userId), device.userId, device.about];
    return this.#changes.some(
      (change) => way.includes(change.about) && change.from <= to && change.to >= from - SECOND,
    );
  }

  /** Names a fault that hit that very delivery, or the reporter that had the device's message group just before it. */
  #hitOn(link: Link, device: PhysicalDevice, from: number, to: number): string | undefined {
    const isOfUser = ({ userId }) => userId === link.userId || userId === device.userId;
    const handles = ({ about, messages }: Invocation) =>
      about === device.about ||
      // New tokens that go through the queue are the last step of the refresh that the report waits for.
      messages.some(({ kind, userId }) => kind === 'tokens' && userId === link.userId) ||
      messages.some(
        (each) => isOfUser(each) && (each.deviceId === device.id || each.deviceId?.startsWith('shared-')),
      );
    const isWithin = (time: number, earlier = 0) => time >= from - earlier && time <= to;
    const isHit = ({ service, call: { invocation, leftAt, endedAt = leftAt, landedAt = leftAt } }) => {
      // All of a grant's reports wait for one refresh, which needs the skill's client secret.
      const isShared =
        service === 'lwa' || invocation.calledLwa || (service === 'secrets' && invocation.readLwaSecret);
      if (!handles(invocation) && !(isShared && invocation.messages.some(isOfUser))) return false;
      const blocksGroup = service === 'sqs' || (service === 'dynamodb' && invocation.calledGateway);
      return isWithin(endedAt) || isWithin(landedAt) || isWithin(leftAt, blocksGroup ? GROUP_BLOCKED_FOR : 0);
    };
    if (this.#standstills.some((time) => isWithin(time))) return 'a standstill of the queue';
    if (this.#faults.some(isHit)) return 'a failed call';
    const isKilled = (dead: Invocation) => handles(dead) && isWithin(dead.startedAt, GROUP_BLOCKED_FOR);
    return this.#deaths.some(isKilled) ? 'a killed Lambda' : undefined;
  }

  #add(
    device: PhysicalDevice,
    name: string,
    isDue: boolean,
    more: Pick<Trigger, 'causes' | 'isRecord' | 'postedAt'>,
  ): void {
    const due = isDue ? this.#linksThatKnow(device) : [];
    this.#triggers.push({ device, name, acceptedAt: this.#world.time.now, due, ...more });
  }

  #linksThatKnow(device: PhysicalDevice): Link[] {
    const { accounts, households } = this.#world;
    const hasIt = ({ userId }: Link) => userId === device.userId || households.has(userId, device);
    return accounts.flatMap(({ link, view }) =>
      link?.isGranted && device.isRegistered && hasIt(link) && view.idsOf(device).length > 0 ? link : [],
    );
  }

  #named(device: PhysicalDevice, name: string): Trigger[] {
    return this.#triggers.filter((each) => each.device === device && each.name === name);
  }

  /** Fresh enough to be delivered before it is a backlog. */
  #isFresh(happenedAt: number): boolean {
    return this.#world.time.now + DUE_IN - happenedAt < FRESH_FOR - SECOND;
  }
}

export const shareOf = (ownerId: string, memberId: string) => `${ownerId}'s share with ${memberId}`;

/** Whether the change that the last `PUT` or pull read has arrived in a post too, whose cause is then as true. */
function wasPostedToo(device: PhysicalDevice, value: unknown): boolean {
  const arrived = device.properties.get(device.triggerKey).readings.filter(({ lastAt }) => lastAt > 0);
  const read = arrived.findLast((reading) => reading.kind === 'definition' && reading.value === value);
  return arrived.some(({ kind, change }) => kind === 'post' && change === read?.change);
}

function lastPostOf(device: PhysicalDevice, value: unknown): number | undefined {
  const { readings } = device.properties.get(device.triggerKey);
  const times = readings.flatMap(
    (each) => (each.kind === 'post' && each.value === value && each.lastAt) || [],
  );
  return times.length > 0 ? Math.max(...times) : undefined;
}

const hasDied = ({ ending }: Invocation) => ending === 'killed' || ending === 'timed out';

function triggerIn({ header, payload }, device: PhysicalDevice) {
  if (header.name === 'MeasurementsReport')
    return { name: String(payload.electricityIntervals[0].usage), happenedAt: Infinity };
  if (header.name === 'DoorbellPress') {
    const happenedAt = Date.parse(payload.timestamp);
    return { name: String(happenedAt), cause: payload.cause.type, happenedAt };
  }
  const edge = payload.change?.properties.find((property) => keyOf(property) === device.triggerKey);
  const happenedAt = Date.parse(edge?.timeOfSample);
  return edge && { name: `${edge.value} ${happenedAt}`, cause: payload.change.cause.type, happenedAt };
}
