import type { Issue } from '../invalid-input.ts';
import { isObject } from '../json.ts';
import type { Device } from './device.ts';
import { propertiesOf } from './properties.ts';

/**
 * Finds where a device would fail Works with Alexa certification. Amazon changes these rules, and an uncertified device
 * works, so they only give warnings. The stack itself adds EndpointHealth, and a scene is no device.
 *
 * @see https://developer.amazon.com/docs/smarthome/wwa-skill-requirements.html
 * @see https://developer.amazon.com/docs/alexa/smarthome/wwa-device-requirements.html
 */
export function certificationGaps(device: Device): Issue[] {
  const { additionalAttributes, displayCategories, capabilities } = device.endpoint;
  const find = (name: string): (typeof capabilities)[number] | undefined =>
    capabilities.find((capability) => capability.interface === `Alexa.${name}`);
  if (find('SceneController')) return [];

  const gaps: Issue[] = [];
  const need = (field: string, what: string): number =>
    gaps.push({ field, message: `needs ${what} for Works with Alexa certification` });
  const needInterfaces = (kind: string, ...names: string[]): void => {
    for (const name of names) if (!find(name)) need('capabilities', `${name}, as ${kind},`);
  };

  for (const name of ['manufacturer', 'model'])
    if (!(isObject(additionalAttributes) && additionalAttributes[name]))
      need(`additionalAttributes.${name}`, "a value, from the device or the construct's defaults,");
  const unreported = [...propertiesOf(device).values()]
    .filter(
      ({ isDeclared, retrievable, proactivelyReported }) =>
        isDeclared && !(retrievable && proactivelyReported),
    )
    .map(({ key }) => key);
  if (unreported.length > 0)
    need('capabilities', `${unreported.join(', ')} to be retrievable and proactivelyReported`);

  if (displayCategories.includes('THERMOSTAT')) {
    const configuration = find('ThermostatController')?.configuration;
    const modes = isObject(configuration) ? [configuration.supportedModes].flat() : [];
    if (!modes.includes('HEAT') && !modes.includes('COOL'))
      need('capabilities', 'a ThermostatController with HEAT or COOL in configuration.supportedModes');
  }
  if (displayCategories.includes('CAMERA') || find('CameraStreamController')) {
    if (displayCategories.includes('DOORBELL'))
      needInterfaces('a video doorbell', 'RTCSessionController', 'DoorbellEventSource');
    else needInterfaces('a camera', 'SmartVision.SnapshotProvider', 'RTCSessionController');
  }
  return gaps;
}
