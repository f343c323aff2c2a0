import { DeviceStore } from '../devices/device-store.ts';
import { Households } from '../devices/households/households.ts';
import { Seats } from '../devices/households/seats.ts';
import { ShareStore } from '../devices/households/share-store.ts';
import { LateCommands } from '../devices/late-commands.ts';
import { Registry } from '../devices/registry.ts';
import { Roster } from '../devices/roster.ts';
import { Outbox } from '../outbox/outbox.ts';
import { Queue } from '../outbox/queue.ts';
import { Shelves } from '../outbox/shelves.ts';
import { Table } from '../platform/aws/table.ts';
import type { Platform } from './platform.ts';
import type { Settings } from './settings.ts';

/** The devices table and the queue. */
export interface DeviceStorage {
  readonly table: Table;
  readonly queue: Queue;
  readonly shelves: Shelves;
  readonly outbox: Outbox;
  readonly devices: DeviceStore;
  readonly roster: Roster;
  readonly registry: Registry;
  readonly seats: Seats;
  readonly households: Households;
  readonly lateCommands: LateCommands;
}

export function wireDeviceStorage(
  { aws, dynamodb, links, clock, telemetry }: Platform,
  settings: Pick<Settings<'ingest'>, 'DEVICES_TABLE' | 'QUEUE_URL'>,
): DeviceStorage {
  const table = new Table(dynamodb, settings.DEVICES_TABLE, clock);
  const queue = new Queue(aws, settings.QUEUE_URL);
  const shelves = new Shelves(table, clock);
  const outbox = new Outbox({ queue, shelves, clock, telemetry });
  const devices = new DeviceStore({ table, outbox, clock, telemetry });
  const roster = new Roster(table, clock);
  const shares = new ShareStore({ table, outbox, clock });
  const seats = new Seats({ devices, shares, links, clock });
  return {
    table,
    queue,
    shelves,
    outbox,
    devices,
    roster,
    registry: new Registry({ devices, roster, shares, seats }),
    seats,
    households: new Households({ devices, shares, seats, links, outbox, clock }),
    lateCommands: new LateCommands(table),
  };
}
