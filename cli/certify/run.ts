import { SECOND } from '../../protocol/durations.ts';
import { report } from '../checks/report.ts';
import type { ProcessContext } from '../process-context.ts';
import { Progress } from '../progress.ts';
import { TIME_TO_CONNECT } from './arrival.ts';
import { Examination } from './examine.ts';
import { Harness } from './harness.ts';
import { checksOf, RULES, type Rule } from './rules.ts';
import { RULES_ON_MQTT } from './rules-on-mqtt.ts';
import { type CertifyFlags, readSetup, type Setup } from './setup.ts';

/** Prints the report and sets the exit code. Throws `UsageError` if the checks cannot run. */
export async function runCertify(path: string, flags: CertifyFlags, context: ProcessContext): Promise<void> {
  const { env, clock, stderr } = context;
  const setup = await readSetup(path, flags, env);
  const progress = new Progress(stderr, clock);
  const evidence = await Harness.use(setup, clock, (harness) => {
    progress.note(
      flags.risky
        ? 'This moves real devices, and with --risky also locks, alarms, doors and heating. It puts back what it can.'
        : 'This moves real devices, and puts them back to the state in the file.',
    );
    progress.note(
      `The state API is at ${harness.stateApiUrl} meanwhile. This is not Amazon's certification.`,
    );
    if (harness.mqtt)
      progress.note(
        `Waiting up to ${TIME_TO_CONNECT / SECOND} s for the devices to connect to ${harness.mqtt.url}.`,
      );
    const interruption = new AbortController();
    const stopListening = context.onInterrupt(() => {
      if (!interruption.signal.aborted) progress.note('Putting the device back, then stopping.');
      interruption.abort();
    });
    return new Examination({ setup, harness, progress, interrupted: interruption.signal })
      .run()
      .finally(() => {
        stopListening();
        progress.clear();
      });
  });
  report(checksOf(evidence, rulesFor(setup)), flags, context);
}

function rulesFor({ webhook, cloud }: Setup): Readonly<Record<string, Rule>> {
  if (cloud.mqtt) return RULES_ON_MQTT;
  const { signature: _signature, 'unknown-type': _unknownType, ...withoutProbes } = RULES;
  return webhook ? RULES : withoutProbes;
}
