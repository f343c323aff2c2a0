import { MINUTE } from '../../protocol/durations.ts';

/** How often the schedule invokes the link monitor. */
export const RUN_INTERVAL = 5 * MINUTE;

/** What the schedule sends. */
export const RUN_EVENT = { action: 'run' } as const;
