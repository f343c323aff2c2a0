import type { ShadowSettings } from '../../../protocol/maker/shadow/keys.ts';
import type { LinkStore } from '../../grants/link-store.ts';
import type { Outbox } from '../../outbox/outbox.ts';
import type { ConnectAws } from '../../platform/aws/connect.ts';
import type { Table } from '../../platform/aws/table.ts';
import type { Clock } from '../../platform/clock.ts';
import type { Telemetry } from '../../platform/telemetry.ts';
import type { DeviceCloud } from '../cloud/device-cloud.ts';
import { IotCore, iotClient } from '../cloud/iot.ts';
import type { DeviceStore } from '../device-store.ts';
import type { DeviceUpdater } from '../device-updater.ts';
import type { LateCommands } from '../late-commands.ts';
import type { Owners } from '../ownership/owners.ts';
import { DesiredWrites } from './desired-writes.ts';
import { ShadowClient } from './shadow-client.ts';
import { ShadowCloud } from './shadow-cloud.ts';
import { ShadowDevices } from './shadow-devices.ts';
import { ShadowReports } from './shadow-reports.ts';
import { TakeBack } from './take-back.ts';

/** All that a deployment of the kind `shadow` adds to its Lambdas. */
export interface Shadows {
  readonly cloud: DeviceCloud;
  readonly devices: ShadowDevices;
  readonly reports: ShadowReports;
  readonly takeBack: TakeBack;
}

/** Loads them on demand. */
export type LoadShadows = () => Promise<Shadows>;

export interface ShadowDependencies {
  readonly aws: ConnectAws;
  readonly table: Table;
  readonly owners: Owners;
  readonly devices: DeviceStore;
  readonly updater: DeviceUpdater;
  readonly links: LinkStore;
  readonly lateCommands: LateCommands;
  readonly outbox: Outbox;
  readonly clock: Clock;
  readonly telemetry: Telemetry;
}

export function createShadows(
  deps: ShadowDependencies,
  settings: ShadowSettings & { readonly endpoint: string; readonly topicPrefix: string },
): Shadows {
  const client = new ShadowClient(iotClient(deps.aws, settings.endpoint), deps.clock);
  const stores = { ...deps, settings, client, writes: new DesiredWrites(deps.table) };
  const parts = { ...stores, takeBack: new TakeBack(stores) };
  const reports = new ShadowReports(parts);
  return {
    cloud: new ShadowCloud({ ...parts, topics: new IotCore({ ...deps, ...settings }) }),
    devices: new ShadowDevices({ ...parts, reports }),
    reports,
    takeBack: parts.takeBack,
  };
}
