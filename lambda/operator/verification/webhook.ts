import { randomBytes } from 'node:crypto';
import { type Finding, fail, gravest, pass, sentence, unknown, warn } from '../../../protocol/finding.ts';
import { webhookKey } from '../../../protocol/maker/webhook-key.ts';
import { MAX_ANSWER_BYTES } from '../../devices/cloud/answer.ts';
import { signedHeaders } from '../../devices/cloud/webhook.ts';
import type { Clock } from '../../platform/clock.ts';
import { type HttpClient, isSuccess } from '../../platform/http.ts';
import type { Verification } from './contract.ts';
import { probeMessage } from './probe-message.ts';

interface Dependencies {
  readonly http: HttpClient;
  readonly clock: Clock;
  readonly deadline: number;
}

/**
 * Posts the probe three times: signed, signed with another key, and with no signature.
 *
 * @param secret The text of the webhook secret, if it could be read.
 */
export async function checkWebhook(
  url: string,
  secret: string | undefined,
  { http, clock, deadline }: Dependencies,
): Promise<Verification> {
  const post = async (key: Buffer | undefined): Promise<number | Error> => {
    const message = probeMessage();
    const body = JSON.stringify(message);
    const { 'webhook-signature': _, ...unsigned } = signedHeaders(
      Buffer.of(0),
      message.id,
      body,
      clock.now(),
    );
    const headers = key ? signedHeaders(key, message.id, body, clock.now()) : unsigned;
    return http.send({ url, method: 'POST', headers, body, deadline, maxBytes: MAX_ANSWER_BYTES }).then(
      ({ status }) => status,
      (error: Error) => error,
    );
  };
  const key = webhookKey(secret ?? '');
  const [signed, forged, unsigned] = await Promise.all([
    key && post(key),
    post(randomBytes(32)),
    post(undefined),
  ]);
  return {
    signedCall: judgeSigned(signed, forged),
    unsignedCall: gravest([
      judgeRefusal('a call with a wrong signature', forged, signed),
      judgeRefusal('a call with no signature', unsigned, signed),
    ]),
  };
}

function judgeSigned(answer: number | Error | undefined, toForged: number | Error): Finding {
  if (answer === undefined) return unknown('The webhook secret gave no key to sign with.');
  if (answer instanceof Error) return fail(sentence(answer));
  const saw = `The webhook answered ${answer} to a signed call.`;
  if (isSuccess(answer)) return pass(saw);
  if (![400, 422, 501].includes(answer)) return fail(saw);
  // These may refuse the probe's type, and not its signature.
  return (answer === toForged ? unknown : warn)(`${saw} It should answer an unknown type with 204.`);
}

function judgeRefusal(call: string, answer: number | Error, toSigned: number | Error | undefined): Finding {
  if (answer instanceof Error) return unknown(sentence(answer));
  const saw = `The webhook answered ${answer} to ${call}.`;
  if (isSuccess(answer)) return fail(saw);
  if (answer === 408 || answer === 429) return unknown(`${saw} That says nothing of the signature.`);
  if (typeof toSigned !== 'number' || answer === toSigned)
    return unknown(`${saw} A signed call fared no better.`);
  return answer >= 400 && answer < 500 ? pass(saw) : warn(`${saw} It should answer 401.`);
}
