import { sameJson } from '../../protocol/json.ts';
import { type AwaitedCommand, dateOf, type StateUpdate, type Values } from './merge.ts';
import type { Outcome } from './outcome.ts';
import { withReachability } from './reachability.ts';
import { type DeviceRecord, sampleOf } from './record.ts';
import { applyState, type Transition } from './transitions.ts';

// Completion by state. A command that waits for a post is noted on the device's item, which every post reads anyway.
// The write that brings the note and the post together, in either order, also stores the outcome in the note. The note
// is removed once that outcome has been passed on, so a post's retry finishes what a failure left.

interface Note extends AwaitedCommand {
  readonly outcome?: Outcome;
}

export type EndedCommand = Required<Note>;

type WithNotes = DeviceRecord & { readonly awaited?: readonly Note[] };

const MOST_AWAITED = 20;

/** The commands that a post has ended, and whose outcomes have yet to be passed on. */
export const endedCommands = ({ awaited = [] }: WithNotes): EndedCommand[] =>
  awaited.filter((note): note is EndedCommand => note.outcome !== undefined);

/** `applyState`, with what the update implies: that the device is reachable, or that a command has ended. */
export function applyUpdate(record: WithNotes, given: StateUpdate, now: number): Transition {
  const update = withReachability(record, given);
  const { awaited: before = [] } = record;
  const added = update.sent?.awaited;
  const result = applyState(record, update, now);
  if (before.length === 0 && !added) return result;

  const notes: readonly Note[] =
    added && !before.some(({ id }) => id === added.id) ? [...before, added] : before;
  const after = notes
    // An update with the command's id is the command's outcome, unless it only says that the command has left.
    .filter(({ id }) => update.sent || id !== update.changeId)
    .filter(({ outcome, until }) => outcome || now <= until)
    .map((note) => (note.outcome ? note : withOutcome(note, result.record, now)))
    .slice(-MOST_AWAITED);
  if (after.length === before.length && after.every((note, index) => note === before[index])) return result;

  const endsOne = after.some((note) => note.outcome && !before.includes(note));
  const caused =
    endsOne && update.isCauseAssumed
      ? applyState(record, { ...update, cause: 'VOICE_INTERACTION' }, now)
      : result;
  const changed: WithNotes = { ...caused.record, awaited: after.length > 0 ? after : undefined };
  return { ...caused, record: changed };
}

function withOutcome(note: Note, record: DeviceRecord, now: number): Note {
  const { sentAt, expected } = note;
  const jammed = expected.filter(([key]) => key === 'lockState').map(([key]) => [key, 'JAMMED'] as const);
  const state = [expected, jammed].find((values) => isShown(values, record, sentAt));
  if (!state) return note;
  // Dated as `desired` would be, so that the outcome beats nothing which the post would not.
  return { ...note, outcome: { receivedAt: now, state, time: sentAt } };
}

/** Whether the device has all of these values, and a post dated after the command has given one of them. */
function isShown(values: Values, record: DeviceRecord, sentAt: number): boolean {
  const isStored = ([key, value]: Values[number]): boolean =>
    sameJson(sampleOf(record, key)?.value ?? null, value);
  const isPosted = ([key, value]: Values[number]): boolean => {
    const sample = sampleOf(record, key);
    const post = sample && [sample, ...(sample.rivals ?? [])].find(({ source }) => source === 'post');
    return post !== undefined && sameJson(post.value, value) && dateOf(post) >= sentAt;
  };
  return values.every(isStored) && values.some(isPosted);
}
