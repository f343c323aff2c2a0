import { describe, expect, test } from '@jest/globals';
import { json } from '../../../simulator/http/messages.ts';
import { never } from '../../support/system.ts';
import {
  amazon,
  answering,
  deploy,
  deployAndTrust,
  EXPIRED,
  hasSeen,
  INVALID,
  inSeconds,
  introspection,
  MINUTE,
  MODES,
  opaque,
  outcomeOf,
  rig,
  SECOND,
  second,
  signed,
  signing,
  tokenFor,
  tokenFrom,
} from './support/servers.ts';

const FAILED = 'INTERNAL_ERROR';
const [{ kid }] = (await (await fetch(signing.jwksUrl)).json()).keys;
const [wrongKey] = (await (await fetch(second.jwksUrl)).json()).keys;

/** Has the server of this mode refuse any token, in each request for which `isBad()` is true. */
function refuseWhile(mode, isBad) {
  const refuse = {
    jwt: answering(200, { keys: [{ ...wrongKey, kid }] }),
    introspection: answering(200, { active: false }),
    userinfo: answering(401, { error: 'invalid_token' }),
  }[mode];
  signing.tamper = opaque.tamper = (ctx, next) => (isBad() ? refuse(ctx) : next());
  amazon.service.interceptor = (_request, proceed) =>
    isBad() ? json(400, { error: 'invalid_token' }) : proceed();
}

async function twice(token) {
  const first = await outcomeOf(token);
  rig.clock.advance(31 * SECOND);
  return [first, await outcomeOf(token)];
}

describe.each(Object.keys(MODES))('%s', (mode) => {
  /** Alice speaks in each of two bad spells, which last for so many requests. Bob speaks in between. */
  async function twoSpells(requests) {
    await deployAndTrust(mode);
    const token = await tokenFor(mode);
    let left = 0;
    refuseWhile(mode, () => left-- > 0);
    const outcomes = [];
    for (const _spell of [1, 2]) {
      const ofBob = await tokenFor(mode, 'bob');
      left = requests;
      // The keys are fetched, and so can be wrong, only when a signature does not fit the known ones.
      if (mode === 'jwt')
        await outcomeOf(await signed({}, { kid: 'has the keys fetched' })).then(() => left++);
      outcomes.push(await outcomeOf(token));
      left = 0;
      expect(await outcomeOf(ofBob)).toBe('bob');
      rig.clock.advance(31 * SECOND);
    }
    return [...outcomes, await outcomeOf(token)];
  }

  test('a server that refuses all tokens for a moment, twice, 31 s apart, does not unlink who speaks both times', async () => {
    expect(await twoSpells(Infinity)).toEqual([FAILED, FAILED, 'alice']);
  });

  test('nor does it if each bad spell ends right after the refusal', async () => {
    expect(await twoSpells(1)).toEqual([FAILED, FAILED, 'alice']);
  });
});

