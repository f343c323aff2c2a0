import { stateObject } from '../../lambda/devices/views.ts';
import type { Device } from '../../protocol/alexa/device.ts';
import type { AlexaMessage } from '../../protocol/alexa/messages.ts';
import { SECOND } from '../../protocol/durations.ts';
import type { JsonObject } from '../../protocol/json.ts';
import type { DeviceAddress } from '../../protocol/maker/ids.ts';
import { ShadowMapping } from '../../protocol/maker/shadow/mapping.ts';
import type { Command } from '../../protocol/maker/webhook.ts';
import type { Exchange } from '../../simulator/activity.ts';
import type { Account } from '../../simulator/amazon/accounts.ts';
import type { EndpointDirective } from '../../simulator/amazon/directives.ts';
import { shadowTopic } from '../../simulator/aws/iot/shadows.ts';
import { iotTrafficOf } from '../../simulator/console/timeline/iot-traffic.ts';
import { dig } from '../../simulator/dig.ts';
import type { Harness } from './harness.ts';
import { titleOf } from './plan.ts';

export interface Subject extends DeviceAddress {
  readonly device: Device;
  readonly account: Account;
}

/** One directive, and all that came of it. */
export interface Trial {
  /** Such as `lamp-1 PowerController.TurnOn`. */
  readonly title: string;
  readonly device: Device;
  readonly before: JsonObject;
  /** The state that the device was asked for. */
  readonly desired: JsonObject;
  /** Absent if the handlers refused the directive themselves, or a shadow served it. */
  readonly command?: Command;
  /** The call or message that carried `command`. */
  readonly call?: Exchange;
  /** For a command that the device's state ends. `endedAt` is absent if it never did. */
  readonly byState?: { readonly startedAt: number; readonly endedAt?: number; readonly shadow?: ShadowTrace };
  /** An outcome is due: the webhook promised one, or the command went to a topic. */
  readonly isLate: boolean;
  /** The first outcome that was posted. */
  readonly outcome?: Exchange;
  /** The maker's final answer: the webhook's response, or the late outcome. */
  readonly body: unknown;
  /** What Alexa got at once. */
  readonly answer: AlexaMessage;
  /** The type of error that Alexa got, and the reason in the log. */
  readonly error?: { readonly type: string; readonly reason: string };
}

/** What was written to a shadow's `desired`, and its `reported` afterwards. */
interface ShadowTrace {
  readonly desired: unknown;
  readonly reported: unknown;
}

/** How long a lock may take, once Alexa has been told to wait. */
export const DEFERRED_TIMEOUT = 30 * SECOND;

export const isOutcome = ({ channel, url }: Exchange): boolean =>
  channel === 'state-api' && /\/commands\/[^/]+$/.test(url);

export async function tryDirective(
  harness: Harness,
  subject: Subject,
  directive: EndpointDirective,
): Promise<Trial> {
  const { alexa, clock } = harness.system;
  const { device, deviceId, account } = subject;
  const snapshot = await harness.snapshotOf(subject);
  // Test directives follow each other faster than a customer speaks, so each gets a shadow's whole rate limit.
  harness.system.aws.iot.shadows.resetRateLimit();
  const start = harness.exchanges.length;
  const answer = await alexa.send(account, directive);
  const during = harness.exchanges.slice(start);
  const call = during.find(
    ({ channel, request }) =>
      (channel === 'webhook' || channel === 'iot') && dig(request, 'type') === 'command',
  );
  const command = call?.request as Command | undefined;
  const write = writeTo(device, during);
  const isAccepted = call?.channel === 'iot' || (call?.status === 202 && !dig(call.response, 'error'));
  const opener = write ?? (isAccepted && dig(call?.response, 'completeOn') === 'state' ? call : undefined);
  const isLate = isAccepted && !opener;
  const outcome = isLate ? await outcomeOf(harness, command, answer) : undefined;
  const final = opener ? await finalAnswer(harness, answer) : answer;
  const endedAt = final && !errorIn(final) ? clock.now() : undefined;
  const isJammed = opener && final?.context?.properties.some(({ value }) => value === 'JAMMED');
  const errorType = isJammed ? 'JAMMED' : final && errorIn(final);
  const { shadow, desired = command?.desired ?? {} } = write ? shadowAfter(harness, device, write) : {};
  return {
    title: `${deviceId} ${titleOf(directive)}`,
    device,
    before: snapshot ? stateObject(snapshot) : {},
    desired,
    command,
    call,
    byState: opener && { startedAt: opener.startedAt, endedAt, shadow },
    isLate,
    outcome,
    body: isLate ? outcome?.request : opener ? undefined : call?.response,
    answer,
    error: errorType ? { type: errorType, reason: harness.lastRefusal } : undefined,
  };
}

