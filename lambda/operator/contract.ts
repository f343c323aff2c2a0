import * as z from 'zod/mini';
import { ALEXA_REGIONS, type AlexaRegion } from '../../protocol/alexa/regions.ts';
import { faultInId } from '../../protocol/maker/ids.ts';
import type { Login, ResyncAnswer } from '../../protocol/maker/state-api.ts';
import { jsonObjectSchema } from '../../protocol/maker/webhook.ts';
import type { GrantStatus } from '../grants/grant.ts';
import type { Key } from '../platform/aws/item.ts';

// The admin Lambda's work, for the command line. This file has what the two say to each other.
//
// Invariant: no answer holds a token in the clear. The census, `inspect` and a dry run write nothing. An import can be
// repeated, and never evicts a working grant or overwrites a newer device.

export const BATCH_SIZE = 25;
export const DEVICE_BATCH_SIZE = 100;
export const RESYNC_BATCH_SIZE = 100;
/** Amazon's tokens have at most 2,048 bytes, and a sealed one is longer. */
export const MAX_TOKEN_LENGTH = 4096;

const id = z.string().check(z.refine((text) => !faultInId(text), 'must be an id'));

const entrySchema = z.strictObject({
  userId: id,
  region: z.enum(ALEXA_REGIONS),
  refreshToken: z.string().check(z.minLength(1), z.maxLength(MAX_TOKEN_LENGTH)),
});
export type Entry = z.infer<typeof entrySchema>;

const censusSchema = z.strictObject({
  action: z.literal('census'),
  /** The `next` of the page before. */
  after: z.optional(z.strictObject({ partition: z.string(), sort: z.string() })),
});

const importSchema = z.strictObject({
  action: z.literal('import'),
  entries: z.array(entrySchema).check(z.maxLength(BATCH_SIZE)),
  dryRun: z.boolean(),
  /** Import even for a user who has linked here, in case the token is another Amazon account's. */
  alongside: z.boolean(),
});
export type ImportRequest = z.infer<typeof importSchema>;

const deviceEntrySchema = z.strictObject({ userId: id, deviceId: id, body: jsonObjectSchema });
export type DeviceEntry = z.infer<typeof deviceEntrySchema>;

const deviceImportSchema = z.strictObject({
  action: z.literal('import-devices'),
  entries: z.array(deviceEntrySchema).check(z.maxLength(DEVICE_BATCH_SIZE)),
  dryRun: z.boolean(),
  /** When the export began. */
  asOf: z.optional(z.int().check(z.positive())),
});
export type DeviceImportRequest = z.infer<typeof deviceImportSchema>;

const inspectSchema = z.strictObject({ action: z.literal('inspect'), userId: id, deviceId: z.optional(id) });
export type InspectRequest = z.infer<typeof inspectSchema>;

/** Lists a page of the users who have a working grant, in the table's order. `after` need not exist any more. */
const linkedUsersSchema = z.strictObject({
  action: z.literal('linked-users'),
  after: censusSchema.shape.after,
});

const resyncSchema = z.strictObject({
  action: z.literal('resync'),
  userIds: z.array(id).check(z.maxLength(RESYNC_BATCH_SIZE)),
});

export const adminRequestSchema = z.discriminatedUnion('action', [
  censusSchema,
  importSchema,
  deviceImportSchema,
  inspectSchema,
  linkedUsersSchema,
  resyncSchema,
]);
export type AdminRequest = z.infer<typeof adminRequestSchema>;

export interface UserWithoutGrant {
  readonly userId: string;
  readonly grant: 'none' | 'suspended' | 'revoked';
  /** Absent if the user has sent no directive since their grant stopped working. */
  readonly lastDirectiveAt?: string;
}

export type GrantCounts = Record<AlexaRegion, Record<GrantStatus, number>>;

/** The grants that have not ended and were linked at one login. Without `server` and `client`, it was not recorded. */
export interface LoginCount extends Partial<Login> {
  readonly grants: number;
}

export interface UserPage {
  readonly userIds: readonly string[];
  /** Absent on the last page. */
  readonly next?: Key;
}

export interface ResyncAnswers {
  /** One for each user, in order. */
  readonly resyncs: readonly ResyncAnswer[];
}

export interface CensusPage {
  readonly withWorkingGrant: number;
  readonly withoutGrant: readonly UserWithoutGrant[];
  readonly grants: GrantCounts;
  /** Absent from an earlier release's answer. */
  readonly logins?: readonly LoginCount[];
  /** Absent on the last page. */
  readonly next?: Key;
}

export interface Outcome {
  readonly verdict:
    | 'imported'
    | 'region-corrected'
    | 'already-there'
    | 'newer-grant'
    | 'being-erased'
    | 'revoked'
    | 'no-room'
    | 'failed';
  readonly detail?: string;
  readonly warnings?: readonly string[];
  /** LWA gave a new refresh token that could not be stored. This is it, sealed, and it imports like any other. */
  readonly unsaved?: string;
}

export interface ImportAnswer {
  /** One for each entry, in order. */
  readonly outcomes: readonly Outcome[];
}

export interface DeviceOutcome {
  readonly verdict:
    | 'imported'
    | 'replaced'
    | 'already-there'
    | 'changed-here'
    | 'deleted-here'
    | 'other-owner'
    | 'being-erased'
    | 'invalid'
    | 'no-room'
    /** Not stored, or not even tried, for want of capacity or time. */
    | 'throttled'
    | 'failed';
  readonly detail?: string;
  readonly warnings?: readonly string[];
}

export interface DeviceImportAnswer {
  /** One for each entry, in order. */
  readonly devices: readonly DeviceOutcome[];
}

export function noGrants(): GrantCounts {
  const none = (): GrantCounts[AlexaRegion] => ({ active: 0, suspended: 0, revoked: 0 });
  return { NA: none(), EU: none(), FE: none() };
}

/** Adds up the counts of each login. The largest comes first. */
export function sumByLogin(counts: readonly LoginCount[]): LoginCount[] {
  const sums = new Map<string, LoginCount>();
  for (const { server, client, grants } of counts) {
    const key = JSON.stringify([server, client]);
    sums.set(key, { server, client, grants: grants + (sums.get(key)?.grants ?? 0) });
  }
  return [...sums.values()].sort((a, b) => b.grants - a.grants);
}
