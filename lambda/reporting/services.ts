import type { DeviceCloud } from '../devices/cloud/device-cloud.ts';
import type { DeviceQuota } from '../devices/device-quota.ts';
import type { DeviceStore } from '../devices/device-store.ts';
import type { DeviceUpdater } from '../devices/device-updater.ts';
import type { Households } from '../devices/households/households.ts';
import type { SharedEntries } from '../devices/households/shared-entries.ts';
import type { LateCommands } from '../devices/late-commands.ts';
import type { Owners } from '../devices/ownership/owners.ts';
import type { Registry } from '../devices/registry.ts';
import type { ReportJobs } from '../devices/report-jobs.ts';
import type { LoadShadows } from '../devices/shadows/shadows.ts';
import type { AccessTokens } from '../grants/access-tokens.ts';
import type { GrantEnder } from '../grants/grant-ender.ts';
import type { LinkStore } from '../grants/link-store.ts';
import type { Refresher } from '../grants/refresher.ts';
import type { Suspensions } from '../grants/suspensions.ts';
import type { Outbox } from '../outbox/outbox.ts';
import type { Table } from '../platform/aws/table.ts';
import type { CircuitBreaker } from '../platform/circuit-breaker.ts';
import type { Clock } from '../platform/clock.ts';
import type { Telemetry } from '../platform/telemetry.ts';
import type { Gateway } from './gateway.ts';

/** What the handlers of queued messages work with. */
export interface Services {
  readonly links: LinkStore;
  readonly accessTokens: AccessTokens;
  readonly refresher: Refresher;
  readonly suspensions: Suspensions;
  readonly ender: GrantEnder;
  readonly table: Table;
  readonly devices: DeviceStore;
  readonly updater: DeviceUpdater;
  readonly jobs: ReportJobs;
  readonly registry: Registry;
  readonly owners: Owners;
  readonly quota: DeviceQuota;
  readonly households: Households;
  readonly sharedEntries: SharedEntries;
  readonly lateCommands: LateCommands;
  readonly cloud: DeviceCloud;
  readonly shadows?: LoadShadows;
  readonly outbox: Outbox;
  readonly gateway: Gateway;
  readonly breaker: CircuitBreaker;
  readonly clock: Clock;
  readonly telemetry: Telemetry;
}
