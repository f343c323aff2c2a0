import { answerTo, isKnownDirective, planCommand } from '../../protocol/alexa/commands.ts';
import { AlexaError } from '../../protocol/alexa/errors.ts';
import { type AlexaMessage, deferredResponse, message } from '../../protocol/alexa/messages.ts';
import { parseState } from '../../protocol/alexa/properties.ts';
import { formatTime } from '../../protocol/alexa/time.ts';
import { SECOND } from '../../protocol/durations.ts';
import type { Command } from '../../protocol/maker/webhook.ts';
import type { CommandReply, DeviceCloud } from '../devices/cloud/device-cloud.ts';
import { newCommandId } from '../devices/command-id.ts';
import type { AwaitedCommand } from '../devices/merge.ts';
import { DeviceError, type Outcome, parseOutcome, requireFitting } from '../devices/outcome.ts';
import { knownState, reportedProperties } from '../devices/views.ts';
import { LIFETIMES } from '../outbox/message.ts';
import { byDeadline, type Clock } from '../platform/clock.ts';
import { type Caller, type Callers, endpointOf } from './caller.ts';
import type { OutcomeKeeper } from './outcome-keeper.ts';
import type { OutcomeWaiter, SentCommand } from './outcome-waiter.ts';
import { type DirectiveHandler, type DirectiveRequest, TIME_TO } from './request.ts';
import type { Waker } from './waker.ts';

// The directive Lambda's handlers. `Dispatcher` picks one for each directive, and this one carries out commands.
//
// Invariant: Alexa gets an answer within 7 s, and a handler acts only for the user whom the maker token names. A
// command is sent at most once. Once the device has acted, a failure to store its outcome does not fail the directive.
// Nothing here calls the event gateway: what follows the answer goes through the outbox.

interface Dependencies {
  readonly callers: Callers;
  readonly cloud: DeviceCloud;
  readonly waiter: OutcomeWaiter;
  readonly keeper: OutcomeKeeper;
  readonly waker: Waker;
  readonly clock: Clock;
}

type Accepted = Extract<CommandReply, { kind: 'accepted' }>;

/** How the wait for an outcome ends. `undefined` if none came in time. */
type Ending = Outcome | 'deferred' | undefined;

/** Every directive that asks a device to do something. */
export class Control implements DirectiveHandler {
  readonly #deps: Dependencies;

  constructor(deps: Dependencies) {
    this.#deps = deps;
  }

  canHandle({ directive }: DirectiveRequest): boolean {
    return isKnownDirective(directive.namespace, directive.name);
  }

  async handle(request: DirectiveRequest): Promise<AlexaMessage> {
    const { callers, cloud } = this.#deps;
    const { token } = endpointOf(request);
    // On a cold start the connector gets ready while the token is checked. The command waits for it.
    const ready = Promise.resolve(cloud.prepare?.());
    ready.catch(() => undefined);
    return callers.actFor(request, token, (caller) => this.#carryOut(caller, request, ready));
  }

  async #carryOut(caller: Caller, request: DirectiveRequest, ready: Promise<void>): Promise<AlexaMessage> {
    const { callers, keeper, waker, clock } = this.#deps;
    const { directive, replyTo, trace } = request;
    const reading = callers.deviceOf(caller, request);
    // The grants are read ahead. They are needed only once the device has answered, and a failure is handled then.
    caller.links().catch(() => undefined);
    const target = await reading;
    if (target.member) target.ownerLinks().catch(() => undefined);
    const { desired = [], ...plan } = planCommand(
      target.device,
      directive,
      knownState(target.stored.document),
    );
    // A command is dated by when it leaves, so nothing may hold it up after this.
    await byDeadline(clock, request.startedAt + TIME_TO.deviceAnswer, ready);
    const sentAt = clock.now();
    const command = {
      ...target,
      id: newCommandId(target, sentAt, directive.name === 'Disarm'),
      sentAt,
      desired: [...desired],
      ...plan,
    };
    trace.changeId = command.id;

    if (await waker.takes(command, caller, request)) return deferredResponse(replyTo);
    const outcome = await this.#send(command, caller, request);
    if (outcome === 'deferred') return deferredResponse(replyTo);
    const snapshot = await keeper.keep(command, outcome, request);
    if (outcome.error) throw new DeviceError(outcome.error);
    requireFitting(outcome, command);
    return message(
      answerTo(target.device, directive, outcome, clock.now()),
      replyTo,
      (await callers.maySee(target, request)) ? reportedProperties(snapshot) : [],
    );
  }

