import * as z from 'zod/mini';
import { DISPLAY_CATEGORIES } from '../alexa/capabilities/display-categories.ts';
import { oneOfOrNewer } from '../alexa/capabilities/extensible.ts';
import { oneOf } from '../alexa/capabilities/values.ts';
import { CAUSES } from '../alexa/messages.ts';
import { ALEXA_REGIONS } from '../alexa/regions.ts';
import { MAX_BATCH_SIZE, MAX_SHARED_IDS } from './limits.ts';
import { issues, problemSchema } from './problem.ts';
import { jsonObjectSchema } from './webhook.ts';

// The bodies of the state API. Requests are strict, so that a misspelt `time` is refused and not ignored.

const id = z.union([z.string(), z.int()], {
  error: ({ input }) => (input === undefined ? 'is required' : 'must be a string or a whole number'),
});
const time = z.nullish(z.union([z.string(), z.number()], 'must be an ISO 8601 time, or an epoch number'));

export const statePostSchema = z.strictObject({
  state: jsonObjectSchema,
  time,
  cause: z.nullish(oneOf(CAUSES)),
});
export type StatePost = z.infer<typeof statePostSchema>;

export const changeSchema = z.strictObject({ userId: id, deviceId: id, ...statePostSchema.shape });

/** Each change is checked on its own, so that a bad one refuses no other. */
export const batchSchema = z.strictObject({
  changes: z.array(z.unknown()).check(z.maxLength(MAX_BATCH_SIZE)),
});

export const eventSchema = z.strictObject({
  id: z.nullish(id),
  name: z.string(),
  interface: z.nullish(z.string()),
  instance: z.nullish(z.string()),
  payload: z.nullish(jsonObjectSchema),
  time,
});

/** `deviceIds: null` is refused: it could mean all devices or none, and a wrong guess could share a door lock. */
export const shareSchema = z.strictObject({
  deviceIds: z.optional(
    z
      .array(id, 'must be a list of device ids. Leave it out to share all devices')
      .check(
        z.maxLength(
          MAX_SHARED_IDS,
          `must have at most ${MAX_SHARED_IDS} entries, as a user has no more devices`,
        ),
      ),
  ),
});

export const stateAnswerSchema = z.object({
  linked: z.boolean(),
  changed: z.readonly(z.array(z.string())),
  ignored: z.readonly(z.array(z.string())),
  changeId: z.string(),
  warnings: z.optional(issues),
});
/**
 * The answer to a state post: whether the user has a grant or shares devices with a member, the keys whose values
 * changed, and the keys that were ignored because a newer value is stored. `warnings` names any value that went to
 * Alexa unknown.
 */
export type StateAnswer = z.infer<typeof stateAnswerSchema>;

const resultOf = { userId: z.optional(z.string()), deviceId: z.optional(z.string()) };
export const changeResultSchema = z.union([
  z.object({ ...resultOf, status: z.literal(202), ...stateAnswerSchema.shape }),
  z.object({ ...resultOf, status: z.int(), problem: problemSchema }),
]);
/** The result of one change in a batch: its answer with status 202, or else a `problem`. */
export type ChangeResult = z.infer<typeof changeResultSchema>;

export const batchAnswerSchema = z.object({ results: z.array(changeResultSchema) });

/** For a momentary event, and for the outcome of a command. */
export const receiptSchema = z.object({
  linked: z.boolean(),
  duplicate: z.boolean(),
  unwanted: z.optional(z.literal(true)),
});
/**
 * The answer to a momentary event or a command's outcome. `duplicate` means that it had been received before, and
 * `unwanted` that the customer has turned this event off.
 */
export type Receipt = z.infer<typeof receiptSchema>;

/** A device as it is read back: completed, and in the form that PUT takes. */
export const deviceAnswerSchema = z.looseObject({
  deviceId: z.string(),
  endpointId: z.optional(z.string()),
  friendlyName: z.string(),
  manufacturerName: z.string(),
  description: z.string(),
  displayCategories: z.array(oneOfOrNewer(DISPLAY_CATEGORIES)),
  capabilities: z.array(z.looseObject({ interface: z.string(), instance: z.optional(z.string()) })),
  exclusive: z.optional(z.boolean()),
  state: jsonObjectSchema,
  readings: z.optional(z.record(z.string(), z.object({ value: z.unknown(), time: z.optional(z.string()) }))),
});
export const putAnswerSchema = z.looseObject({
  ...deviceAnswerSchema.shape,
  linked: z.boolean(),
  warnings: z.optional(issues),
});
export const devicePageSchema = z.object({
  devices: z.array(deviceAnswerSchema),
  next: z.optional(z.string()),
});

