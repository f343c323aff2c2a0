import { SECOND } from '../../../protocol/durations.ts';
import { type Json, type JsonObject, sameJson } from '../../../protocol/json.ts';
import { writtenAt } from '../../../protocol/maker/shadow/documents.ts';
import type { ShadowSettings } from '../../../protocol/maker/shadow/keys.ts';
import { ShadowMapping } from '../../../protocol/maker/shadow/mapping.ts';
import { objectOf, valueAt } from '../../../protocol/maker/shadow/members.ts';
import type { Command, Notice } from '../../../protocol/maker/webhook.ts';
import { byDeadline, type Clock } from '../../platform/clock.ts';
import { digest } from '../../platform/digest.ts';
import { tableHedgeDelay } from '../../platform/fallback.ts';
import { describeError, type Telemetry } from '../../platform/telemetry.ts';
import type { CommandReply, CommandTarget, DeviceCloud } from '../cloud/device-cloud.ts';
import { isRefusal } from '../cloud/iot.ts';
import { CONNECTIVITY, isUnreachable } from '../hubs/connectivity.ts';
import { sampleOf } from '../record.ts';
import { clientTokenOf, type DesiredWrite, type DesiredWrites, landingTimes } from './desired-writes.ts';
import type { ShadowClient } from './shadow-client.ts';
import type { TakeBack } from './take-back.ts';

interface Dependencies {
  readonly settings: ShadowSettings;
  readonly topics: DeviceCloud;
  readonly client: ShadowClient;
  readonly writes: DesiredWrites;
  readonly takeBack: TakeBack;
  readonly clock: Clock;
  readonly telemetry: Telemetry;
}

/** How long the `desired` of a command that may be deferred, such as a lock's, stays in the shadow. */
export const DEFERRED_DEADLINE = 30 * SECOND;

/** Carries out a command by writing `desired`. What a shadow cannot say goes over our own topics. */
export class ShadowCloud implements DeviceCloud {
  readonly #deps: Dependencies;

  constructor(deps: Dependencies) {
    this.#deps = deps;
  }

  notify(notice: Notice, deadline: number): Promise<void> {
    return this.#deps.topics.notify(notice, deadline);
  }

