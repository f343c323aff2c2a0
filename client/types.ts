import type * as z from 'zod/mini';
import type { deviceSchema } from '../protocol/alexa/device-schema.ts';
import type { ErrorType } from '../protocol/alexa/errors.ts';
import type { Json } from '../protocol/json.ts';
import type { DeviceShadow } from '../protocol/maker/shadow/keys.ts';
import type {
  changeSchema,
  deviceAnswerSchema,
  eventSchema,
  putAnswerSchema,
  statePostSchema,
} from '../protocol/maker/state-api.ts';
import type { outcomeSchema } from '../protocol/maker/webhook.ts';

// Every type here is derived from a schema that the server validates with, so the two cannot drift apart.

export type { AppLink, AppLinkCodes, AppLinkResult } from '../protocol/maker/app-link.ts';
export type { ProblemDocument as Problem } from '../protocol/maker/problem.ts';
export type {
  ChangeResult,
  Member,
  Receipt,
  ResyncAnswer,
  StateAnswer,
  User,
  UserExport,
} from '../protocol/maker/state-api.ts';
export type { Command, Notice } from '../protocol/maker/webhook.ts';

type Timed<Body> = Omit<Body, 'time'> & {
  /**
   * When it happened.
   *
   * @default - the time of the call
   */
  time?: Date | string | number | null;
};

/**
 * A device as you describe it: Alexa's discovery endpoint, with the boilerplate optional.
 *
 * @see https://developer.amazon.com/docs/alexaplus/device-apis/alexa-discovery-objects
 */
export type Device = z.input<typeof deviceSchema> & {
  /**
   * Where the `deviceCloud` is of the kind `shadow`: the device's shadow, or `false` for a device without one.
   *
   * @default - the classic shadow of the thing that the device's id names, with the deployment's `keys`
   */
  shadow?: Partial<DeviceShadow> | false;
};

type Patch<T> = T extends readonly unknown[]
  ? T
  : T extends object
    ? { [K in keyof T]?: Patch<T[K]> | null }
    : T;

/**
 * Changes to a device's definition. Objects merge, `null` removes a member, and a list replaces the whole list.
 *
 * @see https://www.rfc-editor.org/rfc/rfc7396
 */
export type DevicePatch = Patch<Device> & { state?: never; readings?: never };

/** A device as the state API stores it: with the boilerplate filled in, and with its state. */
export type StoredDevice = z.output<typeof deviceAnswerSchema> & { shadow?: DeviceShadow | false };

/** Something in a device that was repaired, or that Alexa may not handle as you expect. */
export type Warning = NonNullable<z.output<typeof putAnswerSchema>['warnings']>[number];

/** New values for some of a device's properties. */
export type StatePost = Timed<z.input<typeof statePostSchema>>;

/** One entry of `postStates`: a state post with its user and device. */
export type Change = Timed<z.input<typeof changeSchema>>;

/** A momentary event: something that happens and leaves no state, such as a `DoorbellPress`. */
export type DeviceEvent = Omit<Timed<z.input<typeof eventSchema>>, 'id'> & {
  /**
   * Identifies the event, so that a repeat of it is dropped.
   *
   * @default - a new, random id
   */
  id?: NonNullable<z.input<typeof eventSchema>['id']>;
};

/** How a command ended. With no `error` it succeeded, and `state` overrides the command's `desired` values. */
export type Outcome = Omit<z.input<typeof outcomeSchema>, 'error'> & {
  error?: {
    /**
     * One of Alexa's error types. Those of account linking are excluded, so that a device cannot unlink a customer.
     *
     * @see https://developer.amazon.com/docs/alexaplus/device-apis/alexa-errorresponse.html
     */
    type: Exclude<ErrorType, `${string}_AUTHORIZATION_CREDENTIAL` | 'ACCEPT_GRANT_FAILED'>;
    message?: string;
    /** Further members of the error's payload, such as `validRange`. */
    [detail: string]: Json | undefined;
  };
};
