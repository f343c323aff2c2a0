import { AlexaError } from '../../protocol/alexa/errors.ts';
import { type AlexaMessage, errorResponse } from '../../protocol/alexa/messages.ts';
import type { StoredDevice } from '../devices/cursors.ts';
import { sourceOf } from '../devices/households/shared-entry.ts';
import type { DeviceRecord } from '../devices/record.ts';
import { reportedProperties } from '../devices/views.ts';
import type { WakeUpAnswer } from '../devices/wake-on-lan.ts';
import type { Queued } from '../outbox/message.ts';
import { applyCarried } from './carried-update.ts';
import type { Delivery } from './delivery.ts';
import { readDevice, sendUndelivered } from './device-reporter.ts';

import type { Services } from './services.ts';
import { undeliveredSteps } from './undelivered-reports.ts';

/**
 * Asks an Echo to wake a device, and stores the device as on once the gateway has accepted the WakeUp event.
 *
 * @returns The deferred answer to the TurnOn, which is an error if the WakeUp was not sent, and the device's record.
 * @see https://developer.amazon.com/docs/device-apis/alexa-wakeonlancontroller.html
 */
export async function sendWakeUp(
  deps: Services,
  job: Queued<WakeUpAnswer>,
  seen: StoredDevice,
  delivery: Delivery,
): Promise<{ message: AlexaMessage; document: DeviceRecord }> {
  const { deviceId, changeId, queuedAt, wakeUp, message } = job;
  const { clock } = deps;
  const { document } = seen;
  const withState = { ...wakeUp.message, context: { properties: reportedProperties(document) } };
  const report = { message: withState, sequence: document.sequence, changeId, acceptedAt: queuedAt };
  if ((await delivery.send(report)) !== 'sent') {
    const error = new AlexaError('ENDPOINT_UNREACHABLE', 'No Echo could be asked to wake the device.');
    return {
      message: errorResponse(error, { ...message.event.header, ...message.event.endpoint }),
      document,
    };
  }
  const source = seen.asShared ? sourceOf(seen.asShared.entry) : job;
  const { record } = await applyCarried(deps, source, wakeUp.update);
  const since = undeliveredSteps(deviceId, record, { cursor: document.sequence }, clock.now());
  if (!seen.asShared && since.every((step) => step.changeId === changeId))
    return { message, document: record };
  // The device may have changed in other ways meanwhile. Those reports go first, or they would undo the answer.
  const latest = (await readDevice(deps, job)) ?? seen;
  if (delivery.grant) await sendUndelivered(deps, latest, delivery.grant, delivery);
  return { message, document: latest.document };
}
