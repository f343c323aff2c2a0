import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { bundleHandler } from '../../../../scripts/bundle-lambdas.ts';
import { acceptGrant, toEndpoint } from '../../../../simulator/amazon/directives.ts';
import { Customer } from '../../../support/customer.ts';
import { startLambda } from '../../../support/lambda-process.ts';
import { errorOf, nameOf } from '../../../support/system.ts';

const RELEASE = '87c95ed';
/** A shallow clone lacks the release, and these tests then show as skipped. */
const hasRelease = spawnSync('git', ['cat-file', '-e', RELEASE]).status === 0;
const testWithRelease = hasRelease ? test : test.skip;

async function bundleOfRelease() {
  const folder = mkdtempSync(join(process.env.TEST_RUN_FOLDER, 'release-'));
  const input = execFileSync('git', ['archive', RELEASE, 'lambda', 'protocol'], { maxBuffer: Infinity });
  execFileSync('tar', ['-x', '-C', folder], { input });
  symlinkSync(resolve('node_modules'), join(folder, 'node_modules'));
  await bundleHandler(join(folder, 'lambda/directive.ts'), join(folder, 'out'));
  return join(folder, 'out/index.js');
}

/** The release's own code, in a process of its own, on today's tables and queue. */
export function releaseSuite(rig) {
  const old = {};
  beforeAll(async () => {
    if (!hasRelease) return;
    const bundle = await bundleOfRelease();
    for (const region of ['NA', 'EU'])
      old[region] = await startLambda(bundle, rig.system.lambdas.hostFor('directive', region).env);
  }, 120_000);
  afterAll(() => {
    for (const lambda of Object.values(old)) lambda.kill();
  });

  testWithRelease('an old Lambda abroad links and commands after the home stack is upgraded', async () => {
    const { alexa, login, lwa } = rig.system;
    const account = alexa.accounts.add('EU', login.signIn('early'));
    const linked = await old.EU.invoke(acceptGrant(account.makerToken, lwa.issueCode(account)));
    expect(nameOf(linked)).toBe('AcceptGrant.Response');
    const customer = await new Customer(rig, 'early', account).owns('lamp');
    const turnOn = { endpointId: 'lamp', namespace: 'Alexa.PowerController', name: 'TurnOn' };
    expect(nameOf(await old.EU.invoke(toEndpoint(account.makerToken, turnOn)))).toBe('Response');
    await rig.drain();
    expect(customer.alexaSees('lamp')).toMatchObject({ powerState: 'ON' });

    // Its own stack follows.
    expect(nameOf(await customer.say('lamp', 'PowerController.TurnOff'))).toBe('Response');
    expect((await customer.status()).grants).toMatchObject([{ region: 'EU', status: 'active' }]);
  });

  testWithRelease(
    'a home that is rolled back first takes commands, and stores no grant for the wrong gateway',
    async () => {
      const { aws, alexa } = rig.system;
      const customer = await (await rig.customer({ region: 'EU' })).owns('lamp');
      const { functionNamed } = aws;
      aws.functionNamed = () => old.NA.invoke;
      try {
        expect(nameOf(await customer.say('lamp', 'PowerController.TurnOn'))).toBe('Response');
        const { answer } = await alexa.link(customer.account.makerToken, 'EU');
        expect(errorOf(answer)).toBe('INVALID_DIRECTIVE');
        expect((await customer.status()).grants).toMatchObject([{ region: 'EU' }]);
      } finally {
        aws.functionNamed = functionNamed;
      }
    },
  );
}
