import type { Endpoint } from '../../protocol/alexa/device.ts';
import type { AlexaMessage, ReportedProperty } from '../../protocol/alexa/messages.ts';

export interface KnownDevice {
  readonly endpoint: Endpoint;
  /** By `propertyKey`. */
  readonly properties: Map<string, ReportedProperty>;
}

export function propertyKey({
  namespace,
  instance,
  name,
}: Pick<ReportedProperty, 'namespace' | 'instance' | 'name'>): string {
  return JSON.stringify([namespace, instance, name]);
}

/** The properties in a ChangeReport's payload. Other messages have none. */
export function changedProperties({ event }: AlexaMessage): readonly ReportedProperty[] {
  return (event.payload.change as { properties: ReportedProperty[] } | undefined)?.properties ?? [];
}

/**
 * What Alexa believes of one account's devices, from the messages that it received and nothing else.
 * Amazon does not say that it orders reports by their time, so here the last to arrive wins.
 */
export class AlexaView {
  /** By endpoint id. */
  readonly devices = new Map<string, KnownDevice>();

  receive(message: AlexaMessage): void {
    const { header, endpoint, payload } = message.event;
    if (header.namespace === 'Alexa.Discovery') {
      for (const listed of payload.endpoints as readonly Endpoint[]) {
        if (header.name === 'DeleteReport') this.devices.delete(listed.endpointId);
        else this.#discover(listed);
      }
    }
    const device = endpoint && this.devices.get(endpoint.endpointId);
    for (const property of [...(message.context?.properties ?? []), ...changedProperties(message)]) {
      device?.properties.set(propertyKey(property), property);
    }
  }

  #discover(endpoint: Endpoint): void {
    const isDeclared = ([, { namespace, instance }]: [string, ReportedProperty]): boolean =>
      endpoint.capabilities.some(
        (capability) => capability.interface === namespace && capability.instance === instance,
      );
    const kept = [...(this.devices.get(endpoint.endpointId)?.properties ?? [])].filter(isDeclared);
    this.devices.set(endpoint.endpointId, { endpoint, properties: new Map(kept) });
  }
}
