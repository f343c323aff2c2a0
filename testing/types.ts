import type { StateClient } from '../client/index.ts';
import type { Endpoint } from '../protocol/alexa/device.ts';
import type { AlexaMessage } from '../protocol/alexa/messages.ts';
import type { AlexaRegion } from '../protocol/alexa/regions.ts';
import type { Json, JsonObject } from '../protocol/json.ts';
import type { ShadowKeys } from '../protocol/maker/shadow/keys.ts';

interface OnAwsIot {
  /** Ignored, so that a test can pass what the construct gets. */
  readonly endpoint?: string;
  /** @default 'alexa' */
  readonly topicPrefix?: string;
}

/** As the construct's `deviceCloud`. A webhook's `secret` is the `whsec_…` text itself, and a Lambda's `handler` its code. */
export type LocalDeviceCloud =
  | {
      readonly kind: 'webhook';
      readonly url: string;
      readonly secret: string;
      readonly pullDiscovery?: boolean;
    }
  | {
      readonly kind: 'lambda';
      readonly handler: (message: never, context: never) => unknown;
      readonly pullDiscovery?: boolean;
    }
  | (OnAwsIot & { readonly kind: 'iot' })
  | (OnAwsIot & {
      readonly kind: 'shadow';
      readonly keys?: ShadowKeys;
      readonly thingPrefix?: string;
      readonly presence?: boolean;
    });

/** What `startLocalSkill` connects the handlers to. */
export interface LocalSkillOptions {
  /** @default - a virtual home, which obeys every command */
  readonly deviceCloud?: LocalDeviceCloud;
  /** @default - any free port */
  readonly port?: number;
  /** @default - any free port */
  readonly mqttPort?: number;
  /**
   * Gets each line of the Lambdas' log, which is JSON.
   *
   * @default - nothing is printed
   */
  readonly log?: (line: string) => void;
}

/** The real handlers, running in this process with AWS and Amazon simulated. */
export interface LocalSkill {
  /** The address of the state API, the runner's routes and the console. */
  readonly url: string;
  /** The MQTT broker's address, for the kinds `shadow` and `iot`. */
  readonly mqttUrl: string | undefined;
  /** A client of the state API at `url`. */
  readonly client: StateClient;
  readonly alexa: {
    /** A new Amazon account enables the skill as this user, discovers the devices and asks for their state. */
    link(userId: string, options?: { readonly region?: AlexaRegion }): Promise<AlexaAccount>;
  };
  /** Closes every port, and rejects the waits that remain. Nothing is kept. */
  stop(): Promise<void>;
}

/** A device as Alexa knows it, from the messages that Alexa got and nothing else. */
export interface AlexaDevice {
  readonly deviceId: string;
  readonly endpoint: Endpoint;
  /** With the state API's keys. */
  readonly state: Readonly<Record<string, Json>>;
}

/** An event that Alexa's gateway accepted. */
export interface AlexaReport {
  /** Such as `ChangeReport` or `DoorbellPress`. A lock's late answer is `Response` or `ErrorResponse`. */
  readonly name: string;
  readonly deviceIds: readonly string[];
  /** As it was sent, but for its token. */
  readonly message: AlexaMessage;
}

/** How long a wait lasts. It then rejects, and says what Alexa has instead. */
export interface WaitOptions {
  /** @default 4000 */
  readonly timeoutMs?: number;
}

/** One customer's Alexa. */
export interface AlexaAccount {
  /** Sends Discover, and gives the endpoints in its answer. */
  discover(): Promise<readonly Endpoint[]>;
  /**
   * Sends a directive such as `'PowerController.TurnOn'` or `'Alexa.ReportState'`, and gives the answer. That may be
   * an ErrorResponse.
   */
  send(
    deviceId: string,
    directive: string,
    options?: { readonly payload?: JsonObject; readonly instance?: string },
  ): Promise<AlexaMessage>;
  /** What Alexa knows now. It sends nothing. */
  devices(): AlexaDevice[];
  /** Gives the oldest report that matches, past or to come. Each report is given only once. */
  waitForReport(
    filter?: { readonly name?: string; readonly deviceId?: string },
    options?: WaitOptions,
  ): Promise<AlexaReport>;
  /** Waits until Alexa believes this value of a state key. */
  waitForValue(deviceId: string, key: string, value: Json, options?: WaitOptions): Promise<void>;
}
