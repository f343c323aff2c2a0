import * as z from 'zod/mini';
import type { Issue } from '../../invalid-input.ts';
import { defineInterface } from '../capabilities/definition.ts';
import { semantics } from '../capabilities/semantics.ts';
import { flag, listOf, preprocess, text } from '../capabilities/values.ts';
import type { Capability, Device } from '../device.ts';

/**
 * This interface has no messages. Alexa makes an announcement when a ChangeReport meets one of its conditions.
 *
 * @see https://developer.amazon.com/docs/alexaplus/device-apis/alexa-proactivenotificationsource.html
 */
export const proactiveNotificationSource = defineInterface({
  namespace: 'Alexa.ProactiveNotificationSource',
  versions: ['3.0'],
  discovery: () => {
    const namespace = preprocess(
      (raw) => (typeof raw === 'string' && !raw.startsWith('Alexa.') ? `Alexa.${raw}` : raw),
      text(),
    );
    const condition = z.looseObject({
      conditionType: z._default(text(), 'PropertyValueChange'),
      property: z.looseObject({
        type: z._default(text(), 'AlexaInterface'),
        interface: namespace,
        instance: z.optional(text()),
        name: text(),
      }),
      valueChangeCondition: z.optional(
        z.looseObject({ comparator: z._default(text(), 'StateEquals'), value: z.unknown() }),
      ),
    });
    return {
      proactivelyReported: z._default(flag(), true),
      configuration: z.looseObject({ notificationConditions: listOf(condition) }),
    };
  },
  warnings: ({ configuration }, others) =>
    configuration.notificationConditions.flatMap(({ property, valueChangeCondition: change }, index) => {
      const never = (member: string, reason: string): Issue[] => [
        {
          field: `configuration.notificationConditions[${index}].${member}`,
          message: `${reason}, so nothing is announced`,
        },
      ];
      const source = others.find(
        (each) => each.interface === property.interface && each.instance === property.instance,
      );
      const { supported = [], proactivelyReported } = source?.properties ?? {};
      if (!proactivelyReported || !supported.some(({ name }) => name === property.name))
        return never('property', 'is not a property that this device reports');
      const mappings = z.safeParse(semantics(), source?.semantics).data?.stateMappings ?? [];
      const isMapped = mappings.some(({ states }) => states.some((state) => state === change?.value));
      return change?.comparator === 'StateEquals' && !isMapped
        ? never('valueChangeCondition.value', 'is in none of the stateMappings of that capability')
        : [];
    }),
});

type Conditions = {
  readonly notificationConditions: readonly {
    readonly property: { readonly interface: string; readonly instance?: string; readonly name: string };
  }[];
};

/** Whether one of the device's notification conditions watches this property of that capability. */
export function isAnnounced({ endpoint }: Device, capability: Capability, name: string): boolean {
  const source = endpoint.capabilities.find(
    (each) => each.interface === proactiveNotificationSource.namespace,
  );
  // The first release stored this capability unchecked, so its conditions may be missing.
  const { notificationConditions = [] } = (source?.configuration ?? {}) as Partial<Conditions>;
  return notificationConditions.some(
    ({ property }) =>
      property?.interface === capability.interface &&
      property.instance === capability.instance &&
      property.name === name,
  );
}
