import { DeviceQuota } from '../devices/device-quota.ts';
import { DeviceStore } from '../devices/device-store.ts';
import { DeviceUpdater } from '../devices/device-updater.ts';
import { Households } from '../devices/households/households.ts';
import { ShareStore } from '../devices/households/share-store.ts';
import { SharedEntries } from '../devices/households/shared-entries.ts';
import { LateCommands } from '../devices/late-commands.ts';
import { Owners } from '../devices/ownership/owners.ts';
import { Registry } from '../devices/registry.ts';
import { Remover } from '../devices/remover.ts';
import { ReportJobs } from '../devices/report-jobs.ts';
import { MessageStore } from '../outbox/message-store.ts';
import { Outbox } from '../outbox/outbox.ts';
import { Queue } from '../outbox/queue.ts';
import { Table } from '../platform/aws/table.ts';
import type { Platform } from './platform.ts';
import type { Settings } from './settings.ts';

/** The devices table and the queue. */
export interface DeviceStorage {
  readonly table: Table;
  readonly queue: Queue;
  readonly messageStore: MessageStore;
  readonly outbox: Outbox;
  readonly devices: DeviceStore;
  readonly jobs: ReportJobs;
  readonly updater: DeviceUpdater;
  readonly quota: DeviceQuota;
  readonly owners: Owners;
  readonly remover: Remover;
  readonly registry: Registry;
  readonly sharedEntries: SharedEntries;
  readonly households: Households;
  readonly lateCommands: LateCommands;
}

export function wireDeviceStorage(
  { aws, dynamodb, links, clock, telemetry }: Platform,
  settings: Pick<Settings<'ingest'>, 'DEVICES_TABLE' | 'QUEUE_URL'>,
): DeviceStorage {
  const table = new Table(dynamodb, settings.DEVICES_TABLE, clock);
  const queue = new Queue(aws, settings.QUEUE_URL);
  const messageStore = new MessageStore(table, clock);
  const outbox = new Outbox({ queue, messageStore, clock, telemetry });
  const devices = new DeviceStore({ table, clock });
  const jobs = new ReportJobs(outbox, clock);
  const updater = new DeviceUpdater({ devices, jobs, clock, telemetry });
  const quota = new DeviceQuota(table, clock);
  const shares = new ShareStore({ table, outbox, clock });
  const sharedEntries = new SharedEntries({ devices, jobs, shares, links, clock });
  const owners = new Owners({ table, outbox, clock });
  const remover = new Remover({ devices, updater, quota, shares, owners, links });
  return {
    table,
    queue,
    messageStore,
    outbox,
    devices,
    jobs,
    updater,
    quota,
    owners,
    remover,
    registry: new Registry({ devices, updater, quota, sharedEntries, owners, remover }),
    sharedEntries,
    households: new Households({ devices, jobs, shares, sharedEntries, links, outbox, clock }),
    lateCommands: new LateCommands(table),
  };
}
