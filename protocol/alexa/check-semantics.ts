import { InvalidInput } from '../invalid-input.ts';
import { type JsonObject, sameJson } from '../json.ts';
import { parseEach } from './capabilities/faults.ts';
import type { Semantics } from './capabilities/semantics.ts';
import { planCommand } from './commands.ts';
import type { Capability, Device, KnownState } from './device.ts';
import { declaredProperties, parseValue } from './device-properties.ts';
import { AlexaError } from './errors.ts';
import { INTERFACES } from './interfaces/registry.ts';

const POSITIONS = ['Alexa.States.Open', 'Alexa.States.Closed'];
const NOTHING_KNOWN: KnownState = { current: () => undefined, remembered: () => undefined };

/**
 * Checks the `semantics` of a device's capabilities.
 *
 * @throws InvalidInput for a mapping that the device could not carry out, an action that is mapped twice, or two
 * capabilities that both map the open and closed states.
 */
export function checkSemantics(device: Device, fieldOf: (capability: Capability) => string): void {
  const mapped = new Set<string>();
  let positioned: Capability | undefined;
  const known = device.endpoint.capabilities.filter((capability) => INTERFACES.has(capability.interface));
  parseEach(known, (capability) => {
    const { actionMappings = [], stateMappings = [] } = (capability.semantics ?? {}) as Semantics;
    const field = `${fieldOf(capability)}.semantics`;
    actionMappings.forEach((mapping, index) => {
      const at = `${field}.actionMappings[${index}]`;
      for (const action of mapping.actions) {
        if (mapped.has(action)) throw InvalidInput.at(`${at}.actions`, `maps ${action} a second time`);
        mapped.add(action);
      }
      checkDirective(device, capability, mapping.directive, `${at}.directive`);
    });
    stateMappings.forEach((mapping, index) => {
      const at = `${field}.stateMappings[${index}]`;
      if (mapping.states.some((state) => POSITIONS.includes(state))) {
        positioned ??= capability;
        if (positioned !== capability)
          throw InvalidInput.at(
            `${at}.states`,
            `must not be open or closed: ${fieldOf(positioned)} maps those, and Alexa's discovery fails with two`,
          );
      }
      if ('value' in mapping) checkValue(device, capability, mapping.value, `${at}.value`);
      else
        for (const [end, value] of Object.entries(mapping.range))
          checkValue(device, capability, value, `${at}.range.${end}`);
    });
  });
}

function checkDirective(
  device: Device,
  { interface: namespace, instance }: Capability,
  { name, payload = {} }: { name: string; payload?: object },
  field: string,
): void {
  try {
    planCommand(device, { namespace, instance, name, payload: payload as JsonObject }, NOTHING_KNOWN);
  } catch (error) {
    throw error instanceof AlexaError ? InvalidInput.at(field, `would always fail: ${error.message}`) : error;
  }
}

function checkValue(device: Device, capability: Capability, value: string | number, field: string): void {
  const property = declaredProperties(device).find((each) => each.capability === capability);
  if (!property) throw InvalidInput.at(field, `cannot be mapped: ${capability.interface} has no state`);
  // Alexa compares the mapped value with the reported one literally, so another spelling would never match.
  const reported = parseValue(property, value, field);
  if (!sameJson(reported, value)) throw InvalidInput.at(field, `must be written ${JSON.stringify(reported)}`);
}
