import { afterAll, beforeAll, beforeEach, expect, jest, test } from '@jest/globals';
import { json, jsonOf } from '../../../simulator/http/messages.ts';
import { Service } from '../../../simulator/http/service.ts';
import { LAMP, statusesOf } from '../../support/customer.ts';
import { answerWith, failAws } from '../../support/faults.ts';

const refusal = (status, type, message) => ({
  status,
  headers: { 'x-amzn-errortype': type },
  body: JSON.stringify({ message }),
});

export function deployedSuite(rig, operator) {
  const invocations = [];
  const environment = { ...process.env };
  const outputs = () =>
    operator.file(
      JSON.stringify({
        Home: {
          SkillAdminFunctionName: 'Acme-admin',
          SkillStateApiUrl: 'https://abc.execute-api.eu-central-1.amazonaws.com/live/',
        },
      }),
    );

  /** Lambda's Invoke, with the real handler behind it. */
  const lambda = new Service(async (request) => {
    const [, name] = /^\/2015-03-31\/functions\/(.+)\/invocations$/.exec(request.path);
    const [, key, region] = /Credential=([^/]+)\/\d+\/([^/]+)\/lambda\//.exec(request.headers.authorization);
    invocations.push({ name: decodeURIComponent(name), key, region });
    return rig.system.lambdas.admin(jsonOf(request)).then(
      (answer) => json(200, answer),
      (error) => ({
        ...json(200, { errorType: error.name, errorMessage: error.message }),
        headers: { 'x-amz-function-error': 'Unhandled' },
      }),
    );
  });

  beforeAll(async () => {
    await lambda.listen();
    for (const name of ['REGION', 'DEFAULT_REGION', 'PROFILE', 'ACCESS_KEY_ID', 'SECRET_ACCESS_KEY'])
      delete process.env[`AWS_${name}`];
    const keysOf = (profile, key) =>
      `[${profile}]\naws_access_key_id = ${key}\naws_secret_access_key = dummy\n`;
    Object.assign(process.env, {
      AWS_ENDPOINT_URL_LAMBDA: lambda.url,
      AWS_CONFIG_FILE: operator.file('[profile acme]\nregion = us-west-2\n'),
      AWS_SHARED_CREDENTIALS_FILE: operator.file(keysOf('default', 'dummy') + keysOf('acme', 'acme')),
    });
  });
  beforeEach(() => {
    invocations.length = 0;
    lambda.interceptor = undefined;
  });
  afterAll(async () => {
    process.env = environment;
    await lambda.close();
  });

  test("both commands find the function and its region in the stack's outputs", async () => {
    const customer = operator.earlierCustomer();
    const imported = await operator.run(['import', operator.fileOf([customer]), '--outputs', outputs()]);
    expect(imported).toMatchObject({ exitCode: 0, stdout: expect.stringContaining('imported') });
    expect(await statusesOf(customer)).toEqual(['active']);

    const { stdout } = await operator.run(['--json', '--outputs', outputs()]);
    expect(JSON.parse(stdout)).toEqual(await operator.census());
    expect(invocations).toEqual(Array(3).fill({ name: 'Acme-admin', key: 'dummy', region: 'eu-central-1' }));
  });

  const ARN = 'arn:aws:lambda:eu-west-1:111111111111:function:Acme-admin';
  test.each([
    [['--function', ARN], { name: ARN, region: 'eu-west-1' }],
    [['--function', 'f', '--aws-region', 'us-east-2'], { name: 'f', region: 'us-east-2' }],
    [['--function', 'f', '--profile', 'acme'], { key: 'acme', region: 'us-west-2' }],
  ])('%j names the function too', async (args, invocation) => {
    expect((await operator.run(args)).exitCode).toBe(0);
    expect(invocations).toMatchObject([invocation]);
  });

  test.each([
    [
      refusal(403, 'AccessDeniedException', 'Not\nallowed'),
      'Not allowed. These credentials need lambda:InvokeFunction',
    ],
    [refusal(404, 'ResourceNotFoundException', 'Not found'), 'Check the account, and --aws-region'],
    [json(200, { statusCode: 400 }), 'does not answer as an admin function'],
  ])('no token is sent after the answer %j', async (reply, message) => {
    answerWith(lambda, reply);
    const file = operator.fileOf([operator.earlierCustomer()]);
    expect((await operator.run(['import', file, '--function', ARN])).error).toContain(message);
    expect(invocations).toEqual([]);
  });

  test('a batch whose answer is lost is sent again, and refreshes once', async () => {
    let requests = 0;
    lambda.interceptor = async (_request, proceed) => {
      const reply = await proceed();
      return ++requests === 2 ? 'hang up' : reply;
    };
    const customer = operator.earlierCustomer();
    const { stdout } = await operator.run(['import', operator.fileOf([customer]), '--function', ARN]);
    expect(stdout).toContain('already-there');
    expect(rig.calls('lwa')).toHaveLength(1);
  });

  const lamps = () =>
    operator.file(JSON.stringify({ userId: rig.stranger().userId, deviceId: 'lamp', ...LAMP }));

  test('devices import outlasts a throttled function', async () => {
    let requests = 0;
    // The SDK's pause before a retry is a random share of a second or two, so 0 removes it.
    const random = jest.spyOn(Math, 'random').mockReturnValue(0);
    // More refusals than the SDK's own three attempts.
    lambda.interceptor = (_request, proceed) =>
      ++requests > 1 && requests <= 4 ? refusal(429, 'TooManyRequestsException', 'Rate exceeded') : proceed();
    const result = await operator
      .devices([lamps(), '--outputs', outputs()])
      .finally(() => random.mockRestore());
    expect(result).toMatchObject({ exitCode: 0, stdout: expect.stringContaining('imported') });
  });

  test('devices import knows a function from before it existed', async () => {
    const reply = json(200, { errorMessage: 'action: has none of the allowed forms' });
    answerWith(lambda, { ...reply, headers: { 'x-amz-function-error': 'Unhandled' } });
    expect((await operator.devices([lamps(), '--function', ARN])).error).toContain(
      'deploy this version first',
    );
  });

  test("the function's own failure is one line", async () => {
    failAws(rig, { action: 'Scan' });
    expect((await operator.run(['--function', ARN])).error).toBe(`${ARN} failed: SimulatedOutage.`);
  });

  test('a target that is unclear is refused', async () => {
    const errorOf = async (...args) => (await operator.run(args)).error;
    expect(await errorOf('--function', 'f')).toContain('--aws-region');
    expect(await errorOf('--outputs', operator.file('{"Other": {}}'))).toContain('no AdminFunctionName');
    expect(await errorOf('--url', 'not an address')).toContain('the local runner');
    expect(invocations).toEqual([]);
  });

  test('the function refuses a request that is not its own', async () => {
    const entries = Array(26).fill({ userId: 'u', region: 'NA', refreshToken: 't' });
    await expect(rig.system.lambdas.admin({ action: 'import', entries })).rejects.toThrow(
      /at most 25.*dryRun/,
    );
  });
}