const loginSchema = z.object({ server: z.string(), client: z.string() });
/** The login server and the client with which a link was made. Alexa refreshes there for as long as the link lasts. */
export type Login = z.infer<typeof loginSchema>;

export const userSchema = z.object({
  linked: z.boolean(),
  grants: z.array(
    z.object({
      id: z.string(),
      region: z.enum(ALEXA_REGIONS),
      status: z.enum(['active', 'suspended', 'revoked']),
      linkedAt: z.string(),
      endedAt: z.optional(z.string()),
      suspendedAt: z.optional(z.string()),
      /** Why it is suspended, or why it ended. */
      reason: z.optional(z.string()),
      login: z.optional(loginSchema),
    }),
  ),
});
/** Whether a user has linked Alexa, with a grant for each Amazon account. */
export type User = z.infer<typeof userSchema>;

export const memberSchema = z.object({ memberId: z.string(), deviceIds: z.optional(z.array(z.string())) });
/** A user with whom devices are shared. Without `deviceIds`, all of the owner's devices are. */
export type Member = z.infer<typeof memberSchema>;

export const memberListSchema = z.object({ members: z.array(memberSchema) });

export const resyncAnswerSchema = z.object({ linked: z.boolean(), queued: z.boolean() });
/** `queued` is false if the user has no grant that works. A suspended grant is resynced once it works again. */
export type ResyncAnswer = z.infer<typeof resyncAnswerSchema>;

const failure = z.optional(z.object({ time: z.string(), name: z.string(), type: z.string() }));
const lastFailuresSchema = z.object({ lastFailedDirective: failure, lastRefusedReport: failure });
/** A device's last failed directive and last refused report: when, which one, and the error's type. */
export type LastFailures = z.infer<typeof lastFailuresSchema>;

const exportedDeviceSchema = z.object({
  deviceId: z.string(),
  /** The user's own device of this id, as GET gives it. */
  device: z.optional(deviceAnswerSchema),
  removedAt: z.optional(z.string()),
  /** Values that recent changes have replaced. */
  earlierValues: z.array(z.object({ key: z.string(), value: z.unknown(), replacedAt: z.string() })),
  ...lastFailuresSchema.shape,
  /** Another user's device that is, or was, shared under this id. */
  shared: z.optional(z.object({ since: z.string(), hasEnded: z.boolean(), lastRefusedReport: failure })),
});

export const exportPageSchema = z.object({
  userId: z.string(),
  ...userSchema.shape,
  /** When the user was deleted, until their erasure is done. */
  deletedAt: z.optional(z.string()),
  /** The last directive that was seen while the user had no working grant. */
  lastDirectiveAt: z.optional(z.string()),
  /** The links that skill events told of. Only a digest of Alexa's user id is stored. */
  amazonAccounts: z.array(z.object({ digest: z.string(), linkedAt: z.string() })),
  /** The other user of a share is not named. Only an owner's has `deviceIds`, unless it covers all devices. */
  shares: z.array(
    z.object({ role: z.enum(['owner', 'member']), deviceIds: z.optional(z.array(z.string())) }),
  ),
  /** What is kept for up to a day: commands that were answered late, momentary events, pulls and links from your app. */
  receipts: z.array(
    z.object({
      kind: z.string(),
      expiresAt: z.string(),
      desired: z.optional(jsonObjectSchema),
      state: z.optional(jsonObjectSchema),
      error: z.optional(z.string()),
    }),
  ),
  devices: z.array(exportedDeviceSchema),
  next: z.optional(z.string()),
});
/** All that is stored about a user. It holds no token, and nothing of another user's. */
export type UserExport = Omit<z.infer<typeof exportPageSchema>, 'next'>;
