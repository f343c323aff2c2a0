import type { CommandOf, StateOf } from '../typed/define-device.ts';
import type { Device, Notice, Outcome } from '../types.ts';

/**
 * What `onCommand` returns: nothing for success, or an `Outcome`. Return `'accepted'` to end the command later,
 * with `StateClient.postOutcome`, or `{ completeOn: 'state' }` to have the first post that agrees with `desired` end it.
 */
// biome-ignore lint/suspicious/noConfusingVoidType: a handler that has no return statement must fit.
export type CommandAnswer = Outcome | 'accepted' | { completeOn: 'state' } | void;

type AnswerFor<D extends Device> = Device extends D
  ? CommandAnswer
  : Exclude<CommandAnswer, Outcome> | (Omit<Outcome, 'state'> & { state?: StateOf<D> });

type Secrets = string | readonly string[];
type MaybePromise<T> = T | Promise<T>;

/**
 * What your backend does with the stack's messages, whether they come to a webhook or by invocation.
 *
 * @typeParam D The devices from `defineDevice` that the backend serves, which then type its commands.
 */
export interface DeviceCloudHandlers<D extends Device = Device> {
  /** Carries out a command, by its `deadline`. If this throws, Alexa gets `INTERNAL_ERROR`. */
  readonly onCommand: (command: CommandOf<D>) => MaybePromise<AnswerFor<D>>;

  /**
   * Called when a user has linked or unlinked Alexa. If it throws, the notice is sent again with the same `id`.
   *
   * @default - notices are acknowledged and ignored
   */
  readonly onNotice?: (notice: Notice) => unknown;

  /**
   * For pull discovery: returns all of the user's devices. A device that is not listed is removed, so throw if the
   * list may be incomplete.
   *
   * @default - a discovery request is answered with 501
   */
  readonly onDiscover?: (userId: string) => MaybePromise<readonly (Device & { deviceId: string })[]>;

  /**
   * Called with any error that a handler throws, and when the webhook is set up wrongly.
   *
   * @default console.error
   */
  readonly onError?: (error: unknown) => void;
}

/** The signing secret and the handlers, for `nodeWebhook` and `lambdaWebhook`. */
export interface WebhookOptions<D extends Device = Device> extends DeviceCloudHandlers<D> {
  /**
   * The signing secret, or both secrets during a rotation. A function is called for every request, so it should
   * cache.
   */
  readonly secret: Secrets | (() => Promise<Secrets>);
}
