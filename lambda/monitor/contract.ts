import * as z from 'zod/mini';
import type { AlexaRegion } from '../../protocol/alexa/regions.ts';
import type { Finding } from '../../protocol/finding.ts';
import type { MonitorRuleId } from './rules.ts';

// What the construct and the command line say to the link monitor, and what it answers. No answer holds a token.

/** A test account, as the `linkMonitor` prop describes it. */
export interface TestAccount {
  readonly name: string;
  readonly tokenUrl: string;
  readonly restDays?: number;
  readonly mayRevoke?: boolean;
  readonly previous?: boolean;
}

export interface MonitorSettings {
  readonly accounts: readonly TestAccount[];
  /** The regions that the skill serves. */
  readonly regions: readonly AlexaRegion[];
}

const text = z.string().check(z.minLength(1), z.maxLength(16_384));

// The request has no token address: the monitor calls only those that were deployed.
const linkSchema = z.strictObject({
  action: z.literal('link'),
  name: text,
  clientId: text,
  clientSecret: z.optional(text),
  clientAuth: z.optional(z.enum(['basic', 'body'])),
  refreshToken: text,
});
export type LinkRequest = z.infer<typeof linkSchema>;

export const monitorRequestSchema = z.discriminatedUnion('action', [
  z.strictObject({ action: z.literal('run') }),
  z.strictObject({ action: z.literal('status') }),
  linkSchema,
]);

export interface RuleStatus extends Finding {
  readonly id: MonitorRuleId;
  /** The rule has failed twice in a row, so it counts for the alarm. */
  readonly broken: boolean;
}

export interface LinkStatus {
  /** Where the link was made, and is refreshed. */
  readonly tokenUrl: string;
  readonly linkedAt: string;
  readonly refreshedAt: string;
  readonly nextRefreshAt: string;
  /** Absent before the first run. */
  readonly lastRunAt?: string;
  readonly resting: boolean;
  /** The server refuses the link's refresh token. */
  readonly refused: boolean;
}

export interface AccountStatus {
  readonly name: string;
  /** Where a new link would be made. */
  readonly tokenUrl: string;
  /** Absent if the account has not been linked. */
  readonly link?: LinkStatus;
  readonly checks: readonly RuleStatus[];
}

/** The answer to every request. */
export interface MonitorStatus {
  readonly accounts: readonly AccountStatus[];
}
