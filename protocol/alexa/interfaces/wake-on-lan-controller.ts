import * as z from 'zod/mini';
import { defineInterface } from '../capabilities/definition.ts';
import { listOf } from '../capabilities/values.ts';
import type { Device } from '../device.ts';
import type { Directive } from '../directive.ts';
import type { MessageContent } from '../messages.ts';

const MAC_ADDRESS = /^[\dA-Fa-f]{2}([:.-]?[\dA-Fa-f]{2}){5}$/;

export const WAKE_UP: MessageContent = {
  namespace: 'Alexa.WakeOnLANController',
  name: 'WakeUp',
  payload: {},
};

/** Whether an Echo can carry this directive out for a sleeping device. */
export function canWake(
  { endpoint }: Device,
  { namespace, name }: Pick<Directive, 'namespace' | 'name'>,
): boolean {
  const isTurnOn = namespace === 'Alexa.PowerController' && name === 'TurnOn';
  return isTurnOn && endpoint.capabilities.some((each) => each.interface === WAKE_UP.namespace);
}

/**
 * This interface has no directive of its own. It changes how PowerController's TurnOn is carried out.
 *
 * @see https://developer.amazon.com/docs/device-apis/alexa-wakeonlancontroller.html
 */
export const wakeOnLanController = defineInterface({
  namespace: 'Alexa.WakeOnLANController',
  needs: 'Alexa.PowerController',
  discovery: () => ({
    configuration: z.looseObject({
      MACAddresses: listOf(
        z.string().check(z.regex(MAC_ADDRESS, 'must be an address such as 00-14-22-01-23-45')),
      ),
    }),
  }),
});
