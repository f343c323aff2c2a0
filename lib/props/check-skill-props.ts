import { Stack, Token } from 'aws-cdk-lib';
import { RetentionDays } from 'aws-cdk-lib/aws-logs';
import type { Construct } from 'constructs';
import * as z from 'zod/mini';
import { MOST_GRANTS } from '../../lambda/grants/limits.ts';
import { SKILL_STAGES } from '../../protocol/alexa/app-linking.ts';
import type { Issue } from '../../protocol/invalid-input.ts';
import { parseShadowSettings } from '../../protocol/maker/shadow/settings.ts';
import { API_CONTROLS_SHAPE, CONTROLS_SHAPE, controlFaults } from './check-controls.ts';
import { faultIf, faultsOfShape, faultsThrownBy, InvalidSettings } from './faults.ts';
import * as field from './fields.ts';
import { secretFaults } from './given-secrets.ts';
import { identityFaults } from './identity-settings.ts';
import { iotEndpointFaults, placementFaults } from './placement.ts';
import type { ShadowDeviceCloud, SmartHomeSkillProps } from './skill-props.ts';

/** The highest maximum concurrency that an SQS event source accepts. */
export const MAX_POLLERS = 1000;

const secret = z.optional(field.secret);
const capacity = {
  memorySize: z.optional(field.wholeNumber(128, 10_240)),
  reservedConcurrency: z.optional(field.wholeNumber(1)),
};

const later = z.optional(z.unknown());
const iotCore = {
  endpoint: field.iotEndpoint,
  topicPrefix: z.optional(field.topicPrefix),
  pullDiscovery: z.optional(z.never('needs a webhook or a Lambda, since nothing answers on an IoT topic')),
};

const testAccounts = z
  .array(
    z.strictObject({
      name: field.accountName,
      tokenUrl: field.httpsUrl,
      restDays: z.optional(field.wholeNumber(1)),
      mayRevoke: z.optional(z.boolean()),
      previous: z.optional(z.boolean()),
    }),
  )
  .check(
    z.minLength(1),
    z.maxLength(10),
    z.refine((all) => new Set(all.map(({ name }) => name)).size === all.length, 'must have different names'),
  );

const SHAPE: Record<keyof SmartHomeSkillProps, z.ZodMiniType> = {
  ...CONTROLS_SHAPE,
  skillId: field.skillId,
  identityServers: z
    .array(
      z.looseObject({
        kind: z.enum(['jwt', 'introspection', 'userinfo', 'loginWithAmazon']),
        credentials: secret,
      }),
    )
    .check(z.minLength(1)),
  deviceCloud: z.discriminatedUnion(
    'kind',
    [
      z.strictObject({
        kind: z.literal('webhook'),
        url: field.httpsUrl,
        secret,
        pullDiscovery: z.optional(z.boolean()),
      }),
      z.strictObject({
        kind: z.literal('lambda'),
        handler: field.lambdaFunction,
        pullDiscovery: z.optional(z.boolean()),
      }),
      z.strictObject({ kind: z.literal('iot'), ...iotCore }),
      // `shadowFaults` checks the last three.
      z.strictObject({
        kind: z.literal('shadow'),
        ...iotCore,
        keys: later,
        thingPrefix: later,
        presence: later,
      }),
    ],
    "must be { kind: 'webhook', url }, { kind: 'lambda', handler }, { kind: 'iot', endpoint } or { kind: 'shadow', endpoint }",
  ),
  deviceDefaults: z.strictObject({
    manufacturerName: field.label,
    description: z.optional(field.label),
    model: z.optional(field.label),
  }),
  alexaRegions: z.optional(field.alexaRegions),
  deploymentName: z.optional(field.deploymentName),
  lwaSecret: secret,
  appLinking: z.optional(
    z.strictObject({
      redirectUris: z.array(field.httpsUrl).check(z.minLength(1)),
      stage: z.optional(z.enum(SKILL_STAGES)),
      secret,
    }),
  ),
  linkMonitor: z.optional(z.strictObject({ accounts: testAccounts })),
  keyRingSecret: secret,
  settingsRevision: z.optional(field.settingsRevision),
  stateApi: z.optional(
    z.strictObject({
      auth: z.optional(
        z.discriminatedUnion(
          'kind',
          [z.strictObject({ kind: z.literal('iam') }), z.strictObject({ kind: z.literal('apiKey'), secret })],
          "must be { kind: 'iam' } or { kind: 'apiKey' }: a deployed API is never open",
        ),
      ),
      ...API_CONTROLS_SHAPE,
      rateLimit: z.optional(z.number().check(z.positive())),
      burstLimit: z.optional(field.wholeNumber(1)),
    }),
  ),
  maxGrantsPerUser: z.optional(field.wholeNumber(1, MOST_GRANTS)),
  neverUnlink: z.optional(z.boolean()),
  alarmEmails: z.optional(z.array(field.email)),
  logRetention: z.optional(z.enum(RetentionDays, 'must be one of RetentionDays')),
  directiveCapacity: z.optional(
    z
      .strictObject({ ...capacity, provisionedConcurrency: z.optional(field.wholeNumber(0)) })
      .check(
        z.refine(
          ({ provisionedConcurrency = 0, reservedConcurrency = Infinity }) =>
            provisionedConcurrency <= reservedConcurrency,
          'provisionedConcurrency must not be more than reservedConcurrency',
        ),
      ),
  ),
  ingestCapacity: z.optional(z.strictObject(capacity)),
  // The reporter needs three instances: an event source's maximum concurrency is at least 2, and the sweep takes 1.
  reporterCapacity: z.optional(
    z
      .strictObject({
        ...capacity,
        reservedConcurrency: z.optional(field.wholeNumber(3)),
        maxConcurrency: z.optional(field.wholeNumber(2, MAX_POLLERS)),
      })
      .check(
        z.refine(
          ({ maxConcurrency = 0, reservedConcurrency = Infinity }) => maxConcurrency < reservedConcurrency,
          'maxConcurrency must be less than reservedConcurrency, which leaves an instance for the sweep',
        ),
      ),
  ),
};

