import type { Cause } from '../../../protocol/alexa/messages.ts';
import { SECOND } from '../../../protocol/durations.ts';
import { parseInput } from '../../../protocol/invalid-input.ts';
import { sameJson } from '../../../protocol/json.ts';
import type { DeviceAddress } from '../../../protocol/maker/ids.ts';
import {
  presenceEventSchema,
  type ShadowUpdate,
  shadowUpdateSchema,
  touchesReported,
  writtenAt,
} from '../../../protocol/maker/shadow/documents.ts';
import type { ShadowAddress, ShadowSettings } from '../../../protocol/maker/shadow/keys.ts';
import type { ShadowMapping } from '../../../protocol/maker/shadow/mapping.ts';
import { valueAt } from '../../../protocol/maker/shadow/members.ts';
import { audienceOf } from '../../grants/grant.ts';
import type { LinkStore } from '../../grants/link-store.ts';
import type { Outbox } from '../../outbox/outbox.ts';
import type { Clock } from '../../platform/clock.ts';
import { forEachConcurrently } from '../../platform/concurrency.ts';
import type { Telemetry } from '../../platform/telemetry.ts';
import { endedCommands } from '../awaited-commands.ts';
import { endAwaited } from '../command-ending.ts';
import type { StoredDevice } from '../cursors.ts';
import type { Commit, DeviceStore } from '../device-store.ts';
import type { DeviceUpdater } from '../device-updater.ts';
import type { LateCommands } from '../late-commands.ts';
import { thingClaim } from '../ownership/claims.ts';
import type { Owners } from '../ownership/owners.ts';
import { commandIdIn, type DesiredWrites } from './desired-writes.ts';
import type { DisconnectMessage, Position } from './messages.ts';
import { type Arrival, applyPresence, applyShadow, mappingFor, presencePosition } from './order.ts';
import { DEFERRED_DEADLINE } from './shadow-cloud.ts';
import type { TakeBack } from './take-back.ts';

interface Dependencies {
  readonly settings: ShadowSettings;
  readonly owners: Owners;
  readonly devices: DeviceStore;
  readonly updater: DeviceUpdater;
  readonly links: LinkStore;
  readonly lateCommands: LateCommands;
  readonly writes: DesiredWrites;
  readonly takeBack: TakeBack;
  readonly outbox: Outbox;
  readonly clock: Clock;
  readonly telemetry: Telemetry;
}

const SHADOW_TOPIC = /^\$aws\/things\/([^/]+)\/shadow(?:\/name\/([^/]+))?\/update\/documents$/;
const PRESENCE_TOPIC = /^\$aws\/events\/presence\/(connected|disconnected)\/([^/]+)$/;
/** @see https://docs.aws.amazon.com/iot/latest/developerguide/life-cycle-events.html */
const RECONNECT_WITHIN = 5 * SECOND;

/** Turns what AWS IoT says of a thing into posts for its devices. Only the state API says whose a thing is. */
export class ShadowReports {
  readonly #deps: Dependencies;

  constructor(deps: Dependencies) {
    this.#deps = deps;
  }

  /**
   * Takes a message on one of AWS's own topics.
   *
   * @throws InvalidInput if it is not in AWS's form.
   */
  async take(topic: string, body: unknown, arrival: Arrival): Promise<void> {
    const [, thing, name] = SHADOW_TOPIC.exec(topic) ?? [];
    if (thing) return this.#takeUpdate({ thing, name }, parseInput(shadowUpdateSchema, body), arrival);
    const [, event, clientId] = PRESENCE_TOPIC.exec(topic) ?? [];
    if (clientId) await this.#takePresence(clientId, event === 'connected', body, arrival);
  }

  /** Posts a shadow's `reported` for one device. */
  async post(
    address: DeviceAddress,
    shadow: ShadowAddress,
    update: ShadowUpdate,
    arrival: Arrival,
  ): Promise<void> {
    const { settings, devices, clock } = this.#deps;
    const seen = await devices.read(address);
    const mapping = seen && mappingFor(seen.document, shadow, settings);
    if (!mapping) return;
    const cause = followsDesired(update, mapping) ? await this.#whoAsked(address, shadow) : undefined;
    const transition: Commit['transition'] = (record, now) =>
      applyShadow(record, { shadow, update, settings }, { ...arrival, cause }, now);
    const isNews = transition(seen.document, clock.now()).record !== seen.document;
    const changedKeys = keysChangedBy(update, mapping);
    for (const { field: key, message } of mapping.read(update.current.state?.reported).dropped)
      if (changedKeys.has(key))
        this.#countDropped({ ...address, ...shadow, receivedAt: arrival.receivedAt, key, reason: message });
    // A repeat is committed too, in case its first run stored the change and then failed.
    const mayBeUnfinished = changedKeys.size > 0 || endedCommands(seen.document).length > 0;
    if (isNews || mayBeUnfinished) await this.#commit(address, seen, transition, arrival);
  }

