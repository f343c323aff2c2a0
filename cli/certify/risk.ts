import type { Capability, Device } from '../../protocol/alexa/device.ts';
import { SCRIPTS } from './scripts/index.ts';

/** A plain switch or mode may open a gate, start an oven or sound a siren. So only these kinds of device are safe. */
const HARMLESS = `LIGHT SMARTPLUG SWITCH CHRISTMAS_TREE FAN AIR_PURIFIER INTERIOR_BLIND EXTERIOR_BLIND
  TV SCREEN STREAMING_DEVICE SPEAKER BLUETOOTH_SPEAKER HEADPHONES MUSIC_SYSTEM`.split(/\s+/);

const opens = ({ semantics }: Capability): boolean =>
  /Alexa\.(Actions|States)\.(Open|Close)/.test(JSON.stringify(semantics ?? {}));

/** Says why the device must not be moved without `--risky`, or gives `undefined`. */
export function riskOf({ endpoint: { displayCategories, capabilities } }: Device): string | undefined {
  const risky = capabilities.find((each) => SCRIPTS.get(each.interface)?.isRisky);
  if (risky) return `it has ${risky.interface}`;
  const category = displayCategories.find((each) => !HARMLESS.includes(each));
  if (category) return `its category is ${category}`;
  const isBlind = displayCategories.some((each) => each.endsWith('_BLIND'));
  return !isBlind && capabilities.some(opens) ? 'it opens and closes' : undefined;
}
