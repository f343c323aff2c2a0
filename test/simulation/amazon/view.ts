import { keyOf, type PhysicalDevice } from '../maker/physical.ts';

interface Known {
  readonly name: string;
  readonly values: Map<string, { value: unknown; command?: object }>;
  /** Of its latest announcement: when the Lambda that made it started, and when it reached Alexa. */
  readonly askedAt: number;
  readonly landedAt: number;
}

/**
 * What Alexa believes of one account's devices. Events count in the order in which they land, whatever their
 * times of sample. An answer to a directive does not undo an event that landed while it was on its way.
 */
export class View {
  readonly devices = new Map<string, Known>();
  #eventAt = new Map<string, number>();
  #definedAt = new Map<string, number>();

  idsOf(device: PhysicalDevice): string[] {
    return [...this.devices].flatMap(([id, { name }]) => (device.isCalled(name) ? id : []));
  }

  takeEvent({ event, context }, askedAt: number, now: number): void {
    const { header, payload, endpoint } = event;
    for (const each of payload.endpoints ?? []) {
      this.#definedAt.set(each.endpointId, now);
      if (header.name === 'DeleteReport') this.devices.delete(each.endpointId);
      else this.#define(each, askedAt, now);
    }
    if (!context) return;
    this.#eventAt.set(endpoint.endpointId, now);
    this.#set(endpoint.endpointId, [...(payload.change?.properties ?? []), ...context.properties]);
  }

  /** A device that is left out stays known: only a DeleteReport removes it. */
  takeDiscovery(endpoints, askedAt: number, now: number): void {
    for (const each of endpoints)
      if ((this.#definedAt.get(each.endpointId) ?? 0) < askedAt) this.#define(each, askedAt, now);
  }

  /** @param command What the answer is to, for a command. */
  takeAnswer(endpointId: string, properties, askedAt: number, command?: object): void {
    if ((this.#eventAt.get(endpointId) ?? 0) < askedAt) this.#set(endpointId, properties, command);
    // So that it is not undone by a slower answer either.
    this.#eventAt.set(endpointId, Math.max(this.#eventAt.get(endpointId) ?? 0, askedAt));
  }

  #define({ endpointId, friendlyName: name }, askedAt: number, landedAt: number): void {
    const values = this.devices.get(endpointId)?.values ?? new Map();
    this.devices.set(endpointId, { name, values, askedAt, landedAt });
  }

  #set(endpointId: string, properties, command?: object): void {
    for (const property of properties)
      this.devices.get(endpointId)?.values.set(keyOf(property), { value: property.value, command });
  }
}
