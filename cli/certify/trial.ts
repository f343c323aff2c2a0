import { stateObject } from '../../lambda/devices/views.ts';
import type { Device } from '../../protocol/alexa/device.ts';
import type { AlexaMessage } from '../../protocol/alexa/messages.ts';
import { SECOND } from '../../protocol/durations.ts';
import type { JsonObject } from '../../protocol/json.ts';
import type { DeviceAddress } from '../../protocol/maker/ids.ts';
import type { Command } from '../../protocol/maker/webhook.ts';
import type { Exchange } from '../../simulator/activity.ts';
import type { Account } from '../../simulator/amazon/accounts.ts';
import type { EndpointDirective } from '../../simulator/amazon/directives.ts';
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
  /** Absent if the handlers refused the directive themselves. */
  readonly command?: Command;
  readonly call?: Exchange;
  /** The webhook promised a late outcome. */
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
  const start = harness.exchanges.length;
  const answer = await alexa.send(account, directive);
  const { header, payload } = answer.event;
  const error =
    header.name === 'ErrorResponse' ? { type: String(payload.type), reason: harness.lastRefusal } : undefined;
  const call = harness.exchanges
    .slice(start)
    .find(({ channel, request }) => channel === 'webhook' && dig(request, 'type') === 'command');
  const command = call?.request as Command | undefined;
  const isLate = call?.status === 202 && !dig(call.response, 'error');
  const timeout = header.name === 'DeferredResponse' ? DEFERRED_TIMEOUT : SECOND;
  const outcome = isLate
    ? await harness.waitFor(
        (each) => isOutcome(each) && each.url.endsWith(`/${command?.id}`),
        clock.now() + timeout,
      )
    : undefined;
  return {
    title: `${deviceId} ${titleOf(directive)}`,
    device,
    before: snapshot ? stateObject(snapshot) : {},
    command,
    call,
    isLate,
    outcome,
    body: isLate ? outcome?.request : call?.response,
    answer,
    error,
  };
}

export function succeeded({ error, isLate, outcome, body }: Trial): boolean {
  return !error && !dig(body, 'error') && (!isLate || outcome?.status === 202);
}

/**
 * Whether the device gave no answer. It is then sent no more test directives, as each would wait 6 s and show
 * nothing new.
 */
export const wasUnanswered = ({ call, isLate, outcome }: Trial): boolean =>
  call !== undefined && (call.status === undefined || (isLate && !outcome));
