import * as z from 'zod/mini';

/** Faults or warnings, each with the field that it is about. */
export const issues = z.array(z.object({ field: z.string(), message: z.string() }));

export const problemSchema = z.object({
  type: z.optional(z.string()),
  title: z.string(),
  status: z.int(),
  detail: z.string(),
  errors: z.optional(issues),
});
/**
 * The body of an error response. For bad input, `errors` names each field at fault.
 *
 * @see https://www.rfc-editor.org/rfc/rfc9457#section-3
 */
export type ProblemDocument = z.infer<typeof problemSchema>;
