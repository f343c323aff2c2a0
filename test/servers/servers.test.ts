import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { errorOf, nameOf, useSystem } from '../support/system.ts';
import { CLIENT, recipe, startSite } from './support/sites.ts';

const DJANGO = recipe('Django OAuth Toolkit');
const DOORKEEPER = recipe('Doorkeeper');
/** The least with which Doorkeeper can serve a skill at all: a refresh token and a scope. */
const STOCK_DOORKEEPER = 'use_refresh_token; default_scopes :devices';
const SETTINGS = {
  django: ['django', ''],
  djangoRecipe: ['django', DJANGO.settings],
  djangoWithPkce: ['django', `${DJANGO.settings}\nOAUTH2_PROVIDER["PKCE_REQUIRED"] = True`],
  doorkeeper: ['doorkeeper', STOCK_DOORKEEPER],
  doorkeeperRecipe: ['doorkeeper', DOORKEEPER.settings],
};
const sites = {};

beforeAll(async () => {
  for (const [name, [product, settings]] of Object.entries(SETTINGS))
    sites[name] = await startSite(product, settings);
});
afterAll(() => Promise.all(Object.values(sites).map((site) => site.stop())));

describe("the doctor's verdicts", () => {
  const reports = {};
  const idsWith = (checks, status) => Object.keys(checks).filter((id) => checks[id].status === status);
  const asInGuide = (checks, { origin }) =>
    checks['user-claim'].identityServer.replace(origin, 'https://login.example.com');

  // Side by side, as most of them wait out a grace period of 30 s.
  beforeAll(async () => {
    const introspecting = (site, ...flags) =>
      site.doctor('--introspection-url', site.url.introspection, ...flags);
    const { django, djangoRecipe, djangoWithPkce, doorkeeper, doorkeeperRecipe } = sites;
    const runs = {
      django: introspecting(django),
      djangoRecipe: introspecting(djangoRecipe, '--user-claim', 'username'),
      djangoWithPkce: introspecting(djangoWithPkce, '--user-claim', 'username'),
      doorkeeper: introspecting(doorkeeper),
      doorkeeperByUserinfo: doorkeeper.doctor('--userinfo-url', doorkeeper.url.userinfo),
      doorkeeperRecipe: introspecting(doorkeeperRecipe),
    };
    const checks = await Promise.all(Object.values(runs));
    for (const [index, name] of Object.keys(runs).entries()) reports[name] = checks[index];
  });

  test('stock Django OAuth Toolkit ends old tokens at once, and names the user only in username', () => {
    const checks = reports.django;
    expect(idsWith(checks, 'fail')).toEqual(['old-access-token', 'rotation-grace', 'user-claim']);
    expect(checks['old-access-token'].saw).toContain('A refresh ended the earlier access token');
    expect(asInGuide(checks, sites.django)).toBe(DJANGO.entry);
  });

  test('its recipe mends all but the old access token', () => {
    const checks = reports.djangoRecipe;
    expect(idsWith(checks, 'fail')).toEqual(['old-access-token']);
    expect(idsWith(checks, 'unknown')).toEqual(['refresh-token-ttl', 'inactivity-expiry', 'previous-server']);
    expect(idsWith(checks, 'pass')).toHaveLength(6);
    expect(asInGuide(checks, sites.djangoRecipe)).toBe(DJANGO.entry);
  });

  test('with PKCE_REQUIRED nobody could link', () => {
    expect(idsWith(reports.djangoWithPkce, 'fail')).toEqual(['old-access-token', 'pkce']);
  });

  test("stock Doorkeeper's introspection tells neither the refresh token's life nor the user", () => {
    const checks = reports.doorkeeper;
    expect(idsWith(checks, 'fail')).toEqual(['user-claim']);
    expect(checks['user-claim'].identityServer).toBeUndefined();
    expect(checks['refresh-token-ttl']).toMatchObject({
      status: 'unknown',
      saw: expect.stringContaining('cannot tell'),
    });
  });

  test('by userinfo, its old tokens die when the new access token is first used', () => {
    const checks = reports.doorkeeperByUserinfo;
    expect(idsWith(checks, 'fail')).toEqual(['old-access-token', 'rotation-grace', 'user-claim']);
    expect(checks['old-access-token'].saw).toContain('ended when the new one was used at userinfo');
    expect(checks['rotation-grace'].saw).toContain('had been used at userinfo');
    expect(checks['user-claim'].identityServer).toContain("userClaim: 'resource_owner_id'");
  });

  test('its recipe breaks no rule', () => {
    const checks = reports.doorkeeperRecipe;
    expect(idsWith(checks, 'unknown')).toEqual(['refresh-token-ttl', 'inactivity-expiry', 'previous-server']);
    expect(idsWith(checks, 'pass')).toHaveLength(7);
    expect(asInGuide(checks, sites.doorkeeperRecipe)).toBe(DOORKEEPER.entry);
  });
});

describe('a link, a command and a refresh', () => {
  const rig = useSystem({ engines: true, secrets: { credentials: JSON.stringify(CLIENT) } });
  const fromGuide =
    ({ entry }) =>
    ({ origin }) => {
      const source = entry.replace('https://login.example.com', origin);
      const { credentials, ...server } = new Function('credentials', `return ${source}`)('credentials');
      return { ...server, credentialsSecretId: credentials };
    };
  const byTokenInfo = ({ url }) => ({
    kind: 'userinfo',
    url: url.userinfo,
    acceptTokensOfAnyClient: true,
    userClaim: 'resource_owner_id',
  });

  test.each([
    ['django', 'ada', 'INTERNAL_ERROR', fromGuide(DJANGO)],
    ['djangoRecipe', 'ada', 'INTERNAL_ERROR', fromGuide(DJANGO)],
    ['doorkeeper', '7', 'INTERNAL_ERROR', byTokenInfo],
    ['doorkeeperRecipe', '7', 'Response', fromGuide(DOORKEEPER)],
  ])('%s: %s stays linked, and a directive in flight gets %s', async (name, user, inFlight, entryFor) => {
    const site = sites[name];
    const userPrefix = `${name}:`;
    rig.system.lambdas.redeploy({ IDENTITY: { servers: [{ ...entryFor(site), userPrefix }] } });
    const first = await site.signIn();
    const customer = await rig.customer({ userId: userPrefix + user, token: first.access_token });
    await customer.owns('lamp');
    const turnOnWith = async ({ access_token }) => {
      customer.account.makerToken = access_token;
      const answer = await customer.say('lamp', 'PowerController.TurnOn');
      return errorOf(answer) ?? nameOf(answer);
    };
    expect(await turnOnWith(first)).toBe('Response');

    // Past the minute for which the skill remembers a token.
    rig.clock.advance(61_000);
    const second = await site.refresh(first.refresh_token);
    const outcomes = [await turnOnWith(second), await turnOnWith(first), await turnOnWith(second)];
    expect(outcomes).toEqual(['Response', inFlight, 'Response']);
    expect(await turnOnWith(await site.refresh(second.refresh_token))).toBe('Response');
    expect(new Set(rig.cloud.commands.map(({ userId }) => userId))).toEqual(new Set([userPrefix + user]));
    expect(customer.account.skill).toBe('enabled');
  });
});
