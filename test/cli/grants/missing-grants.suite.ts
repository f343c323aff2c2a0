import { expect, test } from '@jest/globals';
import { HOUR, MINUTE } from '../../../protocol/durations.ts';
import { acceptGrant } from '../../../simulator/amazon/directives.ts';
import { awsCallOf } from '../../../simulator/aws/local-aws.ts';
import { json } from '../../../simulator/http/messages.ts';
import { failAws, holdAnswer, keepAnswering } from '../../support/faults.ts';
import { nameOf, until } from '../../support/system.ts';

export function missingGrantsSuite(rig, operator) {
  const isRecord = ({ caller, resource, action }) =>
    caller === 'directive' && resource === 'grants' && action === 'UpdateItem';
  const listed = async (...args) => (await operator.census(...args)).users.map(({ userId }) => userId);
  const backfill = ({ account }) =>
    rig.directive(acceptGrant(account.makerToken, rig.system.lwa.issueCode(account)), account.region);

  test('grants counts everyone, and lists those who send directives and get no events', async () => {
    await (await rig.customer({ userId: 'working', region: 'EU' })).discover();
    await operator.earlierCustomer({ userId: '=cmd("a, b")' }).discover();
    const quiet = await rig.customer({ userId: 'quiet' });
    await rig.system.alexa.disableSkill(quiet.account);
    await quiet.owns('lamp');
    const suspended = await rig.customer({ userId: 'suspended', region: 'FE' });
    rig.clock.advance(10 * MINUTE);
    keepAnswering(rig.system.gateway.service, json(403, { payload: { code: 'SKILL_DISABLED_EXCEPTION' } }));
    await suspended.owns('lamp');
    await suspended.discover();
    const leaving = await rig.customer({ userId: 'leaving' });
    await rig.api('DELETE', `/v1/users/${leaving.userId}`);

    const lastDirectiveAt = expect.stringMatching(/^\d{4}-.*Z$/);
    expect(await operator.census()).toEqual({
      counts: {
        usersWithWorkingGrant: 1,
        usersNeedingBackfill: 2,
        usersGoneQuiet: 1,
        grants: {
          NA: { active: 0, suspended: 0, revoked: 1 },
          EU: { active: 1, suspended: 0, revoked: 0 },
          FE: { active: 0, suspended: 1, revoked: 0 },
        },
        logins: [{ server: expect.stringMatching(/^introspection http/), client: 'alexa', grants: 2 }],
      },
      users: [
        { userId: '=cmd("a, b")', grant: 'none', lastDirectiveAt },
        { userId: 'suspended', grant: 'suspended', lastDirectiveAt },
      ],
    });
    expect((await operator.grants('--csv', '--all')).stdout.replace(/\d{4}-.*Z/g, 'TIME')).toBe(
      `userId,grant,lastDirectiveAt\n"'=cmd(""a, b"")",none,TIME\nquiet,revoked,\nsuspended,suspended,TIME\n`,
    );
    expect((await operator.grants()).stdout).toMatch(
      /send directives +2\n.*\nFE +0 +1 +0\n.*\nsuspended +suspended/s,
    );
  });

  test('a process records a user at most once an hour, and a user with a grant never', async () => {
    const [linked, unlinked] = [await rig.customer(), operator.earlierCustomer()];
    rig.awsCalls.length = 0;
    for (const wait of [0, 59 * MINUTE]) {
      rig.clock.advance(wait);
      await Promise.all([unlinked.discover(), unlinked.discover(), linked.discover()]);
    }
    expect(rig.awsCalls.filter(isRecord)).toHaveLength(1);
    rig.clock.advance(2 * MINUTE);
    await unlinked.discover();
    expect(rig.awsCalls.filter(isRecord)).toHaveLength(2);
    expect(rig.metric('UsersWithoutGrant')).toBe(2);
  });

  test('the command leaves while the record is being written, and the answer waits for both', async () => {
    const customer = await operator.earlierCustomer().owns('lamp');
    const record = holdAnswer(rig.system.aws.service, (request) => isRecord(awsCallOf(request)));
    const answering = customer.say('lamp', 'PowerController.TurnOn');
    await record.arrived;
    await until(() => rig.cloud.commands.length > 0);
    await until(async () => (await customer.stored('lamp')).powerState === 'ON');
    record.release();
    expect(nameOf(await answering)).toBe('Response');
    const order = rig.lines.flatMap((line) => /UsersWithoutGrant|Directive answered/.exec(line) ?? []);
    expect(order).toEqual(['UsersWithoutGrant', 'Directive answered']);
  });

  test('a record that fails or hangs does not cost the customer their answer', async () => {
    failAws(rig, { resource: 'grants', action: 'UpdateItem' });
    expect(nameOf(await operator.earlierCustomer().discover())).toBe('Discover.Response');
    expect(rig.logs('Could not check for a missing grant')).toHaveLength(1);

    const record = holdAnswer(rig.system.aws.service, (request) => isRecord(awsCallOf(request)));
    const answering = operator.earlierCustomer().discover();
    await record.arrived;
    rig.clock.advance(1000);
    expect(nameOf(await answering)).toBe('Discover.Response');
    expect(rig.metric('UsersWithoutGrant')).toBe(0);
    record.release();
    await until(() => rig.metric('UsersWithoutGrant'));
  });

  test('a burst of backfilled AcceptGrants is stored whole, and takes its users off the list', async () => {
    const household = Array.from({ length: 4 }, () => operator.earlierCustomer({ userId: 'household' }));
    const burst = Array.from({ length: 16 }, (_, n) =>
      operator.earlierCustomer({ region: ['NA', 'EU'][n % 2] }),
    );
    await household[0].discover();
    expect(await listed()).toContain('household');
    const before = (await operator.census()).counts.usersWithWorkingGrant;

    const answers = await Promise.all([...household, ...burst].map(backfill));
    expect(new Set(answers.map(nameOf))).toEqual(new Set(['AcceptGrant.Response']));
    expect((await operator.census()).counts.usersWithWorkingGrant).toBe(before + 17);
    expect((await household[0].status()).grants).toHaveLength(4);
    rig.clock.advance(HOUR);
    await household[0].discover();
    expect(await listed('--all')).not.toContain('household');
  });

  test('the list spans pages, and is not printed if one of them fails', async () => {
    const whole = await operator.census('--all');
    const { aws } = rig.system;
    let pages = 0;
    let failFrom = Infinity;
    aws.service.interceptor = (request) =>
      ++pages >= failFrom
        ? { status: 400, body: '{"__type": "SimulatedOutage"}' }
        : aws.tables.forward('Scan', JSON.stringify({ ...awsCallOf(request).input, Limit: 7 }));
    expect(await operator.census('--all')).toEqual(whole);
    expect(pages).toBeGreaterThan(3);
    failFrom = pages + 2;
    expect(await operator.grants('--csv')).toMatchObject({ exitCode: 2, stdout: '' });
  });
}
