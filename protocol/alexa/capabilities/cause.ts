import * as z from 'zod/mini';
import { CAUSES, type Cause } from '../messages.ts';
import { oneOf, wrapped } from './values.ts';

/** The `cause` of a scene's answer or a doorbell's event, which a maker may leave out. */
export function causeOr(fallback: Cause): z.ZodMiniType<{ type: Cause }> {
  return z._default(wrapped('type', oneOf(CAUSES)), { type: fallback });
}
