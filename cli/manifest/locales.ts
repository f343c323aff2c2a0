import { ALEXA_REGIONS, type AlexaRegion } from '../../protocol/alexa/regions.ts';
import { UsageError } from '../usage-error.ts';

/** The first of each region is its default. */
const LOCALES: Readonly<Record<AlexaRegion, readonly [string, ...string[]]>> = {
  NA: ['en-US', 'en-CA', 'fr-CA', 'es-US', 'es-MX', 'pt-BR'],
  EU: ['en-GB', 'de-DE', 'fr-FR', 'it-IT', 'es-ES', 'nl-NL', 'en-IN', 'hi-IN', 'ar-SA'],
  FE: ['en-AU', 'ja-JP'],
};

export const regionOfLocale = (locale: string): AlexaRegion | undefined =>
  ALEXA_REGIONS.find((region) => LOCALES[region].includes(locale));

/** @param present The locales that skill.json has. Amazon gave these, so one that we do not know is no fault. */
export function chooseLocales(
  asked: readonly string[] | undefined,
  present: readonly string[],
  served: readonly AlexaRegion[],
): string[] {
  const chosen = asked?.length ? asked.map((locale) => canonicalLocale(locale, present)) : present;
  const unserved = chosen.flatMap((locale) => {
    const region = regionOfLocale(locale);
    return region && !served.includes(region) ? [`${locale} needs ${region}`] : [];
  });
  if (unserved.length > 0) {
    throw new UsageError(
      `${unserved.join(', ')}, but the outputs have only ${served.join(', ')}, so those customers would find no ` +
        'devices: add to alexaRegions and deploy with --all, or choose other --locales',
    );
  }
  return chosen.length > 0 ? [...new Set(chosen)] : served.map((region) => LOCALES[region][0]);
}

function canonicalLocale(locale: string, present: readonly string[]): string {
  const known = [...new Set([...Object.values(LOCALES).flat(), ...present])];
  const found = known.find((each) => each.toLowerCase() === locale.toLowerCase().replace('_', '-'));
  if (!found) throw new UsageError(`--locales: ${locale} is not one of ${known.join(', ')}`);
  return found;
}