  async command(command: Command, deadline: number, target: CommandTarget): Promise<CommandReply> {
    const { settings, topics, client, clock } = this.#deps;
    const { id: commandId, userId, deviceId, payload } = command;
    const { device, deferrable } = target;
    const { shadow } = device;
    // A PIN must not go into a shadow, and `desired` without it would disarm a panel for any PIN.
    if (!shadow || payload.authorization) return topics.command(command, deadline, target);
    // A shadow takes only absolute values, and its firmware does not hear our topics.
    if (target.isRelativeToUnknown)
      return { kind: 'done', body: { error: refusalOfStep(command, target) }, isInferred: true };
    const mapping = new ShadowMapping(device, settings);
    const asked = Object.entries(command.desired ?? {}) as [string, Json][];
    const members = mapping.write(asked);
    if (members.length === 0) return topics.command(command, deadline, target);

    // What the device will report if it obeys, after the mapping's rounding.
    const rounded = mapping.read(objectOf(members)).state;
    const expected = asked.flatMap(([key, value]) =>
      value === null ? [] : [[key, rounded.get(key) ?? value] as const],
    );
    const readAt = clock.now();
    const before = await client.get(shadow, deadline);
    const reported = mapping.read(before?.state?.reported).state;
    const write: DesiredWrite = {
      commandId,
      owner: digest(userId),
      deviceId,
      shadow: { thing: shadow.thing, name: shadow.name },
      members,
      version: before?.version ?? 0,
      ...landingTimes(readAt, deadline, before?.timestamp),
    };

    if (!expected.every(([key, value]) => sameJson(reported.get(key), value))) {
      const sent = await this.#write(
        userId,
        write,
        deadline,
        deferrable ? readAt + DEFERRED_DEADLINE : deadline,
      );
      const finish = (by: number): Promise<void> => this.#takeBackNow(userId, sent, by);
      return { kind: 'accepted', completeOn: 'state', expected: Object.fromEntries(expected), finish };
    }
    // With no delta the firmware stays silent. But an earlier `desired` that is still under way must not win.
    const isContested = members.some(
      ([path, value]) => !sameJson(valueAt(before?.state?.desired, path) ?? value, value),
    );
    if (isContested) await this.#write(userId, write, deadline, deadline);
    const body = isAway(target)
      ? { error: { type: 'ENDPOINT_UNREACHABLE' } }
      : { state: Object.fromEntries(expected), time: readAt };
    return { kind: 'done', body, isInferred: true };
  }

  /**
   * Gives the write, with what is known of its fate.
   *
   * @throws If nothing was written.
   */
  async #write(
    userId: string,
    write: DesiredWrite,
    deadline: number,
    takeBackAt: number,
  ): Promise<DesiredWrite> {
    const { client, writes, takeBack, clock, telemetry } = this.#deps;
    const { commandId, shadow, members } = write;
    let isSent = false;
    try {
      await byDeadline(
        clock,
        deadline,
        Promise.all([writes.add(write), takeBack.schedule({ ...write, userId }, takeBackAt)]),
      );
      // The take-back must find the write in the table, so it must not be due yet.
      if (clock.now() >= deadline) throw new Error('No time is left to write to the shadow');
      isSent = true;
      const update = { desired: objectOf(members), clientToken: clientTokenOf(commandId) };
      const answer = await client.update(shadow, update, deadline);
      const landedAt = writtenAt(answer, 'desired', []) ?? answer.timestamp;
      await this.#note(write, landedAt);
      return { ...write, landedAt };
    } catch (error) {
      if (isSent && !isRefusal(error)) {
        telemetry.warn('Shadow update not confirmed', { changeId: commandId, error: describeError(error) });
        return write;
      }
      await this.#note(write, null);
      throw error;
    }
  }

  /**
   * Without this the device would fight its wall switch until the deadline. The outlets of a strip are often switched
   * together, and their take-backs would conflict and use up the shadow's 20 requests a second. So they take turns in
   * the queue.
   */
  async #takeBackNow(userId: string, write: DesiredWrite, deadline: number): Promise<void> {
    const { writes, takeBack, clock, telemetry } = this.#deps;
    const { commandId, shadow } = write;
    const isRival = (other: DesiredWrite): boolean =>
      other.commandId !== commandId &&
      other.shadow.name === shadow.name &&
      other.landedAt !== null &&
      clock.now() <= other.landsBy;
    const warn = (error: unknown): void =>
      telemetry.warn('Desired not yet taken back', { changeId: commandId, error: describeError(error) });
    try {
      if (!(await byDeadline(clock, deadline, writes.list(shadow.thing))).some(isRival)) {
        await takeBack.clear(write, deadline);
        if (write.landedAt !== undefined) await this.#note(write, null, deadline);
        return;
      }
    } catch (error) {
      warn(error);
    }
    await byDeadline(clock, deadline, takeBack.hasten({ ...write, userId }, SECOND)).catch(warn);
  }

  /** A failure is ignored: the take-back then goes by the time in which the write could land. */
  async #note(
    { shadow, commandId }: DesiredWrite,
    landedAt: number | null,
    deadline?: number,
  ): Promise<void> {
    const { writes, clock } = this.#deps;
    const noting = writes.note(shadow.thing, commandId, landedAt);
    await byDeadline(clock, clock.now() + tableHedgeDelay(clock, deadline) / 2, noting).catch(() => {});
  }
}

function isAway({ stored }: CommandTarget): boolean {
  const connectivity = sampleOf(stored.document, CONNECTIVITY);
  return connectivity !== undefined && isUnreachable(connectivity);
}

function refusalOfStep(command: Command, target: CommandTarget): JsonObject {
  if (isAway(target)) return { type: 'ENDPOINT_UNREACHABLE' };
  const showsColor =
    command.interface === 'Alexa.ColorTemperatureController' &&
    sampleOf(target.stored.document, 'color')?.value;
  return {
    type: 'NOT_SUPPORTED_IN_CURRENT_MODE',
    message: 'The shadow has no value to step from.',
    currentDeviceMode: showsColor ? 'COLOR' : 'OTHER',
  };
}
