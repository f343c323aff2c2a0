import { formatTime } from '../../protocol/alexa/time.ts';
import { MINUTE } from '../../protocol/durations.ts';
import type { DeviceAddress } from '../../protocol/maker/ids.ts';
import type { LastFailures } from '../../protocol/maker/state-api.ts';
import type { Message } from '../outbox/message.ts';
import { byDeadline, type Clock } from '../platform/clock.ts';
import type { DeviceStore } from './device-store.ts';
import { activeEntry, type DeviceRecord, type Failure, withEntry } from './record.ts';

// A device's last failures are notes on its item, so they go when the item does. A note never creates an item, and one
// that cannot be written in time is given up.

interface Dependencies {
  readonly devices: DeviceStore;
  readonly clock: Clock;
}

type Change = (record: DeviceRecord) => DeviceRecord | undefined;

const NOTE_TIMEOUT = 250;
const MAX_NAME_LENGTH = 128;
/** The same failure is written once in this time, as Alexa's app asks for state every few seconds. */
const SAME_FAILURE_FOR = MINUTE;

/** Notes a failed directive on the owner's device. It never throws. */
export function noteFailedDirective(
  deps: Dependencies,
  address: DeviceAddress,
  { at, name, type }: Failure,
  deadline = Infinity,
): Promise<void> {
  const failedDirective = { at, name: name.slice(0, MAX_NAME_LENGTH), type };
  const change: Change = (record) =>
    record.device && isNews(failedDirective, record.failedDirective)
      ? { ...record, failedDirective }
      : undefined;
  return note(deps, address, change, deadline);
}

/** Notes a refused report on the user's own device, or with `isShared` on their entry. It never throws. */
export function noteRefusedReport(
  deps: Dependencies,
  address: DeviceAddress & Pick<Message, 'isShared'>,
  refusedReport: Failure,
): Promise<void> {
  const onDevice: Change = (record) =>
    record.device && isNews(refusedReport, record.refusedReport) ? { ...record, refusedReport } : undefined;
  const onEntry: Change = (record) => {
    const entry = activeEntry(record);
    return entry && isNews(refusedReport, entry.refusedReport)
      ? withEntry(record, { ...entry, refusedReport })
      : undefined;
  };
  return note(deps, address, address.isShared ? onEntry : onDevice, Infinity);
}

/** The notes as `inspect` and a user's export give them. */
export function lastFailuresOf({ failedDirective, refusedReport }: DeviceRecord): LastFailures {
  const describe = (failure: Failure | undefined): LastFailures['lastFailedDirective'] =>
    failure && { time: formatTime(failure.at), name: failure.name, type: failure.type };
  return { lastFailedDirective: describe(failedDirective), lastRefusedReport: describe(refusedReport) };
}

function isNews({ at, name, type }: Failure, last: Failure | undefined): boolean {
  if (!last) return true;
  return at >= last.at + (name === last.name && type === last.type ? SAME_FAILURE_FOR : 0);
}

async function note(
  { devices, clock }: Dependencies,
  address: DeviceAddress,
  change: Change,
  deadline: number,
): Promise<void> {
  if (clock.now() >= deadline) return;
  const write = devices.read(address).then((seen) => devices.annotate(address, seen, change));
  await byDeadline(clock, Math.min(deadline, clock.now() + NOTE_TIMEOUT), write).catch(() => undefined);
}