  async #send(
    command: SentCommand,
    caller: Caller,
    request: DirectiveRequest,
  ): Promise<Outcome | 'deferred'> {
    const { cloud, waiter, clock } = this.#deps;
    const deadline = request.startedAt + TIME_TO.deviceAnswer;
    let failure: unknown;
    let accepted: Accepted | undefined;
    let awaited: AwaitedCommand | undefined;
    try {
      const reply = await cloud.command(commandBody(command, request, deadline), deadline, command);
      if (reply.kind === 'done')
        return { ...parseOutcome(command.device, reply.body, clock.now()), isInferred: reply.isInferred };
      if (reply.kind === 'accepted') accepted = reply;
      if (accepted?.completeOn === 'state') awaited = awaitedPost(accepted, command, request);
    } catch (error) {
      // A proxy may have given up on a backend that goes on, and then posts the outcome.
      failure = error;
    }
    const wait = async (): Promise<Ending> =>
      failure ? undefined : waiter.wait(command, caller, request, { mayDefer: accepted !== undefined });
    const outcome = await this.#lateOutcome(command, request, awaited, wait);
    if (outcome !== 'deferred')
      await accepted?.finish?.(Math.min(clock.now() + SECOND, request.startedAt + TIME_TO.store));
    if (!outcome)
      throw failure ?? new AlexaError('ENDPOINT_UNREACHABLE', 'The device did not answer in time.');
    return outcome;
  }

  /** Stores a command whose reply had no outcome, and waits for one unless it has overtaken the reply. */
  async #lateOutcome(
    command: SentCommand,
    request: DirectiveRequest,
    awaited: AwaitedCommand | undefined,
    wait: () => Promise<Ending>,
  ): Promise<Ending> {
    const { waiter, keeper } = this.#deps;
    const posted = await waiter.expect(command, request);
    if (posted) return posted;
    // Only this note lets a post of state end the command, so it goes before the wait.
    if (awaited) return (await keeper.noteSent(command, request, awaited)) ?? wait();
    // This one only orders the command against others, so the wait need not be held up by it.
    const [outcome] = await Promise.all([wait(), keeper.noteSent(command, request)]);
    return outcome;
  }
}

/** What a post must show to end the command. With nothing to agree with, only a posted outcome can end it. */
function awaitedPost(
  reply: Accepted,
  { id, sentAt, device, desired, deferrable }: SentCommand,
  { startedAt }: DirectiveRequest,
): AwaitedCommand | undefined {
  const values = reply.expected ? [...parseState(device, reply.expected)] : desired;
  const expected = values.filter(([, value]) => value !== null);
  const until = startedAt + (deferrable ? LIFETIMES.answer : TIME_TO.store);
  return expected.length > 0 ? { id, sentAt, until, expected } : undefined;
}

function commandBody(
  { id, userId, deviceId, desired, device, member }: SentCommand,
  { directive }: DirectiveRequest,
  deadline: number,
): Command {
  const { namespace, name, instance, payload } = directive;
  return {
    type: 'command',
    id,
    userId,
    actorId: member?.userId ?? userId,
    deviceId,
    deadline: formatTime(deadline),
    interface: namespace,
    name,
    instance,
    payload,
    desired: desired.length > 0 ? Object.fromEntries(desired) : undefined,
    cookie: device.endpoint.cookie,
  };
}
