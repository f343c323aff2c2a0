import * as z from 'zod/mini';
import { ALEXA_REGIONS } from '../../../protocol/alexa/regions.ts';
import { STATUSES } from '../../../protocol/finding.ts';

// The checks of `alexa-smart-home verify` that run inside a Lambda. Each Lambda checks what it uses itself, so the
// check has that Lambda's own role and network, and no role is wider for it.
//
// Invariant: a check writes to no table or queue, counts no metric, and shares no cache with the Lambda's work. A
// request chooses no address, secret or message, and no answer holds a secret.

/** `endpoint` only asks who answers. `dependencies` runs the checks. */
export interface VerifyRequest {
  readonly verify: 'endpoint' | 'dependencies';
}

const finding = z.object({ status: z.enum(STATUSES), saw: z.string() });

const verificationSchema = z.object({
  skillId: z.optional(z.string()),
  /** The Alexa region from which the request arrived. */
  region: z.optional(z.enum(ALEXA_REGIONS)),
  secrets: z.optional(z.array(finding)),
  lwa: z.optional(finding),
  loginServers: z.optional(z.array(finding)),
  signedCall: z.optional(finding),
  unsignedCall: z.optional(finding),
  /** The maker's Lambda, where that is the device cloud. */
  functionArn: z.optional(z.string()),
});
export type Verification = z.infer<typeof verificationSchema>;

/** A forwarder hands on only an answer that has an `event`. */
export const verifyAnswerSchema = z.object({ event: z.object({ verification: verificationSchema }) });
export type VerifyAnswer = z.infer<typeof verifyAnswerSchema>;
