import { afterAll, beforeAll, beforeEach, expect } from '@jest/globals';
import { addVerifyCommand } from '../../../../cli/verify.ts';
import { systemClock } from '../../../../lambda/platform/clock.ts';
import { json } from '../../../../simulator/http/messages.ts';
import { variant } from '../../../lib/support/apps.ts';
import { deploy } from '../../../lib/support/tour.ts';
import { useSystem } from '../../../support/system.ts';
import { runCommand, useFiles } from '../../support/command-line.ts';
import { TestAccount } from './account.ts';

export const WEBHOOK = 'API key, in Frankfurt';

/** Before each test, a sound deployment of a template on the local system. `verify` runs the command against it. */
export function useDeployment() {
  const maker = { received: [], fails: false };
  const rig = useSystem({
    async handler(message) {
      maker.received.push(message);
      if (maker.fails) throw new Error('Unknown type');
    },
  });
  const account = new TestAccount(rig);
  const file = useFiles();
  const environment = process.env;
  const deployment = { rig, account, maker, file, outputs: {} };
  let identity = {};

  deployment.deploy = async (name, home = { all: () => [] }) => {
    const built = variant(name);
    rig.system.lambdas.redeploy({ IDENTITY: identity });
    await deploy(
      rig,
      home,
      built.stacks.flatMap(({ lambdas }) => lambdas),
    );
    account.deploy(built);
    deployment.outputs = Object.fromEntries(built.stacks.map((stack) => [stack.name, stack.outputs]));
    // The stock library throws on a bad signature. A maker's server then answers 401.
    rig.cloud.service.interceptor = (_request, proceed) => proceed().catch(() => ({ status: 401 }));
    rig.system.api.interceptor = ({ headers }, proceed) =>
      name === WEBHOOK || headers.authorization?.startsWith('AWS4-') ? proceed() : json(403, {});
  };

  deployment.run = (flags = [], env = {}) => {
    const where = [
      '--outputs',
      file(JSON.stringify(deployment.outputs)),
      '--state-api-url',
      rig.system.api.url,
    ];
    // The queue check's pauses move no time, or they would expire the directives that other checks have under way.
    const clock = { ...systemClock, sleep: async () => {} };
    return runCommand(addVerifyCommand, ['verify', ...where, ...flags], { env, clock });
  };

  /** Gives the checks by id. Whatever is broken, the report holds no secret and the exit code fits. */
  deployment.verify = async (env = {}) => {
    const { stdout, exitCode, error } = await deployment.run(['--json'], env);
    expect(error).toBeUndefined();
    const { checks } = JSON.parse(stdout);
    const secrets = [...rig.system.aws.secrets.values(), ...Object.values(env)].flatMap(
      (text) => text.match(/[\w+/-]{16,}/g) ?? [],
    );
    expect(secrets.filter((secret) => stdout.includes(secret))).toEqual([]);
    expect(exitCode).toBe(checks.some(({ status }) => status === 'fail') ? 1 : 0);
    return Object.fromEntries(checks.map((check) => [check.id, check]));
  };

  beforeAll(async () => {
    await account.service.listen();
    process.env = {
      ...environment,
      AWS_ENDPOINT_URL: account.service.url,
      AWS_ACCESS_KEY_ID: 'operator',
      AWS_SECRET_ACCESS_KEY: 'dummy',
      AWS_MAX_ATTEMPTS: '1',
    };
    identity = rig.system.lambdas.settings.IDENTITY;
    await deployment.deploy(WEBHOOK, variant(WEBHOOK).home);
  }, 120_000);
  beforeEach(() => {
    Object.assign(maker, { received: [], fails: false });
    account.service.interceptor = undefined;
    return deployment.deploy(WEBHOOK);
  });
  afterAll(() => {
    process.env = environment;
    return account.service.close();
  });
  return deployment;
}

/** The status of each check that did not pass, apart from discoveries that had no token. */
export const notPassing = (checks) =>
  Object.fromEntries(
    Object.values(checks)
      .filter(({ status, saw }) => status !== 'pass' && !saw.includes('VERIFY_ACCESS_TOKEN'))
      .map(({ id, status }) => [id, status]),
  );
