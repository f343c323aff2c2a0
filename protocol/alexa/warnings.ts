import type { Issue } from '../invalid-input.ts';
import { isObject } from '../json.ts';
import { prefixFields } from './capabilities/faults.ts';
import type { Resources } from './capabilities/resources.ts';
import type { Capability, Endpoint } from './device.ts';
import { INTERFACES } from './interfaces/registry.ts';

const PUNCTUATION = /[^\p{L}\p{M}\p{N}\p{Zs}]/u;
const PUNCTUATED = 'has punctuation or symbols, and Amazon asks for only letters, digits and spaces';
const LONGEST_SAFE_NAME = 128;
/** Alexa treats these names as its own built-in requests. */
const RESERVED_NAMES = `alarm, alarms, all alarms, away mode, bass, camera, date, date today, day, do not disturb,
  drop in, music, night light, notification, playing, sleep sounds, time, timer, today in music, treble, volume,
  way f. m.`;

/** Finds what Alexa will probably accept, but may not handle as the maker expects. */
export function warningsAbout(endpoint: Endpoint, fieldOf: (capability: Capability) => string): Issue[] {
  const { friendlyName, displayCategories, capabilities } = endpoint;
  const doorbell = displayCategories.indexOf('DOORBELL');
  const owners = new Map<string, Capability>();
  return [
    ...when(PUNCTUATION.test(friendlyName), 'friendlyName', PUNCTUATED),
    ...when(
      friendlyName.length > LONGEST_SAFE_NAME,
      'friendlyName',
      `has over ${LONGEST_SAFE_NAME} characters, which Amazon's schema refuses`,
    ),
    ...when(
      doorbell >= 0 && doorbell < displayCategories.indexOf('CAMERA'),
      'displayCategories',
      'has DOORBELL before CAMERA, and Amazon asks a video doorbell to list CAMERA first',
    ),
    ...capabilities.flatMap((capability) => {
      const definition = INTERFACES.get(capability.interface);
      if (!definition) return [];
      const { needs, warnings } = definition;
      const isAlone = needs !== undefined && !capabilities.some((other) => other.interface === needs);
      return prefixFields(fieldOf(capability), [
        ...when(isAlone, '', `does nothing without ${needs}, which the device lacks`),
        ...punctuatedNames(capability, ''),
        ...conflictingNames(capability, owners),
        ...(warnings?.(capability, capabilities) ?? []),
      ]);
    }),
  ];
}

/** Looks at every name that a customer may say: those of the capability, and of its modes, presets and events. */
function punctuatedNames(part: unknown, field: string): Issue[] {
  if (Array.isArray(part))
    return part.flatMap((entry, index) => punctuatedNames(entry, `${field}[${index}]`));
  if (!isObject(part)) return [];
  const words = part['@type'] === 'text' && isObject(part.value) ? part.value.text : undefined;
  if (typeof words === 'string') return when(PUNCTUATION.test(words.trim()), field, PUNCTUATED);
  return Object.entries(part).flatMap(([name, member]) =>
    punctuatedNames(member, field ? `${field}.${name}` : name),
  );
}

/** @param taken The capability that first had each name. */
function conflictingNames(capability: Capability, owners: Map<string, Capability>): Issue[] {
  const { friendlyNames = [] } = (capability.capabilityResources ?? {}) as Partial<Resources>;
  return friendlyNames.flatMap(({ value }, index) => {
    const field = `capabilityResources.friendlyNames[${index}]`;
    const words = 'text' in value ? value.text.trim().toLowerCase() : '';
    const name = 'text' in value ? `${value.locale} ${words}` : value.assetId;
    const owner = owners.get(name) ?? capability;
    owners.set(name, owner);
    return [
      ...when(
        RESERVED_NAMES.split(/,\s+/).includes(words),
        field,
        'is a name that Alexa reserves for itself',
      ),
      ...when(
        owner !== capability,
        field,
        `is also a name of ${owner.instance ?? owner.interface}, so Alexa cannot tell them apart`,
      ),
    ];
  });
}

function when(isSo: boolean, field: string, message: string): Issue[] {
  return isSo ? [{ field, message }] : [];
}
