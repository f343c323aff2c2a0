import type { Cause } from '../../../protocol/alexa/messages.ts';
import { MINUTE, SECOND } from '../../../protocol/durations.ts';
import { canonicalJson, sameJson } from '../../../protocol/json.ts';
import {
  type PresenceEvent,
  type ShadowDocument,
  type ShadowUpdate,
  writtenAt,
} from '../../../protocol/maker/shadow/documents.ts';
import type { ShadowAddress, ShadowSettings } from '../../../protocol/maker/shadow/keys.ts';
import { ShadowMapping } from '../../../protocol/maker/shadow/mapping.ts';
import { valueAt } from '../../../protocol/maker/shadow/members.ts';
import { digest } from '../../platform/digest.ts';
import { applyUpdate, endedCommands } from '../awaited-commands.ts';
import type { Reading, StateUpdate } from '../merge.ts';
import type { DeviceRecord } from '../record.ts';
import { noValueChanged, type Transition } from '../transitions.ts';
import type { Position } from './messages.ts';

// How a shadow's documents and a thing's presence events change a device's record, as pure functions. Both come late,
// twice and out of order. So the record holds the last position of each, which is stored in one write with the state.

/** `postedAt` never goes back, so that the order of readings by time keeps the order by version. */
type Applied = Position & { readonly postedAt: number };
type WithPositions = DeviceRecord & {
  readonly shadow?: Applied & { readonly mapping: string };
  readonly presence?: Applied;
};

/** Which request or message brings a change, and when it arrived. */
export interface Arrival {
  readonly changeId: string;
  readonly receivedAt: number;
  /** @default - a hand, unless the change ends a command */
  readonly cause?: Cause;
}

/** AWS numbers connections afresh after about an hour offline, and versions 48 hours after a shadow was deleted. */
const NUMBERS_COMPARE_WITHIN = 45 * MINUTE;

function follows(next: Position, last: Position | undefined): boolean {
  if (next.source !== last?.source) return true;
  // A lost connection times out long after the thing is back under another id.
  if (next.clientId !== last.clientId) return next.at > last.at && (isConnect(next) || !isConnect(last));
  return Math.abs(next.at - last.at) > NUMBERS_COMPARE_WITHIN
    ? next.at > last.at
    : next.version > last.version;
}

const sourceOf = ({ thing, name = '' }: ShadowAddress): string => `${thing}/${name}`;

/** The mapping of a device that has this shadow. */
export function mappingFor(
  { device }: DeviceRecord,
  shadow: ShadowAddress,
  settings: ShadowSettings,
): ShadowMapping | undefined {
  const isIts = device?.shadow && sourceOf(device.shadow) === sourceOf(shadow);
  return isIts ? new ShadowMapping(device, settings) : undefined;
}

/** Posts what a shadow has in `reported`. It gives the same record object for an update that is old or says nothing new. */
export function applyShadow(
  record: WithPositions,
  { shadow, update, settings }: { shadow: ShadowAddress; update: ShadowUpdate; settings: ShadowSettings },
  arrival: Arrival,
  now: number,
): Transition {
  const { previous, current, timestamp } = update;
  const mapping = mappingFor(record, shadow, settings);
  const position = { source: sourceOf(shadow), version: current.version, at: timestamp * SECOND };
  const last = record.shadow;
  if (!mapping) return noValueChanged(record);
  // With another shadow or other keys, the values are news however old they are, and even in the same version.
  const fingerprint = digest(position.source, canonicalJson(mapping.entries));
  const isRemapped = fingerprint !== last?.mapping;
  if (!follows(position, last) && !(isRemapped && position.version === last?.version))
    return noValueChanged(record);

  const postedAt = Math.max(arrival.receivedAt, last?.postedAt ?? 0);
  const post = (to: DeviceRecord, document: ShadowDocument): Transition => {
    const dated = isRemapped ? { ...document, metadata: undefined } : document;
    return applyUpdate(to, postOf(readingsIn(dated, mapping, postedAt), arrival), now);
  };
  // The document before this one may be late. Without it, a door that opened and closed would start no routine.
  const isOvertaken = previous && last && !isRemapped && previous.version > last.version;
  const first = isOvertaken ? post(record, previous) : noValueChanged(record);
  const second = post(first.record, current);
  const changed = [...new Set([...first.changed, ...second.changed])];

  const [before, after] = [previous, current].map((each) => [...mapping.read(each?.state?.reported).state]);
  const endsCommand = endedCommands(second.record).length > endedCommands(record).length;
  if (sameJson(before, after) && changed.length === 0 && !endsCommand && !answers(update, mapping))
    return noValueChanged(record);
  const moved: WithPositions = { ...second.record, shadow: { ...position, postedAt, mapping: fingerprint } };
  return { record: moved, changed, ignored: second.ignored };
}

/** Whether the device has reported a value, such as JAMMED once more, that `desired` asks it to change. */
function answers({ previous, current }: ShadowUpdate, { paths }: ShadowMapping): boolean {
  return paths.some(([, path]) => {
    const reported = valueAt(current.state?.reported, path);
    const isAsked = !sameJson(valueAt(current.state?.desired, path) ?? reported, reported);
    return (
      isAsked && writtenAt(current, 'reported', path) !== (previous && writtenAt(previous, 'reported', path))
    );
  });
}

/** Each value is dated no later than its member was written, so that an old JAMMED ends no new command. */
function readingsIn(document: ShadowDocument, mapping: ShadowMapping, postedAt: number): Reading[] {
  const { paths } = mapping;
  return Array.from(mapping.read(document.state?.reported).state, ([key, value]) => {
    const seconds = paths.flatMap(([owner, path]) =>
      owner === key ? (writtenAt(document, 'reported', path) ?? Number.POSITIVE_INFINITY) : [],
    );
    const time = Math.min(postedAt, (Math.max(...seconds) + 1) * SECOND - 1);
    return { key, value, from: 'post', time, orderedAt: time };
  });
}

/** A connection's two events share a number, and its end comes after its start. */
export function presencePosition(clientId: string, event: PresenceEvent, isConnected: boolean): Position {
  const source = event.thingName ?? clientId;
  const version = event.versionNumber + (isConnected ? 0 : 0.5);
  return { source, ...(clientId !== source && { clientId }), version, at: event.timestamp };
}

const isConnect = ({ version }: Position): boolean => Number.isInteger(version);

/** Posts `connectivity`, unless a later presence event has been applied. */
export function applyPresence(
  record: WithPositions,
  {
    position,
    value,
    settings,
  }: { position: Position; value: 'OK' | 'UNREACHABLE'; settings: ShadowSettings },
  arrival: Arrival,
  now: number,
): Transition {
  const { device, presence: last } = record;
  if (!device?.shadow || device.shadow.thing !== position.source || !follows(position, last))
    return noValueChanged(record);
  if (!new ShadowMapping(device, settings).followsPresence) return noValueChanged(record);
  const time = Math.max(arrival.receivedAt, last?.postedAt ?? 0);
  const reading = { key: 'connectivity', value, from: 'post', time, orderedAt: time } as const;
  const result = applyUpdate(record, postOf([reading], arrival), now);
  const moved: WithPositions = { ...result.record, presence: { ...position, postedAt: time } };
  return { ...result, record: moved };
}

const postOf = (readings: readonly Reading[], { changeId, cause }: Arrival): StateUpdate => ({
  readings,
  cause: cause ?? 'PHYSICAL_INTERACTION',
  isCauseAssumed: !cause,
  changeId,
});