  /** Dated now and not by its event, so that it also outdates a command that succeeded at once in between. */
  disconnect({ userId, deviceId, position, changeId }: DisconnectMessage): Promise<void> {
    const arrival = { changeId, receivedAt: this.#deps.clock.now() };
    return this.#postPresence({ userId, deviceId }, position, 'UNREACHABLE', arrival);
  }

  async #takeUpdate(shadow: ShadowAddress, update: ShadowUpdate, arrival: Arrival): Promise<void> {
    const { owners, writes } = this.#deps;
    if (touchesReported(update)) {
      const addresses = await owners.devicesOf(thingClaim(shadow.thing));
      return forEachConcurrently(addresses, (address) => this.post(address, shadow, update, arrival));
    }
    const commandId = commandIdIn(update.clientToken ?? '');
    const landedAt = writtenAt(update.current, 'desired', []);
    if (commandId && landedAt) await writes.note(shadow.thing, commandId, landedAt);
  }

  async #takePresence(
    clientId: string,
    isConnected: boolean,
    body: unknown,
    arrival: Arrival,
  ): Promise<void> {
    const { owners, outbox, clock } = this.#deps;
    const position = presencePosition(clientId, parseInput(presenceEventSchema, body), isConnected);
    const { changeId } = arrival;
    await forEachConcurrently(await owners.devicesOf(thingClaim(position.source)), (address) =>
      isConnected
        ? this.#postPresence(address, position, 'OK', arrival)
        : outbox.sendAt<DisconnectMessage>(clock.now() + RECONNECT_WITHIN, {
            kind: 'disconnect',
            id: changeId,
            ...address,
            changeId,
            position,
          }),
    );
  }

  async #postPresence(
    address: DeviceAddress,
    position: Position,
    value: 'OK' | 'UNREACHABLE',
    arrival: Arrival,
  ): Promise<void> {
    const { settings, devices } = this.#deps;
    const transition: Commit['transition'] = (record, now) =>
      applyPresence(record, { position, value, settings }, arrival, now);
    await this.#commit(address, await devices.read(address), transition, arrival);
  }

  async #commit(
    address: DeviceAddress,
    seen: StoredDevice | undefined,
    transition: Commit['transition'],
    { changeId }: Arrival,
  ): Promise<void> {
    const { links, updater, takeBack, telemetry } = this.#deps;
    const target = { ...address, ...audienceOf(await links.read(address.userId), address.deviceId) };
    const committed = await updater.commit({ ...target, seen, changeId, transition });
    const { record, changed, ignored } = committed;
    const shadow = record.device?.shadow;
    // A command that may be deferred outlives its directive, which otherwise takes `desired` back.
    for (const { id, sentAt, until } of endedCommands(record))
      if (shadow && until - sentAt >= DEFERRED_DEADLINE)
        await takeBack.hasten({ ...address, commandId: id, shadow });
    await endAwaited(this.#deps, target, committed);
    telemetry.info('State accepted', { ...address, changeId, changed, ignored });
  }

  /** A quick device reports before its command is noted on its item, so only the stored writes can tell. */
  async #whoAsked({ deviceId }: DeviceAddress, { thing }: ShadowAddress): Promise<Cause> {
    const { writes, clock } = this.#deps;
    const written = (await writes.list(thing)).filter(({ landsBy }) => clock.now() <= landsBy);
    const isOurs = written.some((write) => write.deviceId === deviceId && write.landedAt !== null);
    return isOurs ? 'VOICE_INTERACTION' : 'APP_INTERACTION';
  }

  #countDropped(fields: Readonly<Record<string, unknown>>): void {
    this.#deps.telemetry.warn('Shadow value dropped', fields);
    this.#deps.telemetry.metric('ShadowValuesDropped');
  }
}

function keysChangedBy({ previous, current }: ShadowUpdate, { paths }: ShadowMapping): Set<string> {
  const changed = paths.filter(
    ([, path]) => !sameJson(valueAt(previous?.state?.reported, path), valueAt(current.state?.reported, path)),
  );
  return new Set(changed.map(([key]) => key));
}

/** Whether a mapped member has changed to the value that `desired` asked for. */
function followsDesired({ previous, current }: ShadowUpdate, { paths }: ShadowMapping): boolean {
  return paths.some(([, path]) => {
    const asked = valueAt(previous?.state?.desired, path);
    const agrees = (document: ShadowUpdate['previous']): boolean =>
      sameJson(valueAt(document?.state?.reported, path), asked);
    return asked !== undefined && agrees(current) && !agrees(previous);
  });
}
