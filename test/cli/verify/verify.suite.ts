import { describe, expect, it } from '@jest/globals';
import { json } from '../../../simulator/http/messages.ts';
import { MAKER_FUNCTION, variant } from '../../lib/support/apps.ts';
import { refusedCalls } from '../../lib/support/iam.ts';
import { ACCOUNT } from '../../lib/support/template.ts';
import { failAws } from '../../support/faults.ts';
import { breakagesSuite } from './breakages.suite.ts';
import { lambdaError, statementOf } from './support/account.ts';
import { notPassing, useDeployment, WEBHOOK } from './support/deployment.ts';

const FRANKFURT = `eu-central-1:${ACCOUNT}`;
const IMPORTED = [
  {
    arn: `arn:aws:secretsmanager:${FRANKFURT}:secret:own/lwa-AbCdEf`,
    keyArn: `arn:aws:kms:${FRANKFURT}:key/own`,
  },
  { arn: `arn:aws:secretsmanager:${FRANKFURT}:secret:login/alexa-secret-AbCdEf` },
];

export function verifySuite() {
  const deployment = useDeployment();
  const { rig, account, maker, verify, run } = deployment;
  const metricsWritten = () =>
    rig.lines
      .flatMap((line) => JSON.parse(line)._aws?.CloudWatchMetrics[0].Metrics ?? [])
      .map(({ Name }) => Name);

  it.each([
    [WEBHOOK, {}],
    ['three regions', {}],
    ['Lambda', {}],
    ['IoT', { 'signed-call': 'unknown', 'unsigned-call': 'unknown' }],
    ['shadows', { 'unsigned-call': 'unknown' }],
  ])(
    'finds "%s" sound, with only reads that the roles allow, and sets off no alarm',
    async (name, unseen) => {
      await deployment.deploy(name);
      expect(notPassing(await verify())).toEqual(unseen);

      expect(rig.awsCalls.filter(({ action }) => !/^(Get|InvokeFunction)/.test(action))).toEqual([]);
      expect(account.calls.filter((call) => !/:(Get|List|Describe|InvokeFunction)/.test(call))).toEqual([]);
      for (const message of [...rig.cloud.received, ...maker.received])
        expect(message).toEqual({ type: 'verify', id: expect.any(String) });
      expect(metricsWritten().filter((name) => name !== 'DirectiveLatency')).toEqual([]);

      const { home, stacks } = variant(name);
      const refused = stacks
        .flatMap(({ lambdas }) => lambdas)
        .map((lambda) =>
          refusedCalls(
            lambda,
            rig.awsCalls.filter(({ caller }) => caller === lambda.name),
            [...home.secrets, ...IMPORTED],
          ),
        );
      expect((await Promise.all(refused)).flat()).toEqual([]);
    },
    60_000,
  );

  it("runs a discovery in each region with a test user's token", async () => {
    await deployment.deploy('three regions');
    const customer = await rig.customer();
    const env = { VERIFY_ACCESS_TOKEN: `Bearer ${rig.system.login.signIn(customer.userId)}\n` };
    const all = (status) => ({ 'discovery:NA': status, 'discovery:EU': status, 'discovery:FE': status });
    expect(notPassing(await verify(env))).toEqual(all('warn'));
    rig.system.api.interceptor = undefined;
    await customer.owns('lamp');
    await deployment.deploy('three regions');
    expect((await verify(env))['discovery:FE']).toMatchObject({ status: 'pass', saw: 'It found 1 device.' });
    expect(notPassing(await verify({ VERIFY_ACCESS_TOKEN: 'a-token-that-nobody-issued' }))).toEqual(
      all('fail'),
    );
    expect((await verify())['discovery:NA'].status).toBe('unknown');
  });

  it('advises a fresh token only when the token was refused', async () => {
    await deployment.deploy('three regions');
    const discoveryWith = async (token) =>
      JSON.stringify((await verify({ VERIFY_ACCESS_TOKEN: token }))['discovery:EU']);
    const token = rig.system.login.signIn('no-devices');
    expect(await discoveryWith('a-token-that-nobody-issued')).toMatch(/"fail".*fresh token/);
    expect(await discoveryWith(token)).toMatch(/^(?!.*fresh token).*"warn"/);
    failAws(rig, { service: 'dynamodb' });
    expect(await discoveryWith(token)).toMatch(/^(?!.*fresh token).*"fail".*INTERNAL_ERROR/);
  });

  it.each(['sound', 'stale'])('writes nothing and counts nothing for a %s token', async (kind) => {
    await deployment.deploy('three regions');
    const token = kind === 'sound' ? rig.system.login.signIn('never-linked') : 'a-token-that-nobody-issued';
    await verify({ VERIFY_ACCESS_TOKEN: token });
    expect(rig.awsCalls.filter(({ action }) => !/^(Get|Query|InvokeFunction)/.test(action))).toEqual([]);
    expect(metricsWritten().filter((name) => name !== 'DirectiveLatency')).toEqual([]);
  });

  it('does not pass over a region that the outputs lack', async () => {
    await deployment.deploy('three regions');
    deployment.outputs = { Acme: deployment.outputs.Acme };
    expect(notPassing(await verify())).toEqual({ 'endpoint:EU': 'unknown', 'endpoint:FE': 'unknown' });
  });

  it.each([
    ['is public beside its alias', MAKER_FUNCTION.replace(':live', ''), '*', 'fail'],
    ['stands behind an API', MAKER_FUNCTION, 'apigateway.amazonaws.com', 'unknown'],
  ])("does not pass a maker's Lambda that %s", async (_name, arn, Principal, status) => {
    await deployment.deploy('Lambda');
    account.policies[arn] = [statementOf({ Principal })];
    expect(notPassing(await verify())).toEqual({ 'unsigned-call': status });
  });

  it("does not pass a maker's Lambda that may not exist", async () => {
    await deployment.deploy('Lambda');
    rig.system.aws.service.interceptor = ({ path }, proceed) =>
      path.includes('devices') ? lambdaError(404, 'ResourceNotFoundException') : proceed();
    expect(notPassing(await verify())).toEqual({ 'signed-call': 'fail', 'unsigned-call': 'unknown' });
  });

  describe('on a broken deployment', () => breakagesSuite(deployment));

  it("fails a maker's Lambda that throws, and one that anyone may invoke", async () => {
    await deployment.deploy('Lambda');
    maker.fails = true;
    account.policies[MAKER_FUNCTION] = [statementOf({ Principal: '*' })];
    expect(notPassing(await verify())).toEqual({ 'signed-call': 'fail', 'unsigned-call': 'fail' });
  });

  it('fails shadows that the stack may not read', async () => {
    await deployment.deploy('shadows');
    rig.system.aws.service.interceptor = ({ path }, proceed) =>
      path.startsWith('/things/') ? lambdaError(403, 'ForbiddenException') : proceed();
    expect((await verify())['signed-call'].status).toBe('fail');
  });

  it("prints the doctor's kind of report", async () => {
    account.subscriptions['eu-central-1'] = ['PendingConfirmation'];
    const { stdout, exitCode } = await run();
    expect(stdout).toMatch(/^FAIL +alarms:eu-central-1\n +Rule .*\n +Saw [\s\S]*?Customers .*\n +Fix /m);
    expect(stdout).toMatch(/\n\d+ pass, 1 fail, 0 warn, \d unknown\n$/);
    expect(exitCode).toBe(1);
  });

  it('exits with 2 if AWS refuses every call', async () => {
    account.service.interceptor = () => ({
      ...json(403, { message: 'Expired' }),
      headers: { 'x-amzn-errortype': 'ExpiredToken' },
    });
    expect(await run()).toMatchObject({ exitCode: 2, stdout: '', error: expect.stringContaining('Expired') });
  });

  it.each([
    [/no stack Acne/, ['--stack', 'Acne']],
    [/https address/, ['--state-api-url', 'not an address']],
    [/no AdminFunctionName/, [], { Other: { Key: 'value' } }],
    [/no DirectiveEndpoint/, [], { Acme: { AdminFunctionName: 'Acme-admin', SkillId: 'id' } }],
  ])('calls nobody when it says %s', async (message, flags, ...[outputs]) => {
    deployment.outputs = outputs ?? deployment.outputs;
    expect((await run(flags)).error).toMatch(message);
    expect(account.calls).toEqual([]);
  });
}