describe('the control check', () => {
  test('fails if the server goes bad again right after it accepted the control token', async () => {
    await deployAndTrust('introspection');
    const token = await tokenFrom(opaque);
    for (const _spell of [1, 2]) {
      let request = 0;
      refuseWhile('introspection', () => ++request !== 2);
      expect(await outcomeOf(token)).toBe(FAILED);
      rig.clock.advance(31 * SECOND);
    }
  });

  test('keeps a refusal in a bad spell from counting against a token that a refresh later retires', async () => {
    await deployAndTrust('introspection');
    const token = await tokenFrom(opaque);
    opaque.tamper = answering(200, { active: false });
    await outcomeOf(token);
    opaque.tamper = undefined;
    await outcomeOf(await tokenFrom(opaque, 'bob'));
    rig.clock.advance(MINUTE);
    opaque.revoke(token);
    expect(await twice(token)).toEqual([FAILED, INVALID]);
  });

  test('is not repeated for a refusal that was asked for within the 30 s, however late it comes', async () => {
    await deployAndTrust('introspection');
    await outcomeOf('revoked-long-ago');
    rig.clock.advance(28 * SECOND);
    opaque.requests = [];
    opaque.tamper = (_ctx, next) => {
      rig.clock.advance(3 * SECOND);
      opaque.tamper = undefined;
      return next();
    };
    expect([await outcomeOf('revoked-long-ago'), opaque.requests.length]).toEqual([FAILED, 1]);
  });

  test('passes over a control token that has been revoked meanwhile', async () => {
    await deployAndTrust('introspection');
    const newest = await tokenFrom(opaque);
    await outcomeOf(newest);
    opaque.revoke(newest);
    expect(await twice('revoked-long-ago')).toEqual([FAILED, INVALID]);
  });

  test('fails while the only control token has expired, and passes once there is another', async () => {
    deploy([MODES.jwt()]);
    const token = await signed({ exp: inSeconds(-3600) });
    await outcomeOf(await signed({ sub: 'bob' }));
    await outcomeOf(token);
    expect(await outcomeOf(await signed({ sub: 'bob', exp: inSeconds(-40) }))).toBe('bob');
    rig.clock.advance(31 * SECOND);
    expect(await outcomeOf(token)).toBe(FAILED);
    await outcomeOf(await tokenFrom(signing, 'bob'));
    expect(await outcomeOf(token)).toBe(EXPIRED);
  });

  test('of a JWT needs a token that came after the first refusal, since the issuer is not asked', async () => {
    await deployAndTrust('jwt');
    rig.clock.advance(SECOND);
    expect(await twice(await signed({ exp: inSeconds(-3600) }))).toEqual([FAILED, FAILED]);
  });

  test("ends at the directive's deadline, and then unlinks nobody", async () => {
    await deployAndTrust('introspection');
    await outcomeOf('revoked-long-ago');
    rig.clock.advance(31 * SECOND);
    let request = 0;
    opaque.tamper = (_ctx, next) => {
      if (++request === 1) return next();
      rig.clock.advance(4 * SECOND);
      return never();
    };
    expect([await outcomeOf('revoked-long-ago'), request]).toEqual([FAILED, 2]);
    expect(rig.logs('A maker token could not be checked').at(-1).reason).toBe('unconfirmed-refusal');
  });

  test('sends a control token only to the server that accepted it, and neither logs nor stores it', async () => {
    deploy([introspection(), introspection({ url: second.introspectionUrl, userPrefix: 'b:' })]);
    const controls = [await tokenFrom(opaque), await tokenFrom(second)];
    for (const control of controls) await outcomeOf(control);
    opaque.requests = [];
    second.requests = [];
    expect(await twice('revoked-long-ago')).toEqual([FAILED, INVALID]);
    expect(controls.map((control) => [hasSeen(opaque, control), hasSeen(second, control)])).toEqual([
      [true, false],
      [false, true],
    ]);
    const written = JSON.stringify([rig.lines, rig.awsCalls]);
    expect(controls.filter((control) => written.includes(control))).toEqual([]);
  });
});

describe('one customer who sends several stale tokens counts once, and changes no verdict on others', () => {
  test('where the tokens were once accepted', async () => {
    await deployAndTrust('introspection');
    const stale = [];
    for (let n = 0; n < 5; n++) stale.push(await tokenFrom(opaque));
    for (const token of stale) await outcomeOf(token);
    for (const token of stale) opaque.revoke(token);
    rig.clock.advance(MINUTE);
    for (const token of stale) expect(await outcomeOf(token)).toBe(FAILED);
    expect(rig.metric('ManyRefusals')).toBe(0);
    expect(await twice('revoked-long-ago')).toEqual([FAILED, INVALID]);
  });

  test('where the tokens name their user', async () => {
    await deployAndTrust('jwt');
    for (let n = 0; n < 5; n++) await outcomeOf(await signed({ exp: inSeconds(-3600), jti: `${n}` }));
    const ofCarol = await signed({ sub: 'carol', exp: inSeconds(-3600) });
    await outcomeOf(ofCarol);
    await outcomeOf(await tokenFrom(signing, 'bob'));
    rig.clock.advance(31 * SECOND);
    expect([await outcomeOf(ofCarol), rig.metric('ManyRefusals')]).toEqual([EXPIRED, 0]);
  });
});
