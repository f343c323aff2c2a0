import * as z from 'zod/mini';
import { isObject, type JsonObject } from '../json.ts';

// What we send to the maker's device cloud, and what it answers.

/** Any JSON object, with its keys untouched: zod's own object types drop `__proto__`. */
export const jsonObjectSchema = z.custom<JsonObject>(isObject, {
  error: ({ input }) => (input === undefined ? 'is required' : 'must be an object'),
});

export const cookieSchema = z.custom<Readonly<Record<string, string>>>(isObject, 'must be an object');

export const commandSchema = z.object({
  type: z.literal('command'),
  id: z.string(),
  /** The device's owner. */
  userId: z.string(),
  /** Who spoke: the owner, or a member of their household. */
  actorId: z.optional(z.string()),
  deviceId: z.string(),
  deadline: z.string(),
  interface: z.string(),
  name: z.string(),
  instance: z.optional(z.string()),
  payload: jsonObjectSchema,
  desired: z.optional(jsonObjectSchema),
  cookie: z.optional(cookieSchema),
});
/** A directive for your device cloud to carry out by its `deadline`. `desired` is the state that it asks for. */
export type Command = z.infer<typeof commandSchema>;

export const noticeSchema = z.object({
  type: z.enum(['linked', 'unlinked']),
  id: z.string(),
  userId: z.string(),
  /**
   * For `unlinked`: `skill_disabled`, `invalid_grant`, `linked_again`, `user_deleted` or `unknown`. A later release may
   * add others.
   */
  reason: z.optional(z.string()),
});
/**
 * Says that a user has a new grant (`linked`), or has none left (`unlinked`). Without a grant no event reaches their
 * Alexa, though it may still send directives. A repeat has the same `id`.
 */
export type Notice = z.infer<typeof noticeSchema>;

export const discoverSchema = z.object({ type: z.literal('discover'), userId: z.string() });

export const outcomeSchema = z.object({
  state: z.nullish(jsonObjectSchema),
  /** When `state` was true. By default, when the outcome arrives. */
  time: z.nullish(z.union([z.string(), z.number()])),
  payload: z.nullish(jsonObjectSchema),
  /** For an interface that passes through: the name of its own answer, in place of `Alexa.Response`. */
  responseName: z.nullish(z.string().check(z.regex(/^[\w.]{1,128}$/))),
  error: z.nullish(jsonObjectSchema),
});

/** The body of a 202. With `completeOn`, the first post that agrees with the command's `desired` is its outcome. */
export const acceptanceSchema = z.object({ completeOn: z.optional(z.literal('state')) });
