import type { Finding } from '../../protocol/finding.ts';
import type { Check } from '../checks/report.ts';
import { printable } from '../printing.ts';

const RULES = {
  endpoint: {
    rule: "The region's endpoint reaches the directive Lambda",
    consequence: 'Every request in this region fails.',
    fix: 'Run "cdk deploy --all --outputs-file cdk-outputs.json", and read the directive log of this region.',
  },
  'skill-only': {
    rule: 'The endpoint lets in this skill, and nobody else',
    consequence: "Either Alexa cannot call the endpoint, or someone else's skill can.",
    fix: 'Check skillId. Take out what was added by hand, with "aws lambda remove-permission".',
  },
  secrets: {
    rule: 'Each Lambda can read its secrets, and they are filled and well formed',
    consequence: 'Links, commands or reports fail, whichever needs that secret.',
    fix: 'Store the value as docs/going-live.md shows. For the key ring, restore its earlier version.',
  },
  lwa: {
    rule: "Login with Amazon takes the client's credentials",
    consequence: 'Nobody can link, and reports stop within an hour.',
    fix: "Store the pair on the skill's Permissions page, not the Account Linking pair. A VPC needs a way out to Amazon.",
  },
  'login-servers': {
    rule: 'The directive Lambda gets an answer from each login server',
    consequence: "Every request from that server's users fails.",
    fix: "Check identityServers, the server's firewall, and the routes of any VPC.",
  },
  'signed-call': {
    rule: "The device cloud takes the stack's calls",
    consequence: 'No command reaches a device.',
    fix: 'Check deviceCloud, and that a webhook has the current secret. A backend must ignore the type "verify".',
    byHand: 'Ask Alexa to switch a test device.',
  },
  'unsigned-call': {
    rule: 'The device cloud refuses calls from anyone else',
    consequence: "A stranger can control customers' devices.",
    fix: 'A webhook must check the signature before it reads the type. A Lambda must have no public permission.',
    byHand: 'Review who may call your backend, publish to its topics or update its shadows.',
  },
  'state-api': {
    rule: 'The state API takes its credentials, and nothing less',
    consequence: "Your backend's changes do not reach Alexa, or a stranger's do.",
    fix: 'Check the address and stateApi.auth, and read the ingest log. A new API key takes 10 s to work.',
    byHand: 'Read a user from where your backend runs, as step 7 of docs/going-live.md does.',
  },
  queue: {
    rule: 'The reporter runs, and consumes the queue',
    consequence: 'Alexa shows old state, and routines do not start.',
    fix: "Enable the reporter's event source, and see QueueAge in docs/runbook.md.",
  },
  alarms: {
    rule: "Someone has confirmed that they get the region's alarms",
    consequence: 'An outage goes on until customers complain.',
    fix: "Set alarmEmails and follow the link in each region's email from AWS, or subscribe to the topic.",
  },
  discovery: {
    rule: "A discovery finds the test user's devices",
    consequence: 'Alexa finds no devices.',
    fix: 'Read the directive log. It has the cause of an error, or the userId under which to put devices.',
  },
} satisfies Record<string, { rule: string; consequence: string; fix: string; byHand?: string }>;

export type RuleId = keyof typeof RULES;

/** An entry of the report. `place` is the region, for a rule that is checked in each. */
export function checkOf(id: RuleId, { status, saw }: Finding, place?: string): Check {
  const advice = RULES[id];
  return {
    id: place ? `${id}:${place}` : id,
    status,
    rule: advice.rule,
    saw: printable(saw),
    ...(status !== 'pass' && { consequence: advice.consequence }),
    ...((status === 'fail' || status === 'warn') && { fix: { Fix: advice.fix } }),
    ...(status === 'unknown' && 'byHand' in advice && { byHand: advice.byHand }),
  };
}
