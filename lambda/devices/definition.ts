import type { DeviceDefaults } from '../../protocol/alexa/device.ts';
import { type Definition, parseDevice } from '../../protocol/alexa/parse-device.ts';
import { isObject } from '../../protocol/json.ts';
import type { LoadShadows } from './shadows/shadows.ts';

/**
 * Checks a device's body. Where the device has a shadow, the result has the shadow's state.
 *
 * @throws InvalidInput
 */
export async function definitionIn(
  { defaults, shadows }: { readonly defaults: DeviceDefaults; readonly shadows?: LoadShadows },
  deviceId: string,
  body: unknown,
): Promise<Definition> {
  const definition = parseDevice(deviceId, body, defaults);
  const given = isObject(body) ? body.shadow : undefined;
  if (shadows) return (await shadows()).devices.define(deviceId, definition, given);
  if (!given) return definition;
  const ignored = {
    field: 'shadow',
    message: "is ignored, as the deployment's deviceCloud is of another kind",
  };
  return { ...definition, warnings: [...definition.warnings, ignored] };
}
