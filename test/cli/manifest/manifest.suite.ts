import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, it, jest } from '@jest/globals';
import Ajv from 'ajv';
import { run } from '../../../cli/program.ts';
import { APP_REDIRECT, SKILL_ID, scratch, variant } from '../../lib/support/apps.ts';
import { ACCOUNT } from '../../lib/support/template.ts';

const OWN_SERVER = [
  ...[
    '--authorize-url',
    'https://login.example.com/authorize',
    '--token-url',
    'https://login.example.com/token',
  ],
  ...['--client-id', 'alexa', '--scope', 'openid offline_access', '--client-auth', 'body'],
];
const arn = (region) => `arn:aws:lambda:${region}:${ACCOUNT}:function:Acme-directive:live`;
const outputsOf = (name) => Object.fromEntries(variant(name).stacks.map((each) => [each.name, each.outputs]));

/** The model from which Amazon generates ask-smapi-model's types, closed so that a stray member fails. */
function faultsAgainst(type, value) {
  const { definitions } = JSON.parse(
    readFileSync(createRequire(import.meta.url).resolve('ask-smapi-model/spec.json'), 'utf8'),
    (_key, each) =>
      each?.properties && each.type === 'object' ? { additionalProperties: false, ...each } : each,
  );
  const ajv = new Ajv({ strict: false, validateSchema: false, validateFormats: false, allErrors: true });
  return ajv.validate({ definitions, $ref: `#/definitions/v1.skill.${type}` }, value) ? [] : ajv.errors;
}

