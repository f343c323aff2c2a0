import type { Device } from '../../../protocol/alexa/device.ts';
import type { JsonObject } from '../../../protocol/json.ts';
import type { Command, Notice } from '../../../protocol/maker/webhook.ts';
import type { StoredDevice } from '../cursors.ts';

/** What the stack knows of a command beyond its body. */
export interface CommandTarget {
  readonly device: Device;
  readonly stored: StoredDevice;
  readonly deferrable: boolean;
  readonly isRelativeToUnknown?: true;
}

export type CommandReply =
  /** With `isInferred` the device was not asked, because it has the state already. */
  | { readonly kind: 'done'; readonly body: unknown; readonly isInferred?: boolean }
  /** The outcome follows through the state API. */
  | {
      readonly kind: 'accepted';
      /** The first post that agrees with `desired` is the outcome. */
      readonly completeOn?: 'state';
      /** State to wait for in place of `desired`, where the device can only come near that. */
      readonly expected?: JsonObject;
      /** Runs before Alexa is answered, unless the answer is deferred. It never throws. */
      readonly finish?: (deadline: number) => Promise<void>;
    }
  | { readonly kind: 'timeout' };

/** The maker's backend. Every method throws on a failure. */
export interface DeviceCloud {
  /** Sends it once: a command that may have arrived is never repeated. */
  command(command: Command, deadline: number, target: CommandTarget): Promise<CommandReply>;
  notify(notice: Notice, deadline: number): Promise<void>;
  /** The unchecked answer to a `discover`. Absent where the backend cannot be asked. */
  discover?(userId: string, deadline: number): Promise<unknown>;
  /** Loads what a command needs, so that it can then leave at once. */
  prepare?(): Promise<void>;
}
