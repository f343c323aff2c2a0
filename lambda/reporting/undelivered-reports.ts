import type { Device, PropertySlot } from '../../protocol/alexa/device.ts';
import { toEndpointId } from '../../protocol/alexa/endpoint-id.ts';
import { type AlexaMessage, changeReport, discoveryMessage } from '../../protocol/alexa/messages.ts';
import { FRESH_FOR, type ReplayedChange, replay } from '../devices/journal.ts';
import type { DeviceRecord, Sample, Snapshot } from '../devices/record.ts';
import { reportedProperties } from '../devices/views.ts';

/** Messages to send in order. Once they are sent, the grant's cursor moves to `sequence`. */
export interface Step {
  readonly messages: readonly AlexaMessage[];
  readonly sequence: number;
  readonly changeId?: string;
  /** It reports a fresh change that can start a routine or an announcement, so it must arrive soon, and once. */
  readonly startsRoutine?: boolean;
}

/**
 * What a grant has yet to get. Fresh changes go one by one, each with the state of its moment. A backlog or a resend
 * goes as one report of how the device stands, which starts no routine. A fresh trigger then follows that report.
 *
 * @param since Before `cursor`, it asks for what was delivered after it to be sent again.
 */
export function undeliveredSteps(
  deviceId: string,
  record: DeviceRecord,
  { cursor, since = cursor }: { readonly cursor: number; readonly since?: number },
  now: number,
): Step[] {
  const changes = replay(record).filter(({ entry }) => entry.report && entry.sequence > cursor);
  const steps = changes.map((change) => stepFor(deviceId, change, now));
  const isStale = changes.some(({ entry }) => now - entry.sequence > FRESH_FOR);
  if (since >= cursor && record.forgottenSequence <= cursor && !isStale) return steps;

  const first = steps.findIndex(({ startsRoutine }) => startsRoutine);
  const trigger = changes[first];
  const snapshot = trigger?.before ?? record;
  const hasState = reportedProperties(
    snapshot,
    (sample, slot) => slot.proactivelyReported && sample.sequence > since,
  );
  const messages = [
    ...(record.definedSequence > since ? definitionReports(deviceId, snapshot.device, record.removedAs) : []),
    ...(hasState.length > 0 ? stateReport(snapshot, ({ sequence }) => sequence > cursor) : []),
  ];
  if (!trigger) return [{ messages, sequence: record.sequence }];
  return [{ messages, sequence: trigger.entry.sequence - 1 }, ...steps.slice(first)];
}

function stepFor(deviceId: string, { entry, before, after }: ReplayedChange, now: number): Step {
  const { report, sequence, changeId } = entry;
  const isChanged = (sample: Sample): boolean => sample.sequence === sequence;
  if (report === 'definition') {
    const former = after.device || !before.device ? [] : [before.device.endpoint.endpointId];
    // Alexa may have had no DeleteReport for a device that is back, and then still has its old state.
    const state = !before.device && after.samples.some(isChanged) ? stateReport(after, isChanged) : [];
    return { sequence, changeId, messages: [...definitionReports(deviceId, after.device, former), ...state] };
  }
  const mayFire = (sample: Sample): boolean => now - Math.min(sequence, sample.changedAt) <= FRESH_FOR;
  const fired = reportedProperties(
    after,
    (sample, slot) => isChanged(sample) && mayFire(sample) && slot.isTrigger,
  );
  return {
    sequence,
    changeId,
    messages: stateReport(after, isChanged, mayFire),
    startsRoutine: fired.length > 0,
  };
}

/** Takes away every id that the device no longer has, then describes it if it is there. */
function definitionReports(
  deviceId: string,
  device: Device | null,
  removedAs: readonly string[] = [],
): AlexaMessage[] {
  // The first release noted no id when it removed a device, and knew only the default one.
  const former = removedAs.length > 0 || device ? removedAs : [toEndpointId(deviceId)];
  const gone = [...new Set(former)].map((endpointId) => ({ endpointId }));
  return [
    ...(gone.length > 0 ? [discoveryMessage('DeleteReport', gone)] : []),
    ...(device ? [discoveryMessage('AddOrUpdateReport', [device.endpoint])] : []),
  ];
}

/**
 * One ChangeReport with all known values. A trigger is in its payload only if it `mayFire`, and else in its context.
 * The payload may not be empty, so `connectivity` stands in for the changes, or on a device without it, anything.
 */
function stateReport(
  snapshot: Snapshot,
  isChanged: (sample: Sample) => boolean,
  mayFire: (sample: Sample) => boolean = () => false,
): AlexaMessage[] {
  const { device, samples } = snapshot;
  const choices: ((sample: Sample, slot: PropertySlot) => boolean)[] = [
    (sample, slot) => slot.proactivelyReported && isChanged(sample) && (mayFire(sample) || !slot.isTrigger),
    (_sample, slot) => slot.namespace === 'Alexa.EndpointHealth',
    (_sample, slot) => slot.proactivelyReported,
  ];
  const inPayload = choices.find((choice) => reportedProperties(snapshot, choice).length > 0);
  if (!device || !inPayload) return [];
  const [latest] = samples.filter(isChanged).sort((a, b) => b.sequence - a.sequence);
  const cause = latest && inPayload === choices[0] ? latest.cause : 'PERIODIC_POLL';
  const others = reportedProperties(snapshot, (sample, slot) => !inPayload(sample, slot));
  return [changeReport(device.endpoint.endpointId, cause, reportedProperties(snapshot, inPayload), others)];
}
