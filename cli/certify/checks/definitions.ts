import { certificationGaps } from '../../../protocol/alexa/certification.ts';
import { type Finding, pass, unknown, warn } from '../../../protocol/finding.ts';
import type { Evidence } from '../examine.ts';

/** Names each gap once, with the devices that have it. */
export function worksWithAlexa({ definitions }: Evidence): Finding {
  if (definitions.length === 0) return unknown('No device was left to look at.');
  const idsByGap = new Map<string, string[]>();
  for (const { deviceId, device } of definitions)
    for (const { field, message } of certificationGaps(device)) {
      const gap = `${field} ${message}`;
      idsByGap.set(gap, [...(idsByGap.get(gap) ?? []), deviceId]);
    }
  const gaps = Array.from(idsByGap, ([gap, ids]) => `${ids.join(', ')}: ${gap}.`);
  return gaps.length > 0 ? warn(gaps.join(' ')) : pass('Each definition has what its category needs.');
}
