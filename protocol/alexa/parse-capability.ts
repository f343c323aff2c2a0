import { InvalidInput, type Issue } from '../invalid-input.ts';
import { capabilitySchema, foreignCapability } from './capabilities/capability-schema.ts';
import { type AlexaInterface, ownMember } from './capabilities/definition.ts';
import { parseEach, throwIfAny } from './capabilities/faults.ts';
import { parseWithRepairs } from './capabilities/repair.ts';
import { closestInterface, closestName } from './capabilities/spelling.ts';
import { sameName } from './capabilities/values.ts';
import type { Capability } from './device.ts';
import { INTERFACES, isForeign } from './interfaces/registry.ts';

type Given = { readonly interface: string; readonly [member: string]: unknown };
type Supported = readonly { readonly name: string }[];

/** Matches the prefix `Alexa.`, and its common misspellings. */
const PREFIX = /^alexa?[^a-z]*(?=[a-z]{2})/i;

/**
 * Checks a capability, given by name or as Alexa's object, and fills in its boilerplate.
 *
 * @throws InvalidInput
 */
export function parseCapability(raw: string | Given, field: string, warnings: Issue[] = []): Capability {
  const given = typeof raw === 'string' ? { interface: raw } : raw;
  const definition = INTERFACES.get(given.interface) ?? INTERFACES.get(`Alexa.${given.interface}`);
  if (!definition) {
    checkForeignName(given, typeof raw === 'string' ? field : `${field}.interface`);
    warnings.push({ field, message: `${given.interface} is not known here, and goes to Alexa unchecked` });
    // Repair only the members that route the interface's messages. The rest go to Alexa as the maker wrote them.
    const isRead = ([name]: [string, unknown]): boolean => Object.hasOwn(foreignCapability().shape, name);
    const members = Object.entries(given);
    const read = parseWithRepairs(
      foreignCapability(),
      Object.fromEntries(members.filter(isRead)),
      field,
      warnings,
    );
    const rest = members.filter((member) => !isRead(member) && member[0] !== '__proto__');
    return { ...read, ...Object.fromEntries(rest) } as Capability;
  }
  const named = { ...given, interface: definition.namespace };
  const parsed = parseWithRepairs(capabilitySchema(definition), named, field, warnings) as Capability;
  const capability = withProperties(
    definition.hasInstances ? parsed : withoutInstance(parsed, field, warnings),
    definition,
    `${field}.properties.supported`,
    warnings,
  );
  throwIfAny(definition.faults?.(capability) ?? [], field);
  return capability;
}

/** Live skills give an `instance` to interfaces that have none. It is left out, as it would become the state key. */
function withoutInstance(
  { instance, ...capability }: Capability,
  field: string,
  warnings: Issue[],
): Capability {
  if (instance !== undefined)
    warnings.push({
      field: `${field}.instance`,
      message: 'was left out, as this interface has no instances',
    });
  return capability as Capability;
}

function checkForeignName({ interface: name, type, version }: Given, field: string): void {
  const known = [...INTERFACES.keys()].map((namespace) => namespace.replace(PREFIX, ''));
  const meant = closestInterface(name.replace(PREFIX, ''), known);
  if (meant) throw InvalidInput.at(field, `${name} is not a supported interface: did you mean ${meant}?`);
  if (!isForeign(name)) throw InvalidInput.at(field, `${name} is the skill's own, and not a device's`);
  if (type === undefined || version === undefined)
    throw InvalidInput.at(
      field,
      `${name} is not a known interface: to send it unchecked, write it out with type, interface and version`,
    );
}

function withProperties(
  capability: Capability,
  { properties: known }: AlexaInterface,
  field: string,
  warnings: Issue[],
): Capability {
  // An interface without state may still list properties, as older skills do. Nothing is kept for them.
  if (!known) return capability;
  const defaults = Object.entries(known)
    .filter(([, { byDefault }]) =>
      typeof byDefault === 'function' ? byDefault(capability) : byDefault !== false,
    )
    .map(([name]) => ({ name }));
  const listed = capability.properties?.supported;
  if (defaults.length === 0 && !listed?.length) return capability;
  if (listed?.length === 0) throw InvalidInput.at(field, 'must have at least 1 entry');
  const { supported: _listed, ...flags } = capability.properties ?? {};
  const supported = listed ? properlyNamed(listed, known, field, warnings) : defaults;
  return { ...capability, properties: { supported, proactivelyReported: true, retrievable: true, ...flags } };
}

function properlyNamed(
  listed: Supported,
  known: NonNullable<AlexaInterface['properties']>,
  field: string,
  warnings: Issue[],
): Supported {
  const names = Object.keys(known);
  const proper = parseEach(listed, ({ name }, index) => {
    const at = `${field}[${index}].name`;
    const same = names.find((each) => sameName(each, name));
    if (same) return same;
    const repaired = names.find((each) => known[each]?.misnamed === name);
    const meant = repaired ? undefined : closestName(name, names);
    if (meant) throw InvalidInput.at(at, `is not known: did you mean ${meant}?`);
    const owner = [...INTERFACES.values()].find(({ properties }) => ownMember(properties, name));
    if (owner)
      throw InvalidInput.at(at, `must be one of ${names.join(', ')}: ${name} belongs to ${owner.namespace}`);
    const message = repaired
      ? `was changed to ${repaired}, which is Alexa's name for it`
      : 'is not known here, so its values go to Alexa unchecked';
    warnings.push({ field: at, message });
    return repaired ?? name;
  });
  return [...new Set(proper)].map((name) => ({ name }));
}
