import { type AlexaRegion, LAMBDA_REGIONS } from '../../protocol/alexa/regions.ts';
import { parseInput } from '../../protocol/invalid-input.ts';
import { TimedClient } from '../account-linking/exchange.ts';
import { KeyRing } from '../grants/key-ring.ts';
import { type MonitorStatus, monitorRequestSchema } from '../monitor/contract.ts';
import { Monitor } from '../monitor/monitor.ts';
import { SkillEndpoints } from '../monitor/skill-endpoints.ts';
import { TestLinkStore } from '../monitor/test-link-store.ts';
import { type Invoke, invokerOf } from '../platform/aws/invoke.ts';
import { Table } from '../platform/aws/table.ts';
import type { Host } from './host.ts';
import { wirePlatform } from './platform.ts';
import { readSettings } from './settings.ts';

export type MonitorLambda = (event: unknown) => Promise<MonitorStatus>;

interface MonitorHost extends Host {
  /** @default Lambda's Invoke API */
  readonly invokerFor?: (region: AlexaRegion) => Invoke;
}

export function wireMonitor(host: MonitorHost): MonitorLambda {
  const settings = readSettings('monitor', host.env);
  const { env, clock, http, dynamodb, secrets, telemetry } = wirePlatform(host, settings);
  const { accounts, regions } = settings.LINK_MONITOR;
  // Every region's endpoint has the same name and alias as the home region's.
  const { invokerFor = (region) => invokerOf(settings.HOME_ALIAS, LAMBDA_REGIONS[region], env, clock) } =
    host;
  const monitor = new Monitor({
    accounts,
    store: new TestLinkStore({
      table: new Table(dynamodb, settings.GRANTS_TABLE, clock),
      keyRing: new KeyRing(secrets, settings.KEY_RING_SECRET),
      clock,
    }),
    timedClient: new TimedClient('link monitor', clock, http),
    endpoints: new SkillEndpoints(
      regions.map((region) => ({ region, invoke: invokerFor(region) })),
      clock,
    ),
    clock,
    telemetry,
  });
  return async (event) => {
    const request = parseInput(monitorRequestSchema, event);
    if (request.action === 'link') return monitor.link(request);
    return request.action === 'run' ? monitor.run() : monitor.status();
  };
}
