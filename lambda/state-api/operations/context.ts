import type { Device, DeviceDefaults } from '../../../protocol/alexa/device.ts';
import { parseTime } from '../../../protocol/alexa/time.ts';
import { InvalidInput } from '../../../protocol/invalid-input.ts';
import type { DeviceAddress } from '../../../protocol/maker/ids.ts';
import { faultInId } from '../../../protocol/maker/ids.ts';
import type { StoredDevice } from '../../devices/cursors.ts';
import type { Target } from '../../devices/definition-dates.ts';
import type { DeviceStore } from '../../devices/device-store.ts';
import type { DeviceUpdater } from '../../devices/device-updater.ts';
import type { Households } from '../../devices/households/households.ts';
import type { LateCommands } from '../../devices/late-commands.ts';
import type { Registry } from '../../devices/registry.ts';
import type { ReportJobs } from '../../devices/report-jobs.ts';
import type { LoadShadows } from '../../devices/shadows/shadows.ts';
import { audienceOf, liveGrants } from '../../grants/grant.ts';
import type { LinkStore } from '../../grants/link-store.ts';
import type { Outbox } from '../../outbox/outbox.ts';
import type { Table } from '../../platform/aws/table.ts';
import type { Clock } from '../../platform/clock.ts';
import type { Telemetry } from '../../platform/telemetry.ts';
import type { AppLinks } from '../app-link/app-links.ts';
import { Problem } from '../problem.ts';

export interface Services {
  readonly devices: DeviceStore;
  readonly updater: DeviceUpdater;
  readonly jobs: ReportJobs;
  readonly registry: Registry;
  readonly households: Households;
  readonly links: LinkStore;
  readonly lateCommands: LateCommands;
  /** Remembers each event for a day, so that a repeated post counts once. */
  readonly receipts: Table;
  readonly outbox: Outbox;
  readonly defaults: DeviceDefaults;
  readonly clock: Clock;
  readonly telemetry: Telemetry;
  /** Absent unless linking from the maker's app is on. */
  readonly appLinks?: () => Promise<AppLinks>;
  /** Absent unless the device cloud is of the kind `shadow`. */
  readonly shadows?: LoadShadows;
}

/** One request, by HTTP or from an IoT rule. */
export interface Context extends Services {
  readonly receivedAt: number;
  /** Follows the change through the logs, to the gateway. */
  readonly changeId: string;
}

export function parseId(id: string | number, field: string): string {
  const fault = faultInId(String(id));
  if (fault) throw InvalidInput.at(field, fault);
  return String(id);
}

export function statedTime(time: unknown, { receivedAt }: Context): number {
  return time === undefined || time === null ? receivedAt : parseTime(time, 'time');
}

/** A time in the future counts as now, or a fast clock would block every later post. */
export function timeOf(time: unknown, context: Context): number {
  return Math.min(statedTime(time, context), context.receivedAt);
}

/**
 * Reads the device, which need not exist, and who must be told of a change to it. The request's arrival dates the
 * change (`knownAt`). An owner with members counts as `linked`, because the members' Alexa needs the owner's posts.
 */
export async function targetOf(
  { devices, links, receivedAt, changeId }: Context,
  address: DeviceAddress,
): Promise<Target & { readonly linked: boolean }> {
  const { userId, deviceId } = address;
  const [seen, userLinks] = await Promise.all([devices.read(address), links.read(userId)]);
  return {
    userId,
    deviceId,
    changeId,
    seen,
    ...audienceOf(userLinks, deviceId),
    knownAt: receivedAt,
    linked: liveGrants(userLinks).length > 0 || userLinks.members !== undefined,
  };
}

export function requireDevice(stored: StoredDevice | undefined): Device {
  if (!stored?.document.device) throw new Problem(404, 'This user has no such device. PUT the device first.');
  return stored.document.device;
}
