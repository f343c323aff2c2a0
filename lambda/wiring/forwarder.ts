import { ALEXA_REGIONS } from '../../protocol/alexa/regions.ts';
import { Forwarder } from '../directives/forwarding/forwarder.ts';
import { type Invoke, invokerOf } from '../platform/aws/invoke.ts';
import { Telemetry } from '../platform/telemetry.ts';
import type { DirectiveLambda } from './directive.ts';
import type { Host } from './host.ts';

interface ForwarderHost extends Pick<Host, 'env' | 'clock' | 'write'> {
  /** @default Lambda's Invoke API */
  readonly invokeHome?: Invoke;
}

/** Reads its settings by hand, because their schemas would be most of its bundle. */
export function wireForwarder({ env, clock, write, invokeHome }: ForwarderHost): DirectiveLambda {
  const { DEPLOYMENT_NAME, HOME_REGION, HOME_ALIAS } = env;
  const region = ALEXA_REGIONS.find((each) => each === env.ALEXA_REGION);
  if (!DEPLOYMENT_NAME || !HOME_REGION || !HOME_ALIAS || !region)
    throw new Error(
      'The environment needs DEPLOYMENT_NAME, HOME_REGION, HOME_ALIAS and ALEXA_REGION (NA, EU or FE)',
    );
  const forwarder = new Forwarder({
    region,
    invokeHome: invokeHome ?? invokerOf(HOME_ALIAS, HOME_REGION, env, clock),
    clock,
    telemetry: new Telemetry(DEPLOYMENT_NAME, write),
  });
  return (event) => forwarder.answer(event);
}
