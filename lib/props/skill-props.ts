import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import type { RetentionDays } from 'aws-cdk-lib/aws-logs';
import type { ISecret } from 'aws-cdk-lib/aws-secretsmanager';
import type { AlexaRegion } from '../../protocol/alexa/regions.ts';
import type { ShadowKeys } from '../../protocol/maker/shadow/keys.ts';
import type { AppLinkingOptions } from './app-linking.ts';
import type { SecurityControls, StateApiControls } from './control-props.ts';
import type { IdentityServer } from './identity-server.ts';
import type { LinkMonitorOptions } from './link-monitor.ts';

/** The props of `SmartHomeSkill`. */
export interface SmartHomeSkillProps extends SecurityControls {
  /** The skill's id from the Alexa developer console, `amzn1.ask.skill.…`. No other skill can invoke the backend. */
  readonly skillId: string;

  /** The servers whose access tokens name your users: one, or several during a migration. */
  readonly identityServers: readonly IdentityServer[];

  /** Where commands for your devices are sent: a webhook, a Lambda, AWS IoT topics or device shadows. */
  readonly deviceCloud: DeviceCloud;

  /** What the Alexa app shows for a device that does not say so itself. */
  readonly deviceDefaults: DeviceDefaults;

  /**
   * The Alexa regions to serve. Each one outside this stack's AWS region gets a small stack with a forwarder.
   *
   * @default - the Alexa region that calls this stack's AWS region
   */
  readonly alexaRegions?: readonly AlexaRegion[];

  /**
   * Starts the name of every table, queue, secret, function and alarm. Never change it on a live skill: a new
   * name means empty tables and new Lambda addresses.
   *
   * @default - the stack's name
   */
  readonly deploymentName?: string;

  /**
   * A secret holding `{"clientId", "clientSecret"}` from the skill's Permissions page.
   *
   * @default - a new secret, for you to fill
   */
  readonly lwaSecret?: ISecret;

  /**
   * Lets customers link from inside your own app, as Works with Alexa requires of a maker that has one.
   *
   * @default - off
   */
  readonly appLinking?: AppLinkingOptions;

  /**
   * Watches your login server over time, with test accounts.
   *
   * @default - off
   */
  readonly linkMonitor?: LinkMonitorOptions;

  /**
   * The keys that encrypt customers' Amazon tokens, as `{"current": "k1", "k1": "<32 characters or more>"}`. To
   * recreate a deleted stack, pass the secret that it left, so that its grants can be decrypted. On a live skill
   * the secret must have every key of the ring in use.
   *
   * @default - a new ring, which is kept when the stack is deleted
   */
  readonly keyRingSecret?: ISecret;

  /**
   * Any number or string. Change it to publish a new version of the directive Lambda and of each forwarder. A new
   * deploy-time value, such as the address of another stack's API, does not do that by itself.
   *
   * @default - none, with a warning where such a value could go stale
   */
  readonly settingsRevision?: string | number;

  /**
   * The state API's authorization, throttling and reach.
   *
   * @default - IAM authorization, 500 requests a second
   */
  readonly stateApi?: StateApiOptions;

  /**
   * How many Amazon accounts may be linked to one of your users at a time, from 1 to 20.
   *
   * @default 5
   */
  readonly maxGrantsPerUser?: number;

  /**
   * Answers even an expired or invalid token with `INTERNAL_ERROR`, so that Alexa unlinks nobody. Meant for the
   * days of a migration.
   *
   * @default false
   */
  readonly neverUnlink?: boolean;

  /**
   * Addresses to subscribe to the alarms of every region.
   *
   * @default - none; subscribe to `alarmTopics` yourself
   */
  readonly alarmEmails?: readonly string[];

  /**
   * How long the Lambdas' logs are kept. They hold user and device ids, and never a token.
   *
   * @default RetentionDays.ONE_MONTH
   */
  readonly logRetention?: RetentionDays;

  /**
   * The size of the directive Lambda, which answers all regions. Each forwarder gets the same concurrency, and 512 MB.
   *
   * @default - 1024 MB, no reserved or provisioned concurrency
   */
  readonly directiveCapacity?: DirectiveCapacity;

  /**
   * The size of the Lambda behind the state API.
   *
   * @default - 512 MB, no reserved concurrency
   */
  readonly ingestCapacity?: Capacity;

  /**
   * The size of the Lambda that sends events to Alexa.
   *
   * @default - 512 MB, at most 100 instances for the queue, no reserved concurrency
   */
  readonly reporterCapacity?: ReporterCapacity;
}

/** The service of yours that carries out commands. */
export type DeviceCloud = WebhookDeviceCloud | LambdaDeviceCloud | IotDeviceCloud | ShadowDeviceCloud;

/** Commands are posted to your backend, signed as Standard Webhooks specifies. */
export interface WebhookDeviceCloud {
  readonly kind: 'webhook';

