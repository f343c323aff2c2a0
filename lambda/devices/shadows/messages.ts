import type { Message } from '../../outbox/message.ts';

/** Takes back what the command `changeId` wrote to a shadow of `thing`. */
export interface TakeBackMessage extends Message {
  readonly kind: 'take-back';
  readonly deviceId: string;
  readonly changeId: string;
  readonly thing: string;
  /** The command has ended before its deadline, for which another message is scheduled. */
  readonly isEarly?: boolean;
}

/** A place in a sequence that AWS numbers, and may number afresh after a long pause. */
export interface Position {
  /** The shadow or the thing that the sequence belongs to. */
  readonly source: string;
  /** The MQTT client id, unless it is the thing's name. AWS numbers each id's connections apart. */
  readonly clientId?: string;
  readonly version: number;
  /** By AWS's clock, in epoch milliseconds. */
  readonly at: number;
}

/** Marks a device as unreachable, unless its thing has connected again since. */
export interface DisconnectMessage extends Message {
  readonly kind: 'disconnect';
  readonly deviceId: string;
  readonly changeId: string;
  readonly position: Position;
}

export type ShadowMessage = TakeBackMessage | DisconnectMessage;
