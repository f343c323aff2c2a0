import { randomUUID } from 'node:crypto';
import { newCommandId } from '../../lambda/devices/command-id.ts';
import type { Device } from '../../protocol/alexa/device.ts';
import { formatTime } from '../../protocol/alexa/time.ts';
import { SECOND } from '../../protocol/durations.ts';
import type { DeviceAddress } from '../../protocol/maker/ids.ts';
import type { Command, Notice } from '../../protocol/maker/webhook.ts';
import type { Exchange } from '../../simulator/activity.ts';
import type { Account } from '../../simulator/amazon/accounts.ts';
import { dig } from '../../simulator/dig.ts';
import { printable } from '../printing.ts';
import type { Progress } from '../progress.ts';
import { UsageError } from '../usage-error.ts';
import { type Absence, awaitDevices } from './arrival.ts';
import type { Harness } from './harness.ts';
import { Plan, type Skipped, switchesOff, titleOf } from './plan.ts';
import { FORGERIES, type Forgery, type ProbeAnswer, probe } from './probe.ts';
import { riskOf } from './risk.ts';
import { type Setup, usersIn } from './setup.ts';
import { succeeded, type Trial, tryDirective, wasUnanswered } from './trial.ts';

/** Everything that was observed of the device cloud, for the rules to judge. */
export interface Evidence {
  /** Only a webhook is probed. */
  readonly unknownType?: ProbeAnswer;
  /** The webhook call that carried each user's `linked` notice, if there was one. */
  readonly notices: readonly (Exchange | undefined)[];
  readonly definitions: readonly { readonly deviceId: string; readonly device: Device }[];
  readonly trials: readonly Trial[];
  readonly skipped: readonly (Skipped & { readonly deviceId: string })[];
  /**
   * The answers to badly signed messages. Empty if the webhook accepted no well-signed one, as a refusal would then
   * prove nothing.
   */
  readonly forgeries: readonly (ProbeAnswer & { readonly forgery: Forgery })[];
  /** What the maker's backend sent to the state API. */
  readonly posts: readonly Exchange[];
  readonly stateApi: { readonly url: string; readonly wasNamed: boolean };
  /** The messages at the MQTT broker. */
  readonly messages: readonly Exchange[];
  readonly absent: readonly Absence[];
  readonly refusals: readonly string[];
  /** What devices said of their state or events, and the ingest Lambda could not use. */
  readonly dropped: readonly string[];
}

interface Dependencies {
  readonly setup: Setup;
  readonly harness: Harness;
  readonly progress: Progress;
  /** Ends the run early. The device under test is still restored. */
  readonly interrupted: AbortSignal;
}

const NOTICE_TIMEOUT = 15 * SECOND;
const COMMAND_DEADLINE = 6 * SECOND;

/** Acts as Alexa: links each user, sends each device its planned directives, and restores its state. */
export class Examination {
  readonly #deps: Dependencies;
  readonly #definitions: Evidence['definitions'][number][] = [];
  readonly #trials: Trial[] = [];
  readonly #skipped: Evidence['skipped'][number][] = [];
  /**
   * The command to send with a bad signature. It last restored a harmless device, so it does no harm if it is
   * obeyed.
   */
  #repeatable: Command | undefined;

  constructor(deps: Dependencies) {
    this.#deps = deps;
  }

  async run(): Promise<Evidence> {
    const { setup, harness, interrupted } = this.#deps;
    const users = usersIn(setup.entries);
    const unknownType =
      setup.webhook &&
      (await probe(setup.webhook, harness.system.clock, {
        type: 'a-type-of-a-later-version',
        userId: users[0],
      }));
    if (unknownType?.failure?.kind === 'connection')
      throw new UsageError(
        `${unknownType.failure.message}. Check --device-cloud-url, and that the webhook is up`,
      );

    const absent = harness.mqtt ? await this.#awaitDevices() : [];
    const notices: Evidence['notices'][number][] = [];
    for (const userId of users) {
      const { account, notice } = await this.#link(userId);
      if ([unknownType, notice].every((each) => each?.status === 401 || each?.status === 403))
        throw new UsageError(
          `The webhook answers ${notice?.status} to a good signature. Check --webhook-secret`,
        );
      notices.push(notice);
      for (const entry of setup.entries)
        if (entry.userId === userId && !interrupted.aborted) await this.#testDevice(entry, account, absent);
      if (interrupted.aborted) throw new UsageError('interrupted');
    }
    await harness.system.topicRules.idle();
    if (unknownType) requireAnyAccepted(unknownType, notices, this.#trials);
    const posts = harness.exchanges.filter(({ channel }) => channel === 'state-api');
    return {
      unknownType,
      notices,
      definitions: this.#definitions,
      trials: this.#trials,
      skipped: this.#skipped,
      forgeries: await this.#forge(notices),
      posts,
      stateApi: { url: harness.stateApiUrl, wasNamed: Boolean(setup.port) },
      messages: harness.exchanges.filter(({ channel }) => channel === 'iot'),
      absent,
      refusals: harness.refusals,
      // A dropped outcome is the fault of its trial.
      dropped: [...harness.dropped].flatMap(([what, why]) =>
        what.includes('/outcomes/') ? [] : `${what}: ${why}`,
      ),
    };
  }

  async #awaitDevices(): Promise<Absence[]> {
    const { setup, harness, interrupted } = this.#deps;
    const absent = await awaitDevices(harness, setup, interrupted);
    if (interrupted.aborted) throw new UsageError('interrupted');
    if (absent.length > 0 && absent.length === setup.entries.length)
      throw new UsageError(printable(`No device is there: ${absent[0]?.reason} at ${harness.mqtt?.url}`));
    return absent;
  }

