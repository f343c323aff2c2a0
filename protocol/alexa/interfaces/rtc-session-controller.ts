import * as z from 'zod/mini';
import type { JsonObject } from '../../json.ts';
import { defineInterface, type Outcome } from '../capabilities/definition.ts';
import { flag, oneOf, preprocess, text, textUpTo } from '../capabilities/values.ts';

const MAX_SDP_LENGTH = 64_000;

/** @see https://developer.amazon.com/en-US/docs/alexa/device-apis/alexa-rtcsessioncontroller.html */
export const rtcSessionController = defineInterface({
  namespace: 'Alexa.RTCSessionController',
  discovery: () => ({
    configuration: z.optional(
      z.looseObject({
        isFullDuplexAudioSupported: z.optional(flag()),
        isEndToEndEncryptionEnabled: z.optional(flag()),
      }),
    ),
  }),
  directives: () => ({
    InitiateSessionWithOffer: { sessionId: text(), offer: z.object({ value: z.string() }) },
    SessionConnected: { sessionId: text() },
    SessionDisconnected: { sessionId: text() },
  }),
  answers: {
    InitiateSessionWithOffer: ({ read }) => {
      const answer = preprocess(
        (raw) => (typeof raw === 'string' ? { value: raw } : raw),
        z.object({ format: z._default(oneOf(['SDP']), 'SDP'), value: textUpTo(MAX_SDP_LENGTH) }),
      );
      return { name: 'AnswerGeneratedForSession', payload: read({ answer }) };
    },
    SessionConnected: (outcome) => ({ name: 'SessionConnected', payload: sessionOf(outcome) }),
    SessionDisconnected: (outcome) => ({ name: 'SessionDisconnected', payload: sessionOf(outcome) }),
  },
});

function sessionOf({ asked }: Outcome): JsonObject {
  return { sessionId: String(asked.sessionId) };
}
