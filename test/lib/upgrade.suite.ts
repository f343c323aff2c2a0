import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { beforeAll, expect, it } from '@jest/globals';
import { PhysicalName } from 'aws-cdk-lib';
import { Secret } from 'aws-cdk-lib/aws-secretsmanager';
import * as current from '../../lib/index.ts';
import { LINKING, PROPS, scratch, sketch } from './support/apps.ts';
import { replacingProperties } from './support/resource-schemas.ts';

const recordOf = (commit) =>
  `test/fixtures/released-resources${commit === 'cb97a14' ? '' : `-${commit}`}.txt`;
const recorded = (commit) =>
  readFileSync(recordOf(commit), 'utf8')
    .split(/\r?\n/)
    .filter((line) => /^\w/.test(line));
/** To replace one of these loses data, or changes an address that others hold. */
const LASTING = /::(Table|Queue|Secret|UserPool\w*|ManagedLoginBranding|Function|Alias|RestApi|Stage|Role)$/;
/** Alexa's permissions. A gap in these would refuse directives. */
const ALEXA_PERMISSION = /^(Skill)?DirectiveLive/;

/** Apps as a maker wrote them against the release. They stay as they are. */
const APPS = {
  cognito: ({ CognitoAccountLinking, SmartHomeSkill }, stack) =>
    new SmartHomeSkill(stack, 'Skill', {
      ...PROPS,
      alexaRegions: ['NA', 'EU'],
      identityServers: [new CognitoAccountLinking(stack, 'Linking', LINKING).identityServer],
      stateApi: { auth: { kind: 'apiKey' } },
    }),
  iot: ({ SmartHomeSkill }, stack) =>
    new SmartHomeSkill(stack, 'Skill', {
      ...PROPS,
      alexaRegions: ['FE'],
      deviceCloud: { kind: 'iot', endpoint: 'abc123-ats.iot.us-east-1.amazonaws.com' },
      lwaSecret: new Secret(stack, 'Lwa', { secretName: PhysicalName.GENERATE_IF_NEEDED }),
      directiveCapacity: { provisionedConcurrency: 2 },
    }),
};

const synthesizedBy = (lib) =>
  Object.entries(APPS).flatMap(([app, build]) =>
    sketch((stack) => build(lib, stack)).stacks.map((stack) => ({ app, stack })),
  );

/** A line for each lasting resource, which stays the same for as long as CloudFormation keeps the resource. */
function identities(stacks) {
  return stacks.flatMap(({ app, stack: { name, json } }) =>
    Object.entries(json.Resources)
      .filter(([id, { Type }]) => LASTING.test(Type) || ALEXA_PERMISSION.test(id))
      .map(([id, { Type, Properties }]) => {
        const identifying = replacingProperties(Type).map((key) => [key, Properties[key]]);
        return [app, name, Type, id, JSON.stringify(Object.fromEntries(identifying))].join(' ');
      }),
  );
}

/** A line for each policy in a regional stack. */
const policiesAbroad = (stacks) =>
  stacks
    .filter(({ stack }) => stack.name !== 'Acme')
    .flatMap(({ app, stack }) =>
      stack.all('IAM::Policy').map(({ PolicyName }) => `policy ${app} ${stack.name} ${PolicyName}`),
    );

async function record(commit) {
  const folder = mkdtempSync(join(scratch, 'release-'));
  const input = execFileSync('git', ['archive', commit], {
    maxBuffer: Infinity,
  });
  execFileSync('tar', ['-x', '-C', folder], { input });
  symlinkSync(resolve('node_modules'), join(folder, 'node_modules'));
  const heading = `# What identifies the resources of ${commit}. Written by RECORD_RELEASE=${commit} npm test -- test/lib -t upgrade`;
  const stacks = synthesizedBy(await import(join(folder, 'lib/index.ts')));
  writeFileSync(recordOf(commit), [heading, ...identities(stacks), ...policiesAbroad(stacks), ''].join('\n'));
}

export function upgradeSuite() {
  const stacks = [];
  const isPolicy = (line) => line.startsWith('policy ');
  beforeAll(async () => {
    if (process.env.RECORD_RELEASE) await record(process.env.RECORD_RELEASE);
    stacks.push(...synthesizedBy(current));
  }, 120_000);

  it.each(['cb97a14', '87c95ed'])(
    '%s replaces no table, queue, secret, pool, function, alias or API',
    (commit) => {
      const released = recorded(commit).filter((line) => !isPolicy(line));
      const kinds = ['Table', 'Queue', 'Secret', 'UserPool', 'Function', 'Alias', 'RestApi'];
      expect(kinds.filter((kind) => !released.some((line) => line.includes(`::${kind} `)))).toEqual([]);
      const present = new Set(identities(stacks));
      expect(released.filter((line) => !present.has(line))).toEqual([]);
    },
    120_000,
  );

  // CloudFormation would change a policy of the same name before the code, and deletes one of another name last.
  it('87c95ed leaves the old code abroad its permissions until the alias has moved', () => {
    const released = recorded('87c95ed').filter(isPolicy);
    expect([released.length, policiesAbroad(stacks).length]).toEqual([2, 2]);
    expect(policiesAbroad(stacks).filter((line) => released.includes(line))).toEqual([]);
  });
}
