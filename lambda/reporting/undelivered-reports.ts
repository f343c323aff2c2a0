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
  /** The step reports a fresh change that can start a routine or an announcement, so it must arrive soon, and once. */
  readonly startsRoutine?: boolean;
}

/**
 * Builds the reports that a grant has yet to get. Fresh changes go one by one, each with the state of its moment. A
 * backlog or a resend goes as one report of the device's state, which should start no routine. A *trigger* is a change
 * that can start one, such as a door opening. If a trigger is fresh, it is sent on its own after that report.
 *
 * @param since If it is before `cursor`, the changes delivered after it are sent again. By default `cursor`.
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
  const changedProperties = reportedProperties(
    snapshot,
    (sample, slot) => slot.proactivelyReported && sample.sequence > since,
  );
  const messages = [
    ...(record.definedSequence > since ? definitionReports(deviceId, snapshot.device, record.removedAs) : []),
    ...(changedProperties.length > 0 ? stateReport(snapshot, ({ sequence }) => sequence > cursor) : []),
  ];
  if (!trigger) return [{ messages, sequence: record.sequence }];
  return [{ messages, sequence: trigger.entry.sequence - 1 }, ...steps.slice(first)];
}

function stepFor(deviceId: string, { entry, before, after }: ReplayedChange, now: number): Step {
  const { report, sequence, changeId } = entry;
  const isChanged = (sample: Sample): boolean => sample.sequence === sequence;
  if (report === 'definition') {
    const former = after.device || !before.device ? [] : [before.device.endpoint.endpointId];
    // A device that is back gets a ChangeReport too: if Alexa missed its DeleteReport, Alexa still has the old state.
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

/**
 * A DeleteReport for each endpoint id that the device has lost, then an AddOrUpdateReport if the device exists.
 *
 * @see https://developer.amazon.com/docs/alexaplus/device-apis/alexa-discovery.html
 */
function definitionReports(
  deviceId: string,
  device: Device | null,
  removedAs: readonly string[] = [],
): AlexaMessage[] {
  // Release 0.1.0 stored no endpoint id for a removed device. It always used the default one.
  const former = removedAs.length > 0 || device ? removedAs : [toEndpointId(deviceId)];
  const gone = [...new Set(former)].map((endpointId) => ({ endpointId }));
  return [
    ...(gone.length > 0 ? [discoveryMessage('DeleteReport', gone)] : []),
    ...(device ? [discoveryMessage('AddOrUpdateReport', [device.endpoint])] : []),
  ];
}

/**
 * One ChangeReport with all known values. A trigger goes in the payload only if it `mayFire`, and otherwise in the
 * context. Alexa refuses an empty payload, so `connectivity` fills it, or else other values. A device that has only
 * triggers sends them in the payload after all, because a true state comes first.
 *
 * @see https://developer.amazon.com/docs/alexaplus/device-apis/alexa-changereport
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
    (_sample, slot) => slot.proactivelyReported && !slot.isTrigger,
    (_sample, slot) => slot.proactivelyReported,
  ];
  const inPayload = choices.find((choice) => reportedProperties(snapshot, choice).length > 0);
  if (!device || !inPayload) return [];
  const [latest] = samples.filter(isChanged).sort((a, b) => b.sequence - a.sequence);
  const cause = latest && inPayload === choices[0] ? latest.cause : 'PERIODIC_POLL';
  const others = reportedProperties(snapshot, (sample, slot) => !inPayload(sample, slot));
  return [changeReport(device.endpoint.endpointId, cause, reportedProperties(snapshot, inPayload), others)];
}
