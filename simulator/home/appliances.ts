import type { JsonObject } from '../../protocol/json.ts';
import { dig } from '../dig.ts';

// The virtual washer and oven. They follow their settings, whether Alexa or someone at the device has changed them.
// `keys` are the keys of a device's state.

const CYCLE = 'Washer.Cycle';
const ROOM = { CELSIUS: { value: 21, scale: 'CELSIUS' }, FAHRENHEIT: { value: 70, scale: 'FAHRENHEIT' } };

/** What else changes in the same moment. */
export function changesAtOnce(keys: readonly string[], change: JsonObject): JsonObject {
  if (!keys.includes(CYCLE)) return {};
  if (change.powerState) return { [CYCLE]: change.powerState === 'ON' ? 'Washing' : 'Idle' };
  return change[CYCLE] === 'Washing' && keys.includes('powerState') ? { powerState: 'ON' } : {};
}

/** Whether the change sets the appliance to work: washing, heating or cooling. */
export function startsWork(keys: readonly string[], change: JsonObject): boolean {
  const isOvenSet = 'cookingMode' in change || 'targetCookingTemperature' in change;
  return change[CYCLE] === 'Washing' || (isOvenSet && keys.includes('cookingTemperature'));
}

/** What has changed once that work is done, given the state by then. */
export function changesInTheEnd(state: JsonObject): JsonObject | undefined {
  if (state[CYCLE] === 'Washing') return state.powerState === 'OFF' ? undefined : { [CYCLE]: 'Done' };
  const { cookingMode, cookingTemperature, targetCookingTemperature } = state;
  if (!cookingTemperature) return undefined;
  if ((dig(cookingMode, 'value') ?? cookingMode) === 'OFF')
    return {
      cookingTemperature: dig(cookingTemperature, 'scale') === 'FAHRENHEIT' ? ROOM.FAHRENHEIT : ROOM.CELSIUS,
    };
  return targetCookingTemperature ? { cookingTemperature: targetCookingTemperature } : undefined;
}