/** The props that `controlFaults` reads. */
const CONTROLLED = ['alexaRegions', 'encryptionKey', 'network', 'alarmTopic', 'stateApi'] as const;

/**
 * Checks the props, and gives the deployment's name.
 *
 * @throws InvalidSettings naming every wrong prop.
 */
export function checkSkillProps(skill: Construct, props: SmartHomeSkillProps): string {
  const stack = Stack.of(skill);
  const name = props.deploymentName ?? stack.stackName;
  const shapeFaults = faultsOfShape(z.strictObject(SHAPE), props);
  const isWellFormed = (prop: keyof SmartHomeSkillProps): boolean =>
    !shapeFaults.some(({ field }) => field.startsWith(prop));

  const faults = [
    ...shapeFaults,
    ...placementFaults(stack.region, props.alexaRegions),
    ...(isWellFormed('deploymentName') ? nameFaults(skill, name) : []),
    ...(isWellFormed('identityServers') ? identityFaults(props.identityServers) : []),
    ...(isWellFormed('deviceCloud') && 'endpoint' in props.deviceCloud
      ? iotEndpointFaults(stack.region, props.deviceCloud.endpoint, 'deviceCloud.endpoint')
      : []),
    ...(props.deviceCloud?.kind === 'shadow' ? shadowFaults(props.deviceCloud) : []),
    ...(CONTROLLED.every(isWellFormed) && !Token.isUnresolved(stack.region)
      ? controlFaults(stack.region, props)
      : []),
    ...secretFaults(stack, props),
  ];
  if (faults.length > 0) throw new InvalidSettings(`SmartHomeSkill "${skill.node.path}"`, faults);
  return name;
}

function shadowFaults({ keys, thingPrefix, presence }: ShadowDeviceCloud): readonly Issue[] {
  return faultsThrownBy(() => parseShadowSettings({ keys, thingPrefix, presence }, 'deviceCloud'));
}

function nameFaults(skill: Construct, name: string): Issue[] {
  const invalid = faultsOfShape(field.deploymentName, name).map(({ message }) => ({
    field: 'deploymentName',
    message: `is required, because the stack's name cannot serve: a name ${message}`,
  }));
  const isDuplicate = Stack.of(skill)
    .node.findAll()
    .some((other) => other !== skill && 'deploymentName' in other && other.deploymentName === name);
  return [
    ...invalid,
    ...faultIf(isDuplicate, 'deploymentName', `must differ from the other skill's, "${name}"`),
  ];
}
