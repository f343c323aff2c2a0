import { readFileSync, statSync } from 'node:fs';
import { afterEach, beforeEach, expect, test } from '@jest/globals';
import { HOUR, MINUTE } from '../../../protocol/durations.ts';
import { json } from '../../../simulator/http/messages.ts';
import { statusesOf } from '../../support/customer.ts';
import { answerWith, failAws, holdAnswer } from '../../support/faults.ts';
import { changedIn } from '../../support/system.ts';

export function importSuite(rig, operator) {
  const WRITE = { caller: 'admin', action: 'UpdateItem' };
  const earlier = operator.earlierCustomer;
  const table = () => rig.system.aws.tables.scan('grants');

  /** An hour on, so that it takes the stored refresh token. */
  async function expectEventsToReach(...customers) {
    const [first] = customers;
    await first.owns('lamp');
    await first.afterResync();
    rig.clock.advance(HOUR);
    await first.post('lamp', { powerState: 'ON' });
    for (const customer of customers)
      expect(changedIn((await customer.reports()).at(-1))).toEqual({ powerState: 'ON' });
  }

  function allowOnly(MAX_GRANTS) {
    rig.system.lambdas.redeploy({ MAX_GRANTS });
  }

  // The harshest that Amazon could be.
  beforeEach(() => {
    rig.system.lwa.retiresRefreshTokens = 'at once';
  });
  afterEach(() => {
    rig.system.lwa.retiresRefreshTokens = 'once the next is used';
    if (rig.system.lambdas.settings.MAX_GRANTS !== 5) allowOnly(5);
  });

  test('imported grants carry events, and a second run changes nothing', async () => {
    const european = earlier({ region: 'EU' });
    const partner = earlier({ userId: european.userId });
    const file = operator.fileOf([european, partner, european]);
    expect(await operator.import(file)).toMatchObject({
      exitCode: 0,
      verdicts: ['imported', 'imported', 'duplicate'],
    });
    await expectEventsToReach(european, partner);

    const [before, refreshes] = [await table(), rig.calls('lwa').length];
    expect((await operator.import(file)).verdicts).toEqual(['already-there', 'already-there', 'duplicate']);
    expect(await table()).toEqual(before);
    expect(JSON.stringify(before)).not.toContain('Atzr|');
    expect(rig.calls('lwa')).toHaveLength(refreshes);
  });

  test('a dry run writes nothing and asks Amazon nothing', async () => {
    const replaced = earlier({ userId: (await rig.customer()).userId });
    await rig.reset();
    const { verdicts, stderr } = await operator.import([earlier(), replaced], '--dry-run');
    expect(verdicts).toEqual(['would-import', 'newer-grant']);
    expect(stderr).toContain('Nothing was changed');
    expect(rig.calls('lwa')).toEqual([]);
    expect(rig.awsCalls.filter(({ action }) => !/^(Get|Query)/.test(action))).toEqual([]);
  });

  test('it says when a user has no devices, and imports their token all the same', async () => {
    const [furnished, bare, emptied] = [1, 2, 3].map(() => operator.earlierCustomer());
    await Promise.all([furnished.put('lamp'), emptied.put('lamp')]);
    await rig.api('DELETE', emptied.path('lamp'));
    const { lines, verdicts, stderr, exitCode } = await operator.import([furnished, bare, emptied]);
    expect([verdicts, exitCode]).toEqual([Array(3).fill('imported'), 0]);
    const warning = ['This user has no devices here.'];
    expect(lines.map(({ warnings }) => warnings)).toEqual([undefined, warning, warning]);
    expect(stderr).toContain('2 of them for a user with no devices');
  });

  test('a devices table that is down costs no token its import', async () => {
    failAws(rig, { action: 'Query' });
    const { lines } = await operator.import([operator.earlierCustomer()]);
    expect(lines).toEqual([{ line: 2, userId: expect.any(String), verdict: 'imported' }]);
  });

  test('each line has its verdict, and a terminal shows progress', async () => {
    const [good, gone] = [earlier({ userId: 'good' }), earlier({ userId: 'gone' })];
    await rig.system.alexa.disableSkill(gone.account);
    const file = operator.file(`user,token\ngood,${good.token}\n\ngone,${gone.token}\nempty,\n`);
    const args = ['--url', operator.runner.url, 'import', file, '--region', 'na'];
    const { stdout, stderr, exitCode } = await operator.run(args, { isTTY: true });
    expect(stdout.replace(/ +/g, ' ').split('\n')).toEqual([
      'line 2 imported good',
      ' Warning: This user has no devices here.',
      'line 4 revoked gone LWA answered 400, invalid_grant.',
      ' Warning: This user has no devices here.',
      'line 5 invalid empty It has no refresh token.',
      '',
    ]);
    expect(stderr).toMatch(/0 of 3 rows.*1 imported, 1 revoked, 1 invalid\./s);
    expect(exitCode).toBe(1);
    expect(await gone.status()).toEqual({ linked: false, grants: [] });
    expect((await operator.run([...args, '--csv'])).stdout).toMatch(
      /^line,userId,verdict,detail\n2,good,already-there,"Warning: This user has no devices here."\n/,
    );
  });

  test('a newer grant stays as it is, and --alongside adds to it', async () => {
    const linked = await rig.customer();
    const [newer] = (await linked.status()).grants;
    const old = earlier({ userId: linked.userId });
    expect(await operator.import([old])).toMatchObject({ exitCode: 0, verdicts: ['newer-grant'] });
    expect((await linked.status()).grants).toEqual([newer]);
    expect((await operator.import([old], '--alongside')).verdicts).toEqual(['imported']);
    await expectEventsToReach(linked, old);
  });

  test('a full user loses no grant and spends no token, and an ended grant makes room', async () => {
    allowOnly(1);
    const first = earlier();
    const second = earlier({ userId: first.userId });
    expect((await operator.import([first, second])).verdicts).toEqual(['imported', 'no-room']);
    expect(rig.calls('lwa')).toHaveLength(1);

    await rig.system.alexa.disableSkill(first.account);
    await first.owns('fan');
    expect((await operator.import([first, second])).verdicts).toEqual(['revoked', 'imported']);
    await expectEventsToReach(second);
  });

  test('a link that takes the last place during the refresh stays, and the new token is handed back', async () => {
    allowOnly(1);
    const old = earlier();
    const refresh = holdAnswer(rig.system.lwa.service);
    const importing = operator.import([old]);
    await refresh.arrived;
    const linked = await rig.customer({ userId: old.userId });
    refresh.release();
    expect(await importing).toMatchObject({
      verdicts: ['failed'],
      stderr: expect.stringContaining('.unsaved.jsonl'),
    });
    await expectEventsToReach(linked);
  });

  test('no token is spent while the table takes no writes', async () => {
    const customer = earlier();
    failAws(rig, WRITE);
    expect(await operator.import([customer])).toMatchObject({ exitCode: 1, verdicts: ['failed'] });
    expect(rig.calls('lwa')).toEqual([]);
    rig.mend();
    expect((await operator.import([customer])).verdicts).toEqual(['imported']);
  });

  /** Runs an import in which the table fails from the moment that LWA has rotated the token. */
  async function importWithOutage(file, outage) {
    rig.clock.skipsEverySleep = true;
    rig.system.lwa.service.interceptor = (_request, proceed) => {
      failAws(rig, WRITE, outage);
      return proceed();
    };
    const result = await operator.import(file);
    rig.mend();
    return result;
  }

  test.each([{ times: 1 }, { times: 1, afterEffect: true }])(
    'a rotated token is stored after %j',
    async (outage) => {
      const customer = earlier();
      expect((await importWithOutage([customer], outage)).verdicts).toEqual(['imported']);
      expect(await statusesOf(customer)).toEqual(['active']);
    },
  );

  test('a rotated token that cannot be stored is sealed in a file, which imports for its own user only', async () => {
    const customer = earlier();
    const file = operator.fileOf([customer]);
    const unsaved = `${file}.unsaved.jsonl`;
    expect(await importWithOutage(file)).toMatchObject({
      exitCode: 1,
      stderr: expect.stringContaining(unsaved),
    });
    const text = readFileSync(unsaved, 'utf8');
    expect(text).not.toContain('Atzr|');
    expect(statSync(unsaved).mode & 0o077).toBe(0);

    rig.clock.advance(2 * MINUTE);
    expect((await operator.import(operator.file(text.replace(customer.userId, 'thief')))).verdicts).toEqual([
      'failed',
    ]);
    expect((await operator.import(unsaved)).verdicts).toEqual(['imported']);
    expect((await operator.import(file)).verdicts).toEqual(['already-there']);
    await expectEventsToReach(customer);
  });

  test('two imports at once refresh a token once', async () => {
    const customer = earlier();
    const refresh = holdAnswer(rig.system.lwa.service);
    const first = operator.import([customer]);
    await refresh.arrived;
    expect((await operator.import([customer])).lines).toMatchObject([
      { detail: expect.stringContaining('Another import') },
    ]);
    refresh.release();
    expect((await first).verdicts).toEqual(['imported']);
    expect(rig.calls('lwa')).toHaveLength(1);
  });

  test.each([
    [json(500, {}), 'failed', 'safe to run this again'],
    [json(401, { error: 'invalid_client' }), 'failed', 'Permissions page'],
    [json(400, { error: 'invalid_grant' }), 'revoked', "Another skill's credentials"],
  ])('after LWA answers %j the token can be tried again at once', async (reply, verdict, advice) => {
    const customer = earlier();
    answerWith(rig.system.lwa.service, reply);
    const { verdicts, stdout, stderr } = await operator.import([customer]);
    expect(verdicts).toEqual([verdict]);
    expect(stdout + stderr).toContain(advice);
    expect((await operator.import([customer])).verdicts).toEqual(['imported']);
  });

  test('an outage stops the run after one batch, and the next run goes through both', async () => {
    const file = operator.fileOf(Array.from({ length: 27 }, () => earlier()));
    failAws(rig, { caller: 'admin', service: 'dynamodb' });
    expect((await operator.import(file)).stderr).toMatch(/Stopped.*25 failed, 2 not-tried/s);
    rig.mend();
    expect((await operator.import(file, '--dry-run')).verdicts).toEqual(Array(27).fill('would-import'));
  });

  test('a slow batch starts no line after its first minute', async () => {
    const first = earlier();
    const refresh = holdAnswer(rig.system.lwa.service);
    const importing = operator.import([first, earlier({ userId: first.userId })]);
    await refresh.arrived;
    rig.clock.advance(MINUTE);
    expect((await importing).lines[1].detail).toContain('ran out of time');
    expect(rig.calls('lwa')).toHaveLength(1);
    refresh.release();
  });

  test('a wrong region is put right by importing again', async () => {
    const customer = earlier({ region: 'EU' });
    const file = operator.file(`${customer.userId},${customer.token}`);
    await operator.import(file, '--region', 'NA');
    rig.clock.advance(10 * MINUTE);
    await customer.owns('fan');
    expect(await statusesOf(customer)).toEqual(['suspended']);

    expect((await operator.import(file, '--region', 'EU', '--dry-run')).verdicts).toEqual([
      'would-correct-region',
    ]);
    expect((await operator.import(file, '--region', 'EU')).verdicts).toEqual(['region-corrected']);
    await customer.owns('heater');
    expect(customer.alexaSees('fan')).toMatchObject({ brightness: 50 });
  });

  test('a user who is being erased gets no grant', async () => {
    const { userId } = await rig.customer();
    await rig.api('DELETE', `/v1/users/${userId}`);
    expect((await operator.import([earlier({ userId })])).verdicts).toEqual(['being-erased']);
  });
}