  async #link(userId: string): Promise<{ account: Account; notice?: Exchange }> {
    const { harness } = this.#deps;
    const { alexa, login, clock } = harness.system;
    const { account, answer } = await alexa.link(login.signIn(userId));
    if (!account) throw new Error(`The simulated link failed with ${answer.event.payload.type}`);
    // Nothing acknowledges a notice on a topic.
    if (harness.mqtt) return { account };
    const isNotice = ({ channel, request }: Exchange): boolean =>
      channel === 'webhook' && dig(request, 'type') === 'linked' && dig(request, 'userId') === userId;
    return { account, notice: await harness.waitFor(isNotice, clock.now() + NOTICE_TIMEOUT) };
  }

  async #testDevice(
    { userId, deviceId }: DeviceAddress,
    account: Account,
    absent: readonly Absence[],
  ): Promise<void> {
    const { setup, harness, progress, interrupted } = this.#deps;
    const found = await harness.snapshotOf({ userId, deviceId });
    if (found?.device) this.#definitions.push({ deviceId, device: found.device });
    const isAbsent = absent.some((each) => each.userId === userId && each.deviceId === deviceId);
    if (!found?.device || isAbsent) {
      this.#skipped.push({
        deviceId,
        title: 'all',
        reason: isAbsent ? 'it was not there' : 'your backend deleted it',
      });
      return;
    }
    const subject = { userId, deviceId, account, device: found.device };
    const plan = new Plan(found.device, found, setup);
    this.#skipped.push(...plan.skipped.map((each) => ({ ...each, deviceId })));
    const send = async (directive: Plan['directives'][number]): Promise<Trial> => {
      progress.step(`${deviceId} ${titleOf(directive)}`);
      const trial = await tryDirective(harness, subject, directive);
      this.#trials.push(trial);
      return trial;
    };

    // A failed command may still have moved the device, so its keys are restored too.
    const moved = new Set<string>();
    const unrestorable: string[] = [];
    let last: Trial | undefined;
    const restore = async (
      keys: readonly string[],
      finalDirectives: Plan['finalDirectives'] = [],
    ): Promise<void> => {
      const back = plan.restoreSteps(new Set(keys));
      for (const key of keys) moved.delete(key);
      unrestorable.push(...back.unrestorable);
      for (const directive of [...back.directives, ...finalDirectives]) {
        last = await send(directive);
        if (!succeeded(last)) unrestorable.push(`${titleOf(directive)} failed`);
      }
    };

    let hasGivenUp = false;
    for (const directive of plan.directives) {
      // Restore the other properties before TurnOff: a device that is off may refuse to change them.
      if (switchesOff(directive)) await restore([...moved].filter((key) => key !== 'powerState'));
      if (hasGivenUp || interrupted.aborted) {
        this.#skipped.push({ deviceId, title: titleOf(directive), reason: 'an earlier one got no answer' });
        continue;
      }
      const trial = await send(directive);
      for (const key of [...plan.keysMovedBy(directive), ...Object.keys(trial.desired)]) moved.add(key);
      hasGivenUp = wasUnanswered(trial);
    }

    await restore([...moved], plan.finalDirectives);
    if (last && succeeded(last) && !riskOf(found.device)) this.#repeatable = last.command;
    if (unrestorable.length > 0)
      progress.note(`${deviceId} may not be as it was found (${unrestorable.join(', ')}). Check it by hand.`);
  }

  async #forge(notices: Evidence['notices']): Promise<Evidence['forgeries']> {
    const { setup, harness } = this.#deps;
    if (!setup.webhook) return [];
    const { clock } = harness.system;
    const command = this.#repeatable;
    const notice = notices.find((each) => each?.status && each.status < 300)?.request as Notice | undefined;
    // Each forgery gets a new id, or the webhook could refuse it as a duplicate and seem to check signatures.
    const fresh = (): Command | Notice | undefined =>
      command
        ? {
            ...command,
            id: newCommandId(command, clock.now()),
            deadline: formatTime(clock.now() + COMMAND_DEADLINE),
          }
        : notice && { ...notice, id: randomUUID() };
    const forgeries: Evidence['forgeries'][number][] = [];
    for (const forgery of FORGERIES) {
      const message = fresh();
      if (message) forgeries.push({ forgery, ...(await probe(setup.webhook, clock, message, forgery)) });
    }
    return forgeries;
  }
}

/**
 * The same 3xx or 4xx for every kind of message means a wrong secret or address, so no rule can be judged.
 *
 * @throws UsageError in that case.
 */
function requireAnyAccepted(
  unknownType: ProbeAnswer,
  notices: Evidence['notices'],
  trials: readonly Trial[],
): void {
  const { status = 0 } = unknownType;
  const calls = trials.flatMap(({ call }) => call ?? []);
  const isUniform = calls.length > 0 && [...notices, ...calls].every((each) => each?.status === status);
  if (isUniform && status >= 300 && status < 500)
    throw new UsageError(
      `The webhook answers ${status} to every message. Check --device-cloud-url and --webhook-secret`,
    );
}
