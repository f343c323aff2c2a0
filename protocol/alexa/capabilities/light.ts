import type { JsonObject } from '../../json.ts';
import type { Request } from './definition.ts';
import { clamp, PERCENT } from './ranges.ts';

/** The desired state for switching a device on. A light that was dimmed to 0 gets its last brightness back. */
export function switchedOn({ current, remembered, limits }: Request): JsonObject {
  if (current('brightness') !== 0) return { powerState: 'ON' };
  const brightness = clamp(remembered<number>('brightness') ?? PERCENT.max, limits('brightness') ?? PERCENT);
  return { powerState: 'ON', brightness };
}
