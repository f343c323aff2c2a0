import * as z from 'zod/mini';
import { ALEXA_REGIONS } from '../../protocol/alexa/regions.ts';
import { parseInput } from '../../protocol/invalid-input.ts';
import { isObject, tryParseJson } from '../../protocol/json.ts';
import type { ShadowKeys } from '../../protocol/maker/shadow/keys.ts';
import { MOST_GRANTS } from '../grants/limits.ts';
import { identitySettingsSchema } from '../identity/settings.ts';
import type { MonitorSettings } from '../monitor/contract.ts';
import type { Environment } from '../platform/environment.ts';
import { appLinkSettingsSchema } from '../state-api/app-link/settings.ts';

// The environment of each Lambda. The construct and the local runner write it, and the handlers read it.
// A name ending in _SECRET holds a secret's name or ARN, never its value.

const text = z.string().check(z.minLength(1));

const deviceCloud = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('webhook'), url: text, secretId: text }),
  z.object({ kind: z.literal('lambda'), functionArn: text }),
  z.object({ kind: z.literal('iot'), endpoint: text, topicPrefix: text }),
  z.object({
    kind: z.literal('shadow'),
    endpoint: text,
    topicPrefix: text,
    // Checked at synth, so that a cold start need not load the code that checks it.
    keys: z.custom<ShadowKeys>(isObject),
    thingPrefix: z.optional(text),
    presence: z.boolean(),
  }),
]);
export type DeviceCloudSettings = z.infer<typeof deviceCloud>;

const storage = { DEPLOYMENT_NAME: text, HOME_REGION: text, GRANTS_TABLE: text };
const devices = { DEVICES_TABLE: text, QUEUE_URL: text };
const lwa = { LWA_URL: text, LWA_SECRET: text, KEY_RING_SECRET: text };
const MAX_GRANTS = z.int().check(z.minimum(1), z.maximum(MOST_GRANTS));
const DEVICE_DEFAULTS = z.object({
  manufacturerName: text,
  description: z.optional(text),
  model: z.optional(text),
});

export const SETTINGS = {
  directive: {
    ...storage,
    ...devices,
    ...lwa,
    MAX_GRANTS,
    DEVICE_DEFAULTS,
    /** Absent where only forwarders call. */
    ALEXA_REGION: z.optional(z.enum(ALEXA_REGIONS)),
    SKILL_ID: text,
    IDENTITY: identitySettingsSchema,
    DEVICE_CLOUD: deviceCloud,
    PULL_DISCOVERY: z.boolean(),
  },
  forwarder: {
    DEPLOYMENT_NAME: text,
    HOME_REGION: text,
    /** The home directive Lambda, as `name:alias`. */
    HOME_ALIAS: text,
    ALEXA_REGION: z.enum(ALEXA_REGIONS),
  },
  ingest: {
    ...storage,
    ...devices,
    DEVICE_DEFAULTS,
    DEVICE_CLOUD: z.optional(deviceCloud),
    APP_LINKING: z.optional(appLinkSettingsSchema),
    API_AUTH: z.discriminatedUnion('kind', [
      z.object({ kind: z.literal('iam') }),
      z.object({ kind: z.literal('apiKey'), secretId: text }),
    ]),
  },
  reporter: {
    ...storage,
    ...devices,
    ...lwa,
    DEVICE_CLOUD: deviceCloud,
    GATEWAY_URLS: z.object({ NA: text, EU: text, FE: text }),
  },
  admin: {
    ...storage,
    ...devices,
    ...lwa,
    MAX_GRANTS,
    DEVICE_DEFAULTS,
    DEVICE_CLOUD: z.optional(deviceCloud),
  },
  monitor: {
    ...storage,
    KEY_RING_SECRET: text,
    HOME_ALIAS: text,
    // Checked at synth, so that no other Lambda loads a schema for it.
    LINK_MONITOR: z.custom<MonitorSettings>(isObject),
  },
} as const;

export type LambdaName = keyof typeof SETTINGS;
export type Settings<Name extends LambdaName> = z.infer<z.ZodMiniObject<(typeof SETTINGS)[Name]>>;

/** Text stays as it is, and every other value becomes JSON. */
export function toEnvironment<Name extends LambdaName>(
  lambda: Name,
  settings: Settings<Name>,
  toJson: (value: unknown) => string = JSON.stringify,
): Record<string, string> {
  // The ingest and admin Lambdas need the device cloud only for shadows. If the ingest Lambda named the maker's
  // function, and that function the state API, CloudFormation would find a cycle.
  const isNeedless = (name: string, value: unknown): boolean =>
    name === 'DEVICE_CLOUD' &&
    (lambda === 'ingest' || lambda === 'admin') &&
    (value as DeviceCloudSettings).kind !== 'shadow';
  return Object.fromEntries(
    Object.entries(settings)
      .filter(([name, value]) => name in SETTINGS[lambda] && value !== undefined && !isNeedless(name, value))
      .map(([name, value]) => [name, typeof value === 'string' ? value : toJson(value)]),
  );
}

/** @throws InvalidInput if a variable is missing or malformed. */
export function readSettings<Name extends LambdaName>(lambda: Name, env: Environment): Settings<Name> {
  const shape: Readonly<Record<string, z.ZodMiniType>> = SETTINGS[lambda];
  const values = Object.entries(shape).map(([name, schema]) => {
    const { type } = (schema instanceof z.ZodMiniOptional ? schema.def.innerType : schema)._zod.def;
    const isText = type === 'string' || type === 'enum';
    return [name, isText ? env[name] : tryParseJson(env[name] ?? '')];
  });
  return parseInput(z.object(shape), Object.fromEntries(values), 'environment') as Settings<Name>;
}
