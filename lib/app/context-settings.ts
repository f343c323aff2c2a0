import type { Construct } from 'constructs';
import * as z from 'zod/mini';
import type { Issue } from '../../protocol/invalid-input.ts';
import { tryParseJson } from '../../protocol/json.ts';
import { parseShadowSettings } from '../../protocol/maker/shadow/settings.ts';
import { faultIf, faultsOfShape, faultsThrownBy, InvalidSettings } from '../props/faults.ts';
import * as field from '../props/fields.ts';
import { iotEndpointFaults, placementFaults } from '../props/placement.ts';

// A list is one string when it comes from `-c`, and may be an array when it comes from cdk.json.
const splitText = (value: unknown): unknown =>
  typeof value === 'string' ? value.split(/[\s,]+/).filter(Boolean) : value;
const listOf = <List>(list: z.ZodMiniType<List>): z.ZodMiniType<List> => z.pipe(z.transform(splitText), list);
const jsonObject = z.pipe(
  z.transform((value: unknown) => (typeof value === 'string' ? tryParseJson(value) : value)),
  z.record(z.string(), z.unknown(), 'must be JSON, such as {"keys": {}}'),
);
const flag = z.union([z.boolean(), z.stringbool()], 'must be true or false');

const schema = z.object({
  skillId: field.skillId,
  manufacturerName: field.label,
  model: z.optional(field.label),
  homeRegion: z
    .string()
    .check(z.regex(/^[a-z]{2}(-[a-z]+)+-\d$/, 'must be an AWS region, such as us-east-1')),
  stackName: z._default(field.deploymentName, 'AlexaSmartHome'),
  alexaRegions: z.optional(listOf(field.alexaRegions)),
  webhookUrl: z.optional(field.httpsUrl),
  pullDiscovery: z.optional(flag),
  iotEndpoint: z.optional(field.iotEndpoint),
  shadow: z.optional(jsonObject),
  vendorId: z.optional(field.vendorId),
  loginDomain: z.optional(field.loginDomain),
  issuer: z.optional(field.httpsUrl),
  introspectionUrl: z.optional(field.httpsUrl),
  introspectionSecret: z.optional(field.text),
  clientIds: z.optional(listOf(z.array(field.text).check(z.minLength(1)))),
  userClaim: z.optional(field.text),
  keyRingSecret: z.optional(field.text),
  neverUnlink: z.optional(flag),
  apiAuth: z._default(z.enum(['iam', 'apiKey']), 'iam'),
  alarmEmails: z.optional(listOf(z.array(field.email))),
});

export const APP_SETTING_NAMES: readonly string[] = Object.keys(schema.shape);
export type AppSettings = z.infer<typeof schema>;
type Key = keyof AppSettings;
type Given = Partial<Record<Key, unknown>>;

/**
 * Reads the settings of bin/app.ts from CDK context.
 *
 * @throws InvalidSettings naming every setting that is missing or wrong.
 */
export function readAppSettings(app: Construct): AppSettings {
  const given: Given = Object.fromEntries(APP_SETTING_NAMES.map((key) => [key, app.node.tryGetContext(key)]));
  const faults = [
    ...faultsOfShape(schema, given),
    ...choiceFaults(given),
    ...regionFaults(given),
    ...shadowFaults(given),
  ];
  if (faults.length > 0) {
    throw new InvalidSettings(
      'With this context (-c name=value, or cdk.json; see docs/construct.md) the app',
      faults,
    );
  }
  return schema.parse(given);
}

function choiceFaults(given: Given): Issue[] {
  const has = (key: Key): boolean => given[key] !== undefined;
  const oneOf = (keys: Key[], purpose: string): Issue[] =>
    faultIf(keys.filter(has).length !== 1, keys.join(' or '), `exactly one is required, ${purpose}`);
  const needs = (key: Key, other: Key): Issue[] =>
    faultIf(has(key) && !has(other), other, `is required with ${key}`);
  return [
    ...oneOf(['webhookUrl', 'iotEndpoint'], 'to say where commands go'),
    ...oneOf(['vendorId', 'issuer', 'introspectionUrl'], 'for a new Cognito pool or your own login server'),
    ...needs('vendorId', 'loginDomain'),
    ...needs('loginDomain', 'vendorId'),
    ...needs('issuer', 'clientIds'),
    ...needs('introspectionSecret', 'introspectionUrl'),
    ...needs('shadow', 'iotEndpoint'),
    ...needs('pullDiscovery', 'webhookUrl'),
    ...faultIf(
      has('vendorId') && has('clientIds'),
      'clientIds',
      'does not go with vendorId, which makes the client',
    ),
  ];
}

function shadowFaults({ shadow }: Given): readonly Issue[] {
  const settings = jsonObject.safeParse(shadow).data;
  return settings ? faultsThrownBy(() => parseShadowSettings(settings, 'shadow')) : [];
}

function regionFaults({ homeRegion, alexaRegions, iotEndpoint }: Given): Issue[] {
  const home = schema.shape.homeRegion.safeParse(homeRegion).data;
  if (home === undefined) return [];
  return [
    ...(alexaRegions === undefined ? placementFaults(home) : []),
    ...(typeof iotEndpoint === 'string' ? iotEndpointFaults(home, iotEndpoint, 'iotEndpoint') : []),
  ];
}
