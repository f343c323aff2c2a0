import * as z from 'zod/mini';
import { isObject, sameJson } from '../../json.ts';
import { type Path, valueAt } from './members.ts';

// What AWS IoT sends. Its times are in whole seconds, except in a presence event.

const sections = z.optional(
  z.object({ desired: z.optional(z.unknown()), reported: z.optional(z.unknown()) }),
);
const document = { state: sections, metadata: sections, version: z.int() };

/**
 * The answer to GetThingShadow and to UpdateThingShadow.
 *
 * @see https://docs.aws.amazon.com/iot/latest/developerguide/device-shadow-document.html
 */
export const shadowAnswerSchema = z.object({ ...document, timestamp: z.number() });

/** A message on `/update/documents`. */
export const shadowUpdateSchema = z.object({
  previous: z.nullish(z.object(document)),
  current: z.object(document),
  timestamp: z.number(),
  clientToken: z.nullish(z.string()),
});

/** @see https://docs.aws.amazon.com/iot/latest/developerguide/life-cycle-events.html */
export const presenceEventSchema = z.object({
  timestamp: z.number(),
  versionNumber: z.int(),
  thingName: z.nullish(z.string()),
});

export type PresenceEvent = z.output<typeof presenceEventSchema>;
export type ShadowAnswer = z.output<typeof shadowAnswerSchema>;
export type ShadowUpdate = z.output<typeof shadowUpdateSchema>;
export type ShadowDocument = ShadowUpdate['current'];
type Section = 'desired' | 'reported';

/** The second in which a member was last written, even if with the value that it had. */
export function writtenAt({ metadata }: ShadowDocument, section: Section, path: Path): number | undefined {
  const seconds = secondsIn(valueAt(metadata?.[section], path));
  return seconds.length > 0 ? Math.max(...seconds) : undefined;
}

/** Metadata has the shape of its value, with `{timestamp}` at each leaf. */
function secondsIn(metadata: unknown): number[] {
  if (typeof metadata === 'number') return [metadata];
  return isObject(metadata) || Array.isArray(metadata) ? Object.values(metadata).flatMap(secondsIn) : [];
}

/** Whether the update wrote to `reported`, as far as its two documents can tell. */
export const touchesReported = ({ previous, current }: ShadowUpdate): boolean =>
  !sameJson(previous?.state?.reported, current.state?.reported) ||
  !sameJson(previous?.metadata?.reported, current.metadata?.reported);
