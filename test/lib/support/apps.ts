import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { App, CloudFormationValidatePlugin, Stack, Validations } from 'aws-cdk-lib';
import { Key } from 'aws-cdk-lib/aws-kms';
import { Function as LambdaFunction } from 'aws-cdk-lib/aws-lambda';
import { Secret } from 'aws-cdk-lib/aws-secretsmanager';
import { AwsSolutionsChecks } from 'cdk-nag';
import { SETTINGS } from '../../../lambda/wiring/settings.ts';
import { CognitoAccountLinking, SmartHomeSkill } from '../../../lib/index.ts';
import { BUNDLES_CONTEXT } from '../../../lib/lambdas/bundles.ts';
import { ACCOUNT, synthUnchecked, Template } from './template.ts';

export const SKILL_ID = 'amzn1.ask.skill.11111111-2222-4333-8444-555555555555';
export const LINKING = { vendorId: 'M2ACME', loginDomain: 'acme-login' };
export const APP_REDIRECT = 'https://app.example.com/alexa';
export const MAKER_FUNCTION = `arn:aws:lambda:us-east-1:${ACCOUNT}:function:devices:live`;
export const PROPS = {
  skillId: SKILL_ID,
  identityServers: [{ kind: 'jwt', issuer: 'https://login.example.com', clientIds: ['alexa'] }],
  deviceCloud: { kind: 'webhook', url: 'https://devices.example.com/alexa' },
  deviceDefaults: { manufacturerName: 'Acme' },
};

export const scratch = mkdtempSync(join(tmpdir(), 'stack-test-'));
export const removeScratch = () => rmSync(scratch, { recursive: true, force: true });

// The templates do not depend on what is in a bundle. `npm run test:package` runs the real ones.
for (const lambda of Object.keys(SETTINGS)) {
  mkdirSync(join(scratch, lambda));
  writeFileSync(join(scratch, lambda, 'index.js'), `// ${lambda}`);
}

// CDK builds its validator anew for each template that has a further resource type. This builds it once, for all types.
CloudFormationValidatePlugin._singletonInstance().initializeEngine({ has: () => true });

export function newApp(context = {}) {
  return new App({
    outdir: mkdtempSync(join(scratch, 'out-')),
    context: {
      [BUNDLES_CONTEXT]: scratch,
      'aws:cdk:disable-creation-stack-traces': true,
      'aws:cdk:disable-asset-staging': true,
      ...context,
    },
    stackTraces: false,
    treeMetadata: false,
  });
}

export const newStack = (region = 'us-east-1', app = newApp()) =>
  new Stack(app, 'Acme', { env: { account: ACCOUNT, region } });

/** Synthesizes under cdk-nag and CDK's template validator, with the context of cdk.json. */
export function synthesize(region, build, context = {}) {
  const app = newApp({ ...JSON.parse(readFileSync('cdk.json', 'utf8')).context, ...context });
  const built = build(newStack(region, app));
  Validations.of(app).addPlugins(new AwsSolutionsChecks(app));
  const assembly = app.synth();
  const report = JSON.parse(readFileSync(join(assembly.directory, 'validation-report.json'), 'utf8'));
  const stacks = assembly.stacks.map((stack) => new Template(stack, assembly));
  const findings = [
    ...report.pluginReports.flatMap(({ violations }) => violations.map(({ ruleName }) => ruleName)),
    ...assembly.stacks.flatMap(({ messages }) => messages.map(({ entry }) => entry.data)),
  ];
  return { built, stacks, home: stacks.find(({ name }) => name === 'Acme'), findings };
}

/** Synthesizes with no checker, which is much quicker. */
export function sketch(build) {
  const app = newApp({ '@aws-cdk/core:defaultCrossStackReferences': 'weak' });
  build(newStack('us-east-1', app));
  const assembly = synthUnchecked(app);
  const stacks = assembly.stacks.map((stack) => new Template(stack, assembly));
  const warnings = assembly.stacks.flatMap(({ messages }) => messages.map(({ entry }) => entry.data));
  return { stacks, home: stacks.find(({ name }) => name === 'Acme'), warnings };
}

export const withCognito = (stack, props) =>
  new SmartHomeSkill(stack, 'Skill', {
    ...PROPS,
    identityServers: [new CognitoAccountLinking(stack, 'Linking', LINKING).identityServer],
    ...props,
  });

const VARIANTS = {
  'one region': () => synthesize('us-east-1', (stack) => withCognito(stack)),

  'three regions': () =>
    synthesize('us-east-1', (stack) => withCognito(stack, { alexaRegions: ['NA', 'EU', 'FE'] })),

  'API key, in Frankfurt': () =>
    synthesize(
      'eu-central-1',
      (stack) =>
        new SmartHomeSkill(stack, 'Skill', {
          ...PROPS,
          alexaRegions: ['EU'],
          identityServers: [
            {
              kind: 'introspection',
              url: 'https://login.example.com/introspect',
              credentials: Secret.fromSecretNameV2(stack, 'Introspection', 'login/alexa-secret'),
            },
          ],
          lwaSecret: Secret.fromSecretAttributes(stack, 'Lwa', {
            secretCompleteArn: `arn:aws:secretsmanager:eu-central-1:${ACCOUNT}:secret:own/lwa-AbCdEf`,
            encryptionKey: Key.fromKeyArn(stack, 'Key', `arn:aws:kms:eu-central-1:${ACCOUNT}:key/own`),
          }),
          stateApi: { auth: { kind: 'apiKey' }, rateLimit: 50, burstLimit: 80 },
          appLinking: { redirectUris: [APP_REDIRECT] },
          alarmEmails: ['oncall@example.com'],
          directiveCapacity: { memorySize: 2048, reservedConcurrency: 40, provisionedConcurrency: 2 },
          ingestCapacity: { memorySize: 256 },
          reporterCapacity: { reservedConcurrency: 10 },
        }),
    ),

  Lambda: () =>
    synthesize('us-east-1', (stack) => {
      const handler = LambdaFunction.fromFunctionArn(stack, 'Devices', MAKER_FUNCTION);
      return new SmartHomeSkill(stack, 'Skill', { ...PROPS, deviceCloud: { kind: 'lambda', handler } });
    }),

  IoT: () =>
    synthesize(
      'us-east-1',
      (stack) =>
        new SmartHomeSkill(stack, 'Skill', {
          ...PROPS,
          alexaRegions: ['NA', 'FE'],
          deviceCloud: { kind: 'iot', endpoint: 'abc123-ats.iot.us-east-1.amazonaws.com' },
        }),
    ),

  shadows: () =>
    synthesize(
      'us-east-1',
      (stack) =>
        new SmartHomeSkill(stack, 'Skill', {
          ...PROPS,
          alexaRegions: ['NA'],
          deviceCloud: {
            kind: 'shadow',
            endpoint: 'abc123-ats.iot.us-east-1.amazonaws.com',
            thingPrefix: 'acme-',
            keys: { powerState: { path: 'on', values: { ON: true, OFF: false } } },
          },
        }),
    ),
};

export const VARIANT_NAMES = Object.keys(VARIANTS);

const synthesized = new Map();
export function variant(name) {
  if (!synthesized.has(name)) synthesized.set(name, VARIANTS[name]());
  return synthesized.get(name);
}

/** The lines of the one error that `build` throws, without its heading. */
export function faultsOf(build) {
  try {
    build();
  } catch (error) {
    if (error.name !== 'InvalidSettings') throw error;
    return error.message.split('\n  - ').slice(1);
  }
  return [];
}
