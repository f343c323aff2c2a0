import type { Account } from '../amazon/accounts.ts';
import { MINUTE } from '../engine/scheduler.ts';
import { pathOf } from '../maker/backend.ts';
import { type PhysicalDevice, wasLost } from '../maker/physical.ts';
import { PIN } from '../maker/webhook.ts';
import type { World } from '../world.ts';

const SECRET = new RegExp(`Atz[ar]\\||secret-(token|code|key|of)|whsec_|(?<![\\w+/=-])${PIN}(?![\\w+/=-])`);

/** An erased user's id may stay this long in items that expire by themselves, as docs/state-api.md says. */
const LEFTOVERS_LAST = 24 * 60 * MINUTE;

/** Says what must be true. It sees the product only from outside: its answers, its calls and what it writes. */
export class Judge {
  #world: World;
  #counted: Record<string, number> = {};

  constructor(world: World) {
    this.#world = world;
    world.tables.onWrite = (row) => {
      this.#search(String(row.doc), 'a table');
      if (row.sk.startsWith('device#')) this.#noteDevice(row);
    };
    world.queue.onSend = (body) => {
      world.history.count('messages');
      this.#search(body, 'the queue');
    };
  }

  readLog(line: string): void {
    this.#search(line, 'the log');
    if (line.startsWith('{"_aws"')) return;
    const { level, message, userId = '', deviceId, reason, error } = JSON.parse(line);
    if (level === 'INFO' && !/^(Grant|User|Report dropped)/.test(message)) return;
    const about = deviceId ? this.#world.endpoints.aboutOf(userId, deviceId) : userId;
    if (about) this.#world.history.note(about, `  log: ${message} ${reason ?? error ?? ''}`.slice(0, 130));
  }

  /** For when faults and input have both stopped, long enough ago. */
  async judgeAtRest(): Promise<void> {
    const { devices, queue, history } = this.#world;
    this.#judgeProportion();
    this.#world.routines.judgeAtRest();
    if (queue.messages.length + queue.deadLetters.length > 0)
      history.breach(
        'the backend comes to rest',
        '',
        `still queued: ${[...queue.messages, ...queue.deadLetters][0].body.slice(0, 200)}`,
      );
    for (const device of devices) await this.#judgeDevice(device);
    for (const userId of new Set(devices.map((device) => device.userId))) await this.#judgeNotice(userId);
  }

  /** For a user who was deleted long enough ago, and has not come back. */
  judgeErasure(userId: string): void {
    const { tables, history, time } = this.#world;
    const naming = new RegExp(`#${userId} |"${userId}"`);
    history.count('erasures judged');
    for (const { pk, sk, doc = '', expiresAt = Infinity } of tables.rows) {
      const isLeftover = !sk.startsWith('device#') && expiresAt * 1000 <= time.now + LEFTOVERS_LAST;
      if (naming.test(`${pk} ${sk} ${doc}`) && !isLeftover)
        history.breach('erased means erased', userId, `${pk} ${sk} is left: ${doc.slice(0, 300)}`);
    }
  }

