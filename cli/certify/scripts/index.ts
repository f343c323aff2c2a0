import { CAMERAS } from './cameras.ts';
import { ENTERTAINMENT } from './entertainment.ts';
import { LIGHTS_AND_SWITCHES } from './lights.ts';
import { RISKY } from './risky.ts';
import type { Script } from './script.ts';

/** By namespace. A directive that has no step here counts as risky, and goes with an empty payload. */
export const SCRIPTS: ReadonlyMap<string, Script> = new Map(
  [LIGHTS_AND_SWITCHES, ENTERTAINMENT, CAMERAS, RISKY].flatMap((scripts) =>
    Object.entries(scripts).map(([name, script]) => [`Alexa.${name}`, script] as const),
  ),
);
