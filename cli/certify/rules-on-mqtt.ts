import { connection, reportedState } from './checks/firmware.ts';
import { RULES, type Rule } from './rules.ts';

/** For the kinds `shadow` and `iot`, in the order of the report. */
export const RULES_ON_MQTT: Readonly<Record<string, Rule>> = {
  connection: {
    rule: 'Each device connects, subscribes, and publishes only what AWS IoT takes',
    consequence: 'Alexa says that the device is not responding.',
    fix: "Check the thing's name and the topics. Publish with QoS 0 or 1, and report to a shadow on connecting.",
    judge: connection,
  },
  directives: {
    ...RULES.directives,
    fix: 'Publish an outcome for each command. For a shadow, make `keys` give what the firmware takes and reports, with a `step` if it rounds.',
  },
  'answer-form': {
    ...RULES['answer-form'],
    rule: 'An outcome is an object, and any error in it is one that Alexa knows',
    fix: 'Publish {}, {"state": …} or {"error": {"type": …}}.',
  },
  state: {
    ...RULES.state,
    fix: "Use the keys and values of the state API. For a shadow, give each of the firmware's values in `keys`.",
    judge: reportedState,
  },
  payloads: RULES.payloads,
  'response-time': RULES['response-time'],
  'works-with-alexa': RULES['works-with-alexa'],
};
