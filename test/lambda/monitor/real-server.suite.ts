import { afterAll, describe, expect, it } from '@jest/globals';
import { addMonitorCommand } from '../../../cli/monitor.ts';
import { RUN_EVENT, RUN_INTERVAL } from '../../../lambda/monitor/schedule.ts';
import { wireMonitor } from '../../../lambda/wiring/monitor.ts';
import { HOUR } from '../../../protocol/durations.ts';
import { toProbe } from '../../../protocol/probe.ts';
import { discover } from '../../../simulator/amazon/directives.ts';
import { runCommand } from '../../cli/support/command-line.ts';
import { ALEXA, BACKEND, startOidcServer } from '../../support/oidc-server.ts';
import { errorOf, useSystem } from '../../support/system.ts';

export function realServerSuite() {
  describe('against oidc-provider, through the commands and the real handlers', () => {
    const servers = {};
    const rig = useSystem(async () => {
      servers.sound = await startOidcServer({ rotationGrace: 60 });
      servers.strict = await startOidcServer({ rotationGrace: 0 });
      const entry = ([name, { introspectionUrl: url }]) => ({
        kind: 'introspection',
        url,
        credentialsSecretId: 'introspection',
        userPrefix: `${name}:`,
      });
      return {
        engines: true,
        secrets: { introspection: JSON.stringify(BACKEND) },
        identity: { servers: Object.entries(servers).map(entry) },
      };
    });
    afterAll(() => Promise.all(Object.values(servers).map((server) => server.close())));

    /** Deploys a monitor with one marked account, and gives its run and its command. */
    function deploy(name, regions) {
      const { lambdas, aws } = rig.system;
      const accounts = [{ name, tokenUrl: servers[name].tokenUrl, mayRevoke: true }];
      lambdas.redeploy({ LINK_MONITOR: { accounts, regions } });
      const invokerFor = (region) => (invocation) => lambdas.directive(invocation.payload, region);
      // The local Invoke API has only the home region's Lambda.
      const monitor = wireMonitor({
        ...lambdas.hostFor('monitor'),
        ...(regions.length > 1 && { invokerFor }),
      });
      const { functionNamed } = aws;
      aws.functionNamed = (wanted) => (wanted === 'Acme-monitor' ? monitor : functionNamed(wanted));
      Object.assign(process.env, {
        AWS_ENDPOINT_URL_LAMBDA: aws.service.url,
        AWS_ACCESS_KEY_ID: 'operator',
        AWS_SECRET_ACCESS_KEY: 'local',
      });
      return {
        async run(after = RUN_INTERVAL) {
          rig.clock.advance(after);
          await monitor(RUN_EVENT);
        },
        async command(args, env = {}) {
          const target = ['--function', 'Acme-monitor', '--aws-region', 'us-east-1'];
          const result = await runCommand(addMonitorCommand, ['monitor', ...args, ...target], {
            clock: rig.clock,
            env: { DOCTOR_CLIENT_SECRET: ALEXA.clientSecret, ...env },
            openBrowser: async (url) => (await fetch(await servers[name].browse(url, 'tester'))).text(),
          });
          const printed = JSON.stringify([result, rig.lines]);
          const secrets = [...servers[name].issued, ALEXA.clientSecret];
          expect(secrets.filter((secret) => printed.includes(secret))).toEqual([]);
          return result;
        },
      };
    }

    const metricNames = () =>
      new Set(rig.lines.flatMap((line) => JSON.parse(line)._aws?.CloudWatchMetrics[0].Metrics[0].Name ?? []));

    it("links by a login, passes a sound server, and leaves no trace among customers' metrics and items", async () => {
      const { run, command } = deploy('sound', ['NA', 'EU', 'FE']);
      const login = [
        '--authorize-url',
        servers.sound.authorizeUrl,
        '--redirect-uri',
        'http://127.0.0.1:0/callback',
      ];
      const link = (name) => command(['link', name, '--client-id', 'alexa', ...login]);
      expect((await link('suond')).error).toBe('the deployed linkMonitor has no account suond, only sound');
      expect(await link('sound')).toMatchObject({
        exitCode: 0,
        stdout: expect.stringContaining('is linked'),
      });
      expect((await link('sound')).error).toContain('Pass --replace');
      await run();
      await run(HOUR - RUN_INTERVAL);

      const { stdout, exitCode } = await command(['status', '--json']);
      const { checks } = JSON.parse(stdout).accounts[0];
      const unknown = checks.filter(({ status }) => status !== 'pass').map(({ id, status }) => [id, status]);
      expect(unknown).toEqual([
        ['refresh-token-ttl', 'unknown'],
        ['inactivity-expiry', 'unknown'],
      ]);
      expect(checks.find(({ id }) => id === 'discovery').saw).toMatch(
        /NA answered.*EU answered.*FE answered/,
      );
      expect(exitCode).toBe(0);
      expect(metricNames()).toEqual(new Set(['BrokenLinkRules']));
      const writes = rig.awsCalls.filter(({ action }) => /Update|Send/.test(action));
      expect(new Set(writes.map(({ input }) => input.Key.pk.S))).toEqual(new Set(['monitor']));

      rig.clock.advance(HOUR);
      expect(await command(['status'])).toMatchObject({
        exitCode: 1,
        stdout: expect.stringContaining('STOPPED'),
      });
    });

    it('links by a refresh token, and catches rotation with no grace', async () => {
      const { run, command } = deploy('strict', ['NA']);
      const link = (DOCTOR_REFRESH_TOKEN) =>
        command(['link', 'strict', '--client-id', 'alexa'], { DOCTOR_REFRESH_TOKEN });
      expect((await link('made-up')).error).toContain('got 400 invalid_grant');
      await link((await servers.strict.signIn('tester')).refresh_token);
      await run();
      const { stdout, exitCode } = await command(['status']);
      expect(stdout).toMatch(/^strict: linked \d minutes ago at .*, refreshed /);
      expect(stdout).toMatch(/BROKEN +rotation-grace .*\n +Customers: .*unlinked\.\n +When: /);
      expect(stdout).toContain('NA refused the token');
      expect(exitCode).toBe(1);
      expect(metricNames()).toEqual(new Set(['BrokenLinkRules']));
    });

    it("never lets a probe's token confirm a customer's refusal, nor gets a credential error itself", async () => {
      const { sound } = servers;
      rig.system.lambdas.redeploy({
        IDENTITY: { servers: rig.system.lambdas.settings.IDENTITY.servers.slice(0, 1) },
      });
      const good = discover((await sound.signIn('tester')).access_token);
      const twice = async (control, refused) => {
        await rig.system.lambdas.directive(control, 'NA');
        await rig.system.lambdas.directive(refused, 'NA');
        rig.clock.advance(31_000);
        return errorOf(await rig.system.lambdas.directive(refused, 'NA'));
      };
      expect(await twice(toProbe(good), discover('revoked-1'))).toBe('INTERNAL_ERROR');
      expect(await twice(good, toProbe(discover('revoked-2')))).toBe('INTERNAL_ERROR');
      expect(await twice(good, discover('revoked-3'))).toBe('INVALID_AUTHORIZATION_CREDENTIAL');
    });
  });
}