  /** An `https` address. */
  readonly url: string;

  /**
   * The signing secret: base64 text, with or without `whsec_`.
   *
   * @default - a new, random secret
   */
  readonly secret?: ISecret;

  /**
   * Asks the webhook for a user's devices at each discovery, so that you need not push them ahead.
   *
   * @default false
   */
  readonly pullDiscovery?: boolean;
}

/** A Lambda function of yours gets the webhook's messages by invocation, with no address and no secret. */
export interface LambdaDeviceCloud {
  readonly kind: 'lambda';

  /** A function, alias or version. One in another account must allow the directive and reporter Lambdas to invoke it. */
  readonly handler: IFunction;

  /**
   * Asks the function for a user's devices at each discovery, so that you need not push them ahead.
   *
   * @default false
   */
  readonly pullDiscovery?: boolean;
}

/** Commands are published to AWS IoT Core in this stack's region, and topic rules bring state back. */
export interface IotDeviceCloud {
  readonly kind: 'iot';

  /** The host that `aws iot describe-endpoint --endpoint-type iot:Data-ATS` prints. */
  readonly endpoint: string;

  /**
   * The first level of every topic.
   *
   * @default 'alexa'
   */
  readonly topicPrefix?: string;
}

/** Commands are written to the `desired` of AWS IoT device shadows, and `reported` is the devices' state. */
export interface ShadowDeviceCloud extends Omit<IotDeviceCloud, 'kind'> {
  readonly kind: 'shadow';

  /**
   * Where each state key is in a shadow, and in which form. At most 1,500 bytes as JSON: a device's PUT can add more.
   *
   * @default - each key has Alexa's name and value
   */
  readonly keys?: ShadowKeys;

  /**
   * Only things whose names start with this reach the ingest Lambda, and the roles reach no other thing.
   *
   * @default - all things of the account and region
   */
  readonly thingPrefix?: string;

  /**
   * Whether a thing's connects and disconnects set `connectivity`. Switch it off for devices that sleep.
   *
   * @default true
   */
  readonly presence?: boolean;
}

/** What discovery reports for a device that leaves these members out. */
export interface DeviceDefaults {
  /** Your company's name as the Alexa app shows it, in at most 128 characters. */
  readonly manufacturerName: string;

  /**
   * The description that the Alexa app shows, in at most 128 characters.
   *
   * @default - "Smart device by", then the manufacturer's name
   */
  readonly description?: string;

  /**
   * The model name. Works with Alexa needs one, from here or from each device.
   *
   * @default - none
   */
  readonly model?: string;
}

/** The authorization, throttling and reach of the state API. */
export interface StateApiOptions extends StateApiControls {
  /**
   * IAM for a backend on AWS, an API key for any other. There is no open API.
   *
   * @default { kind: 'iam' }
   */
  readonly auth?: IamAuth | ApiKeyAuth;

  /**
   * Requests a second, over all callers.
   *
   * @default 500
   */
  readonly rateLimit?: number;

  /**
   * Requests in a burst.
   *
   * @default 1000
   */
  readonly burstLimit?: number;
}

/** Requests are signed with SigV4. `grantStateApiAccess` allows a role to make them. */
export interface IamAuth {
  readonly kind: 'iam';
}

/** Requests carry a key in `x-api-key`, which the ingest Lambda checks against a secret. */
export interface ApiKeyAuth {
  readonly kind: 'apiKey';

  /**
   * The key as plain text, or `{"current", "previous"}` during a rotation.
   *
   * @default - a new, random key
   */
  readonly secret?: ISecret;
}

/** The memory and concurrency of a Lambda. */
export interface Capacity {
  /**
   * Memory in MB. Lambda gives CPU in proportion.
   *
   * @default - 1024 for the directive Lambda, 512 for the others
   */
  readonly memorySize?: number;

  /**
   * Concurrency set aside from the account's pool, which is also the most that the Lambda gets.
   *
   * @default - none
   */
  readonly reservedConcurrency?: number;
}

/** The capacity of the directive Lambda. Its concurrency, and not its memory, is also that of each forwarder. */
export interface DirectiveCapacity extends Capacity {
  /**
   * Instances kept started at home and in each forwarder's region, paid for by the hour. Alexa's address stays the same either way.
   * Switch it on or off in a deployment that changes nothing else.
   *
   * @default - none
   */
  readonly provisionedConcurrency?: number;
}

/** The capacity of the reporter Lambda. */
export interface ReporterCapacity extends Capacity {
  /**
   * The maximum concurrency of the queue's event source, from 2 to 1000. It keeps a hanging event gateway from
   * using up the concurrency that Alexa's directives need. It reserves nothing.
   *
   * @default - one less than `reservedConcurrency` where that is given, and otherwise 100
   */
  readonly maxConcurrency?: number;
}
