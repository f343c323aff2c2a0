import { DeviceStore } from '../devices/device-store.ts';
import { DeviceUpdater } from '../devices/device-updater.ts';
import { ShareStore } from '../devices/households/share-store.ts';
import { SharedEntries } from '../devices/households/shared-entries.ts';
import { LateCommands } from '../devices/late-commands.ts';
import { Owners } from '../devices/ownership/owners.ts';
import { ReportJobs } from '../devices/report-jobs.ts';
import { MessageStore } from '../outbox/message-store.ts';
import { Outbox } from '../outbox/outbox.ts';
import { Queue } from '../outbox/queue.ts';
import { Table } from '../platform/aws/table.ts';
import type { Platform } from './platform.ts';
import type { Settings } from './settings.ts';

/** The devices table and the queue, as far as a directive needs them: to read devices and to change their state. */
export interface DeviceState {
  readonly table: Table;
  readonly queue: Queue;
  readonly messageStore: MessageStore;
  readonly outbox: Outbox;
  readonly devices: DeviceStore;
  readonly jobs: ReportJobs;
  readonly updater: DeviceUpdater;
  readonly owners: Owners;
  readonly shares: ShareStore;
  readonly sharedEntries: SharedEntries;
  readonly lateCommands: LateCommands;
}

export function wireDeviceState(
  { aws, dynamodb, links, clock, telemetry }: Platform,
  settings: Pick<Settings<'ingest'>, 'DEVICES_TABLE' | 'QUEUE_URL'>,
): DeviceState {
  const table = new Table(dynamodb, settings.DEVICES_TABLE, clock);
  const queue = new Queue(aws, settings.QUEUE_URL);
  const messageStore = new MessageStore(table, clock);
  const outbox = new Outbox({ queue, messageStore, clock, telemetry });
  const devices = new DeviceStore({ table, clock });
  const jobs = new ReportJobs(outbox, clock);
  const updater = new DeviceUpdater({ devices, jobs, clock, telemetry });
  const shares = new ShareStore({ table, outbox, clock });
  const sharedEntries = new SharedEntries({ devices, jobs, shares, links, clock });
  return {
    table,
    queue,
    messageStore,
    outbox,
    devices,
    jobs,
    updater,
    owners: new Owners({ table, outbox, clock }),
    shares,
    sharedEntries,
    lateCommands: new LateCommands(table),
  };
}