export function manifestSuite() {
  let folder = '';
  const put = (file, content) =>
    writeFileSync(join(folder, file), content.constructor === Object ? JSON.stringify(content) : content);
  const get = (file) => JSON.parse(readFileSync(join(folder, file), 'utf8'));

  async function manifest(...flags) {
    const [out, err] = ['log', 'error'].map((name) =>
      jest.spyOn(console, name).mockReset().mockReturnValue(),
    );
    const files = ['--out-dir', folder, '--outputs', join(folder, 'outputs.json')];
    await run(['node', 'cli', 'manifest', ...files, ...flags]);
    const status = process.exitCode ?? 0;
    process.exitCode = 0;
    return { status, out: out.mock.calls.join('\n'), err: err.mock.calls.join('\n') };
  }

  beforeEach(() => {
    folder = mkdtempSync(join(scratch, 'manifest-'));
    put('outputs.json', outputsOf('three regions'));
  });

  afterEach(() => {
    jest.restoreAllMocks();
    delete process.env.ACCOUNT_LINKING_CLIENT_SECRET;
  });

  it("writes both files from the stack's outputs, as Amazon's model has them", async () => {
    process.env.ACCOUNT_LINKING_CLIENT_SECRET = 'hunter2\n';
    const { status, out } = await manifest();

    const targets = {
      endpoint: { uri: arn('us-east-1') },
      regions: {
        NA: { endpoint: { uri: arn('us-east-1') } },
        EU: { endpoint: { uri: arn('eu-west-1') } },
        FE: { endpoint: { uri: arn('us-west-2') } },
      },
    };
    const name = { name: 'Acme' };
    expect(get('skill.json').manifest).toEqual({
      manifestVersion: '1.0',
      apis: { smartHome: { protocolVersion: '3', ...targets } },
      permissions: [{ name: 'alexa::async_event:write' }],
      events: {
        ...targets,
        subscriptions: [{ eventName: 'SKILL_ACCOUNT_LINKED' }, { eventName: 'SKILL_DISABLED' }],
      },
      publishingInformation: {
        category: 'SMART_HOME',
        locales: { 'en-US': name, 'en-GB': name, 'en-AU': name },
      },
    });
    expect(get('account-linking.json').accountLinkingRequest).toEqual({
      type: 'AUTH_CODE',
      authorizationUrl: 'https://acme-login.auth.us-east-1.amazoncognito.com/oauth2/authorize',
      accessTokenUrl: 'https://acme-login.auth.us-east-1.amazoncognito.com/oauth2/token',
      clientId: variant('three regions').home.one('Cognito::UserPoolClient').id,
      clientSecret: 'hunter2',
      accessTokenScheme: 'HTTP_BASIC',
      scopes: ['openid'],
      skipOnEnablement: false,
    });
    expect(faultsAgainst('Manifest.SkillManifestEnvelope', get('skill.json'))).toEqual([]);
    expect(faultsAgainst('accountLinking.AccountLinkingRequest', get('account-linking.json'))).toEqual([]);
    expect(faultsAgainst('Manifest.SkillManifestEnvelope', { manifest: { api: {} } })).toHaveLength(1);

    expect(status).toBe(0);
    expect(out).toContain(`ask smapi update-account-linking-info -s ${SKILL_ID}`);
    expect(out).not.toContain('hunter2');
    expect(statSync(join(folder, 'account-linking.json')).mode & 0o777).toBe(0o600);
  });

  it.each([
    ['SUCCEEDED', ['update-account-linking-info']],
    ['FAILED', []],
  ])('prints commands that wait until the manifest has %s', async (end, afterwards) => {
    process.env.ACCOUNT_LINKING_CLIENT_SECRET = 'hunter2';
    const [, commands] = (await manifest()).out.split('Send to Amazon with:');
    const standIns = `sleep() { :; }
      ask() { echo "$2" >> calls; [ "$(wc -l < calls)" -lt 4 ] && echo IN_PROGRESS || echo ${end}; }`;
    spawnSync('sh', ['-c', standIns + commands], { cwd: folder, timeout: 10_000 });
    expect(readFileSync(join(folder, 'calls'), 'utf8').trim().split('\n')).toEqual([
      'update-skill-manifest',
      ...Array(3).fill('get-skill-status'),
      ...afterwards,
    ]);
  });

  it("wants a scope for the maker's own login server, and names the PKCE switch", async () => {
    put('outputs.json', outputsOf('API key, in Frankfurt'));
    const withoutScope = await manifest(...OWN_SERVER.slice(0, 6));
    expect(withoutScope).toMatchObject({ status: 2, err: expect.stringContaining('--scope is required') });
    expect(readdirSync(folder)).toEqual(['outputs.json']);
    expect((await manifest(...OWN_SERVER)).out).toContain('PKCE switch');
  });

  it('says how to get the secret, and offers no upload without it', async () => {
    const { out } = await manifest();
    expect(out).toContain(
      'export ACCOUNT_LINKING_CLIENT_SECRET="$(aws cognito-idp describe-user-pool-client',
    );
    expect(out).not.toContain('update-account-linking-info');
  });

  it("keeps the maker's own listing, and changes nothing when run again", async () => {
    const german = { name: 'Acme Licht', summary: 'Schön hell' };
    const own = {
      permissions: [{ name: 'alexa::profile:email:read' }],
      events: { subscriptions: [{ eventName: 'SKILL_ENABLED' }, { eventName: 'SKILL_DISABLED' }] },
      publishingInformation: { testingInstructions: 'Ring twice', locales: { 'de-DE': german } },
    };
    put('skill.json', { manifest: own });
    const { out } = await manifest('--locales', 'de_de, en-us');
    const first = get('skill.json');
    await manifest();

    expect(get('skill.json')).toEqual(first);
    expect(first.manifest.publishingInformation).toMatchObject({
      testingInstructions: 'Ring twice',
      locales: { 'de-DE': german, 'en-US': { name: 'Acme Licht' } },
    });
    expect(first.manifest.permissions).toHaveLength(2);
    expect(first.manifest.events.subscriptions).toHaveLength(3);
    expect(out).toContain('No locale belongs to FE');
  });

  it.each(['Acme', 'Home'])(
    'finds the regional stacks of --stack %s, and not those of another skill',
    async (home) => {
      const { Acme, ...abroad } = outputsOf('three regions');
      const other = {
        SkillAdminFunctionName: 'Beta-admin',
        SkillDirectiveEndpointFE: `${arn('us-west-2')}2`,
      };
      put('outputs.json', {
        ...abroad,
        [home]: Acme,
        'Acme-us-west-2': other,
        'Beta-eu-west-1': { SkillDirectiveEndpointEU: 'x' },
      });
      await manifest('--stack', home);
      expect(Object.keys(get('skill.json').manifest.apis.smartHome.regions)).toEqual(['NA', 'EU']);
    },
  );

  it('names the regions that the outputs lack', async () => {
    put('outputs.json', { Acme: outputsOf('three regions').Acme });
    expect((await manifest()).out).toMatch(/also serves EU, FE.*cdk deploy --all/);
  });

  const THEIRS = { endpoint: { uri: `arn:aws:lambda:us-east-1:${ACCOUNT}:function:orders` } };
  it.each([THEIRS, { regions: { EU: THEIRS } }])(
    'leaves events that go to %j until told to take them',
    async (place) => {
      const events = { ...place, subscriptions: [{ eventName: 'SKILL_ENABLED' }] };
      put('skill.json', { manifest: { events } });
      expect((await manifest()).out).toMatch(/still go to \S+:orders.*--take-events/);
      expect(get('skill.json').manifest.events).toEqual(events);

      expect((await manifest('--take-events')).out).toMatch(
        /no longer to \S+:orders.*\n.*nothing with SKILL_ENABLED/,
      );
      expect(JSON.stringify(get('skill.json'))).not.toContain('orders');

      put('outputs.json', { Acme: outputsOf('three regions').Acme });
      expect((await manifest('--locales', 'en-US')).out).not.toContain('Skill events');
      expect(Object.keys(get('skill.json').manifest.events.regions)).toEqual(['NA']);
    },
  );

  it("takes the maker's own login server from flags, and never gives a new client the old secret", async () => {
    put('outputs.json', outputsOf('API key, in Frankfurt'));
    expect((await manifest()).out).toContain('Did not write');
    expect(existsSync(join(folder, 'account-linking.json'))).toBe(false);

    process.env.ACCOUNT_LINKING_CLIENT_SECRET = 'hunter2';
    await manifest(...OWN_SERVER);
    delete process.env.ACCOUNT_LINKING_CLIENT_SECRET;
    await manifest();
    expect(get('skill.json').manifest.apis.smartHome.endpoint.uri).toBe(arn('eu-west-1'));
    expect(get('account-linking.json').accountLinkingRequest).toMatchObject({
      clientSecret: 'hunter2',
      accessTokenScheme: 'REQUEST_BODY_CREDENTIALS',
      scopes: ['openid', 'offline_access'],
      redirectUrls: [APP_REDIRECT],
    });

    await manifest('--client-id', 'another');
    expect(get('account-linking.json').accountLinkingRequest.clientSecret).toBeUndefined();
  });

  it("reads describe-stacks' answer as PowerShell saves it", async () => {
    const { name, outputs } = variant('one region').home;
    const Outputs = Object.entries(outputs).map(([OutputKey, OutputValue]) => ({ OutputKey, OutputValue }));
    put(
      'outputs.json',
      Buffer.from(`\uFEFF${JSON.stringify({ Stacks: [{ StackName: name, Outputs }] })}`, 'utf16le'),
    );
    await manifest();
    expect(get('skill.json').manifest.apis.smartHome.endpoint.uri).toBe(arn('us-east-1'));
  });

  it('has the user choose among several skills', async () => {
    put('outputs.json', {
      ...outputsOf('one region'),
      Beta: { SkillDirectiveEndpointNA: `${arn('us-east-1')}2` },
    });
    expect((await manifest()).err).toMatch(/Acme\.\w+ and Beta\.\w+ differ.*--stack/);
    expect((await manifest('--stack', 'Acme')).status).toBe(0);
  });

  it.each(
    [
      [/there is no missing\.json/, ['--outputs', 'missing.json']],
      [/outputs\.json is not valid JSON \(line 2, column 1\)/, [], { 'outputs.json': '{"a": "hunter2",\n}' }],
      [/outputs\.json is not valid JSON \(line 1, column 7\)/, [], { 'outputs.json': '{"a": hunter2}' }],
      [/ASK CLI has it.*\(it must be an object\)/, [], { 'skill.json': '[]' }],
      [/outputs\.json is empty/, [], { 'outputs.json': ' ' }],
      [/is not what "cdk deploy/, [], { 'outputs.json': '[1]' }],
      [/no DirectiveEndpoint/, [], { 'outputs.json': {} }],
      [/no stack Acne, only Acme/, ['--stack', 'Acne']],
      [/en-UK is not one of en-US/, ['--locales', 'en-UK']],
      [/ja-JP needs FE, but the outputs have only NA/, ['--locales', 'ja-JP']],
      [/--name must give/, ['--name', ' ']],
      [
        /--token-url must be an https address on port 443/,
        ['--token-url', 'https://login.example.com:8443/t'],
      ],
      [
        /skill\.json is not as the ASK CLI has it.*manifest: is required/,
        [],
        { 'skill.json': { name: 'x' } },
      ],
      [
        /neither UTF-8 nor UTF-16/,
        [],
        { 'skill.json': Buffer.from('{"manifest": {"a": "Schön"}}', 'latin1') },
      ],
    ].map(([fault, flags, files = {}]) => [fault, flags, files]),
  )('refuses in one line, and writes nothing: %s', async (fault, flags, files) => {
    put('outputs.json', outputsOf('one region'));
    for (const [file, content] of Object.entries(files)) put(file, content);
    const before = readdirSync(folder);
    const { status, err } = await manifest(...flags);

    expect([status, err]).toEqual([2, expect.stringMatching(fault)]);
    expect(err).not.toMatch(/\n|hunter2/);
    expect(readdirSync(folder)).toEqual(before);
  });
}
