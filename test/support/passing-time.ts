import { MINUTE, SECOND } from '../../protocol/durations.ts';

/**
 * Lets `time` pass with the reporter running, even while the queue is empty, or less if `until` comes true. The first
 * sweep is a whole minute away, so nothing that must be prompt can lean on it. Gives the start of the last step.
 */
export async function pass(rig, time, { step = SECOND, until = () => false } = {}) {
  const { clock } = rig;
  const end = clock.now() + time;
  let sweepAt = clock.now() + MINUTE;
  for (let stepAt = clock.now(); ; stepAt = clock.now()) {
    if (stepAt < sweepAt) await rig.drain();
    else {
      sweepAt = stepAt + MINUTE;
      await rig.settle({ within: 0 });
    }
    if (clock.now() >= end || (await until())) return stepAt;
    clock.advance(Math.max(0, Math.min(step, end - clock.now())));
  }
}

/** A list that gains each event that the customer's gateway takes from now on, with its time in `at`. */
export function watch({ rig, account }) {
  const arrivals = [];
  rig.system.gateway.onEvent((receiver, message) => {
    if (receiver === account) arrivals.push({ ...message, at: rig.clock.now() });
  });
  return arrivals;
}