export const isDeferred = ({ event }: AlexaMessage): boolean => event.header.name === 'DeferredResponse';

const errorIn = ({ event }: AlexaMessage): string | undefined =>
  event.header.name === 'ErrorResponse' ? String(event.payload.type) : undefined;

/** A message on a topic gets no answer, so it is given the one that the state API would have given. */
async function outcomeOf(
  harness: Harness,
  command: Command | undefined,
  answer: AlexaMessage,
): Promise<Exchange | undefined> {
  const { clock, topicRules } = harness.system;
  const outcome = await harness.waitFor(
    (each) => (isOutcome(each) || each.channel === 'iot') && each.url.endsWith(`/${command?.id}`),
    clock.now() + (isDeferred(answer) ? DEFERRED_TIMEOUT : SECOND),
  );
  if (outcome?.channel !== 'iot') return outcome;
  await topicRules.idle();
  const detail = harness.dropped.get(outcome.url);
  return { ...outcome, status: detail ? 400 : 202, response: { detail } };
}

/** Gives `undefined` if nothing follows a DeferredResponse in time. */
async function finalAnswer(harness: Harness, answer: AlexaMessage): Promise<AlexaMessage | undefined> {
  if (!isDeferred(answer)) return answer;
  const { correlationToken } = answer.event.header;
  const sent = await harness.waitFor(
    ({ channel, request }) =>
      channel === 'gateway' && dig(request, 'event', 'header', 'correlationToken') === correlationToken,
    harness.system.clock.now() + DEFERRED_TIMEOUT,
  );
  return sent?.request as AlexaMessage | undefined;
}

function writeTo({ shadow }: Device, exchanges: readonly Exchange[]): Exchange | undefined {
  const topic = shadow && `${shadowTopic(shadow)}/update/accepted`;
  return exchanges.find((each) => each.url === topic && iotTrafficOf(each).kind === 'desired');
}

function shadowAfter(
  { system }: Harness,
  device: Device,
  write: Exchange,
): { shadow?: ShadowTrace; desired?: JsonObject } {
  const cloud = system.lambdas.settings.DEVICE_CLOUD;
  if (cloud.kind !== 'shadow' || !device.shadow) return {};
  const desired = dig(write.request, 'state', 'desired');
  return {
    shadow: { desired, reported: system.aws.iot.shadows.peek(device.shadow)?.state.reported },
    desired: Object.fromEntries(new ShadowMapping(device, cloud).read(desired).state),
  };
}

export function succeeded({ error, isLate, outcome, body, byState }: Trial): boolean {
  if (byState && !byState.endedAt) return false;
  return !error && !dig(body, 'error') && (!isLate || outcome?.status === 202);
}

/**
 * Whether the device gave no answer. It is then sent no more test directives, as each would wait 6 s and show
 * nothing new.
 */
export const wasUnanswered = ({ call, isLate, outcome, byState }: Trial): boolean =>
  byState ? !byState.endedAt : call !== undefined && (call.status === undefined || (isLate && !outcome));