  /** Makes each grant show that it works, by a report that needs a refresh. */
  async judgeGrants(): Promise<void> {
    const { accounts, devices, maker, time, options, history } = this.#world;
    await time.sleep(options.tokenLife);
    const lamps = devices.filter(({ kind }) => kind === 'lamp');
    for (const lamp of lamps) {
      lamp.name = undefined;
      await maker.put(lamp);
    }
    await time.sleep(60_000);
    for (const lamp of lamps)
      for (const { view, link } of this.#linkedTo(lamp.userId, accounts))
        if (view.devices.get(lamp.id)?.name !== lamp.name)
          history.breach('no working grant is lost', lamp.userId, `${link.name} gets no events`);
  }

  async #judgeDevice(device: PhysicalDevice): Promise<void> {
    const { maker, history, accounts, households } = this.#world;
    const { body } = await maker.call('GET', pathOf(device), undefined, device.about);
    const breach = (rule: string, detail: string) => history.breach(rule, device.about, detail);
    const hasIt = (userId: string) => userId === device.userId || households.has(userId, device);
    const linked = accounts.filter(({ link }) => link && hasIt(link.userId));
    for (const { link, view, name } of accounts)
      if (link && !hasIt(link.userId) && view.idsOf(device).length > 0)
        breach('exactly the devices', `${name} has it, though it is not shared with ${link.userId}`);
    if (body.friendlyName !== device.name)
      return breach('exactly the devices', `the table has "${body.friendlyName}", not "${device.name}"`);
    for (const { view, name } of linked) {
      const known = view.idsOf(device).map((id) => view.devices.get(id).name);
      if (known.join() !== (device.name ?? ''))
        breach('exactly the devices', `${name} has "${known}", not "${device.name}"`);
    }
    for (const [key, property] of device.name ? device.properties : []) {
      const acceptable = property.acceptable();
      const stored = body.state[key];
      history.count(acceptable.size === 1 ? 'values judged' : 'values left open');
      if (!acceptable.has(stored))
        breach(
          'the last known values',
          `the table has ${key} ${stored}, not ${[...acceptable].join(' or ')}`,
        );
      const hasLostReading =
        device.isDeadLettered || property.commands.some(({ directive }) => directive && wasLost(directive));
      for (const { view, name } of linked) {
        const known = view.devices.get(view.idsOf(device)[0])?.values.get(key);
        if (known && (known.value === stored || (known.command && wasLost(known.command)) || hasLostReading))
          continue;
        breach('the last known values', `${name} has ${key} ${known?.value}, not ${stored}`);
      }
    }
  }

  async #judgeNotice(userId: string): Promise<void> {
    const { maker, history, accounts } = this.#world;
    const { linked } = (await maker.call('GET', `/v1/users/${userId}`, undefined, userId)).body;
    const heard = maker.webhook.lastNotice.get(userId) ?? 'unlinked';
    if (!linked && this.#linkedTo(userId, accounts).length > 0)
      history.breach('no working grant is lost', userId, 'has no grant');
    else if (heard !== 'open' && linked !== (heard === 'linked'))
      history.breach('the last notice is true', userId, `the maker last heard "${heard}"`);
  }

  /**
   * A change must reach each grant of each user who has the device, and a link, a resync, a stray verdict or an outage may cost
   * a few messages for each device.
   */
  #judgeProportion(): void {
    const { history, devices } = this.#world;
    const since = (name: string) => (history.counts[name] ?? 0) - (this.#counted[name] ?? 0);
    const perUser = devices.length / new Set(devices.map(({ userId }) => userId)).size;
    const grants = this.#world.accounts.length + since('links');
    const causes =
      since('changes') +
      since('changes for members') +
      since('shares sent again') +
      since('shared devices at links') +
      since('refreshes') +
      perUser *
        (since('links') +
          since('resyncs') +
          since('stray verdicts') +
          since('minutes without a gateway') * grants +
          1);
    for (const name of ['events', 'messages'])
      if (since(name) > 5 * causes)
        history.breach('messages in proportion', '', `${since(name)} ${name} for ${causes} causes`);
    this.#counted = { ...history.counts };
  }

  #linkedTo(userId: string, accounts: readonly Account[]): Account[] {
    return accounts.filter(({ link }) => link?.userId === userId && link.isGranted);
  }

  #noteDevice({ pk, sk, doc }): void {
    const { endpoints, access, routines } = this.#world;
    const [userId, record] = [pk.slice('user#'.length), JSON.parse(doc)];
    const own = this.#world.deviceAt(userId, sk.slice('device#'.length));
    endpoints.noteWrite(userId, own, record);
    if (!own) return;
    access.noteWrite(own, record);
    routines.noteWrite(own, record.samples);
  }

  #search(text: string, place: string): void {
    const found = SECRET.exec(text);
    if (found)
      this.#world.history.breach(
        'no secret in the clear',
        '',
        `${place} holds ${text.slice(Math.max(0, found.index - 60), found.index + 40)}`,
      );
  }
}
