import type { Finding } from '../../protocol/finding.ts';
import type { Check } from '../checks/report.ts';
import { printable } from '../printing.ts';
import { answerForm, directives, lateOutcomes, payloads, responseTime, state } from './checks/commands.ts';
import { worksWithAlexa } from './checks/definitions.ts';
import { notices, signature, unknownType } from './checks/messages.ts';
import type { Evidence } from './examine.ts';

export interface Rule {
  readonly rule: string;
  readonly consequence: string;
  readonly fix: string;
  readonly byHand?: string;
  judge(evidence: Evidence): Finding;
}

/** In the order of the report. */
export const RULES = {
  signature: {
    rule: 'A wrong, missing or stale signature is refused',
    consequence: "Whoever finds the webhook's address can work every customer's devices.",
    fix: "Verify the raw body with a Standard Webhooks library or the client's helper, and answer 401.",
    byHand: 'Post a command with curl and no signature. Expect 401.',
    judge: signature,
  },
  'unknown-type': {
    rule: 'A message of an unknown type is tolerated',
    consequence: 'A later version that sends a new type would meet errors.',
    fix: 'Answer 204 to any type that you do not know.',
    judge: unknownType,
  },
  notices: {
    rule: 'A notice is acknowledged',
    consequence: 'Your backend misses links. After a 5xx, a 429 or no answer, each is sent again for hours.',
    fix: 'Answer 204 to linked and unlinked, even if you have no use for them.',
    judge: notices,
  },
  directives: {
    rule: 'Every directive that a device declares is carried out',
    consequence: 'Alexa offers a control, and then says that it does not work.',
    fix: 'Apply the desired state of each command, or declare less. Give a narrower range in limits.',
    byHand:
      "Give each device's present state in the file. Pass --risky for the rest, with someone at the devices.",
    judge: directives,
  },
  'answer-form': {
    rule: 'An answer is 200, 202 or 204, or names an error that Alexa knows',
    consequence: 'Alexa reports a failure, even if the device moved, and keeps the old state.',
    fix: 'Answer 204, 200 with {"state": …}, or {"error": {"type": …}}.',
    judge: answerForm,
  },
  state: {
    rule: 'State fits the device, and is that after the command',
    consequence: 'The Alexa app shows a wrong value, and "brighter" starts from it.',
    fix: 'Use the keys and values of the state API. Leave out a value that the device has not confirmed yet.',
    byHand: 'Watch the devices while this runs.',
    judge: state,
  },
  payloads: {
    rule: "A camera's answer has a stream or an SDP answer that Alexa can use",
    consequence: 'The screen stays black.',
    fix: 'Answer with {"payload": …}, for one of the streams that the command asks for.',
    byHand: 'If you have cameras, put one in the file.',
    judge: payloads,
  },
  'late-outcomes': {
    rule: 'A 202 is followed by its outcome: by the deadline, or later for a lock',
    consequence: 'Alexa says that the device is not responding, although it moved.',
    fix: 'Post the outcome to /v1/users/{userId}/devices/{deviceId}/commands/{id}. After "completeOn": "state", post the desired state.',
    byHand:
      'If your backend answers 202, point it at the state API of this run, and name its port with --port.',
    judge: lateOutcomes,
  },
  'response-time': {
    rule: 'A command is answered within 6 s, and better within 3 s',
    consequence: 'Alexa says that the device is not responding.',
    fix: 'Answer when the device has taken the command, not when it has finished moving.',
    judge: responseTime,
  },
  'works-with-alexa': {
    rule: 'Each device declares what Works with Alexa asks of its category',
    consequence: 'The device works, but Amazon would refuse it the badge.',
    fix: "Complete the definition. A model may also come from the construct's defaults, which this run cannot see.",
    judge: worksWithAlexa,
  },
} satisfies Record<string, Rule>;

export function checksOf(evidence: Evidence, rules: Readonly<Record<string, Rule>>): Check[] {
  return Object.entries(rules).map(([id, { rule, consequence, fix, byHand, judge }]) => {
    const { status, saw } = judge(evidence);
    const remedy = { consequence, fix: { Fix: fix } };
    const advice = { pass: {}, unknown: { byHand }, warn: remedy, fail: remedy }[status];
    return { id, status, rule, saw: printable(saw), ...advice };
  });
}
