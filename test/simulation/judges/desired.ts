import type { IotCore } from '../aws/iot-core.ts';
import { SECOND } from '../engine/scheduler.ts';
import type { World } from '../world.ts';

interface Write {
  readonly by: 'backend' | 'app';
  readonly value: unknown;
  readonly at: number;
}

/** A command's deadline, and the 30 s in which its write may still land. */
const UNCERTAIN_FOR = 40 * SECOND;
const DEADLINES = { bolt: 30 * SECOND, other: 6 * SECOND };
const GRACE = 3 * SECOND;

const secondOf = (time: number) => Math.floor(time / SECOND);

/** Knows who wrote each member of `desired`, which no shadow says. */
export class DesiredJudge {
  /** No fault has happened since the system was last at rest. */
  isCalm = true;
  #world: World;
  /** By thing and member. */
  #present = new Map<string, Write>();
  #past: (Write & { place: string })[] = [];
  #asked: { place: string; at: number }[] = [];

  constructor(world: World, iot: IotCore) {
    this.#world = world;
    iot.onUpdate = (thing, desired) => this.noteUpdate('backend', thing, desired);
  }

  noteCommand(thing: string, member: string): void {
    this.#asked.push({ place: `${thing} ${member}`, at: this.#world.time.now });
  }

  noteUpdate(by: Write['by'], thing: string, desired: object): void {
    const { history, time } = this.#world;
    history.note('', `the ${by} writes ${JSON.stringify(desired)} to ${thing}`);
    for (const [member, value] of Object.entries(desired)) {
      const place = `${thing} ${member}`;
      const before = this.#present.get(place);
      if (before?.by === 'backend') this.#judgeAge(place, member, before);
      if (value === null && by === 'backend') this.#judgeRemoval(place, before);
      if (value === null) this.#present.delete(place);
      else {
        this.#present.set(place, { by, value, at: time.now });
        this.#past.push({ place, by, value, at: time.now });
      }
    }
  }

  judgeAtRest(): void {
    const { history, tables } = this.#world;
    for (const [place, { by, value }] of this.#present)
      if (by === 'backend') history.breach('nothing of ours is left in desired', '', `${place} is ${value}`);
    // A Lambda that failed before it wrote may leave an item, which expires by itself.
    for (const { pk, sk, doc, expiresAt } of tables.rows)
      if (sk.startsWith('desired#') && (!expiresAt || doc.includes('"ann"')))
        history.breach('erased means erased', '', `${pk} ${sk} would outlast its user`);
  }

  #judgeAge(place: string, member: string, { at }: Write): void {
    const { history, time } = this.#world;
    if (this.isCalm && time.now - at > (DEADLINES[member] ?? DEADLINES.other) + GRACE)
      history.breach('desired is taken back in time', '', `${place} stayed for ${time.now - at} ms`);
  }

  /** An equal value cannot be told from ours if it came in the same second, or while a fault hid our write's fate. */
  #judgeRemoval(place: string, removed: Write | undefined): void {
    const { history } = this.#world;
    history.count('values taken back');
    if (removed?.by !== 'app') return;
    const isNear = (each) => each.place === place && Math.abs(each.at - removed.at) < UNCERTAIN_FOR;
    const isTwin = (each) =>
      isNear(each) &&
      each.by === 'backend' &&
      each.value === removed.value &&
      secondOf(each.at) === secondOf(removed.at);
    // Only the app sets a level that is even.
    const mayBeOurs = !this.isCalm && removed.value % 2 !== 0 && this.#asked.some(isNear);
    if (this.#past.some(isTwin) || mayBeOurs) history.count('values of others that looked like ours');
    else history.breach("nobody else's desired is cleared", '', `${place} was ${removed.value}`);
  }
}
