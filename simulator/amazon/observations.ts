import type { Endpoint } from '../../protocol/alexa/device.ts';
import { declaredProperties } from '../../protocol/alexa/device-properties.ts';
import { toDeviceId } from '../../protocol/alexa/endpoint-id.ts';
import type { AlexaMessage } from '../../protocol/alexa/messages.ts';
import { isObject, type Json } from '../../protocol/json.ts';
import { dig, listAt } from '../dig.ts';
import type { Account } from './accounts.ts';
import { type KnownDevice, propertyKey } from './alexa-view.ts';
import type { SimulatedGateway } from './gateway.ts';

// What a maker's test can see of the simulated Alexa, in the state API's words.

export interface SeenDevice {
  readonly deviceId: string;
  readonly endpoint: Endpoint;
  readonly state: Readonly<Record<string, Json>>;
}

export interface Report {
  /** Counts an account's reports from 1. */
  readonly number: number;
  readonly name: string;
  readonly deviceIds: readonly string[];
  readonly message: AlexaMessage;
}

const REPORTS_KEPT = 1000;

const deviceIdOf = (endpointId: string): string => toDeviceId(endpointId) ?? endpointId;

export function devicesSeenBy({ view }: Account): SeenDevice[] {
  return Array.from(view.devices.values(), (known) => ({
    deviceId: deviceIdOf(known.endpoint.endpointId),
    endpoint: known.endpoint,
    state: stateOf(known),
  }));
}

function stateOf({ endpoint, properties }: KnownDevice): SeenDevice['state'] {
  const entries = declaredProperties({ endpoint }).flatMap(({ key, name, capability, definition }) => {
    const address = { namespace: capability.interface, instance: capability.instance, name };
    const value = properties.get(propertyKey(address))?.value;
    // Alexa has `{value: 'OK'}` where the state API has `'OK'`.
    const isWrapped = definition.toAlexa && isObject(value) && Object.keys(value).join() === 'value';
    return value === undefined ? [] : [[key, isWrapped ? value.value : value]];
  });
  return Object.fromEntries(entries);
}

/** The latest events that the gateway took for each account. */
export class ReportLog {
  readonly #byAccount = new WeakMap<Account, Report[]>();

  watch(gateway: SimulatedGateway): void {
    gateway.onEvent((account, message) => {
      const { header, endpoint, payload } = message.event;
      const endpoints = endpoint ? [endpoint] : listAt(payload, 'endpoints');
      const reports = this.#byAccount.get(account) ?? [];
      reports.push({
        number: (reports.at(-1)?.number ?? 0) + 1,
        name: header.name,
        deviceIds: endpoints.map((each) => deviceIdOf(String(dig(each, 'endpointId')))),
        message: withoutToken(message),
      });
      if (reports.length > REPORTS_KEPT) reports.shift();
      this.#byAccount.set(account, reports);
    });
  }

  /** Oldest first. */
  of(account: Account): readonly Report[] {
    return this.#byAccount.get(account) ?? [];
  }
}

/** A failing test prints what it got, often into a shared log. */
function withoutToken(message: AlexaMessage): AlexaMessage {
  const text = JSON.stringify(message, (_name, value) =>
    dig(value, 'type') === 'BearerToken' ? undefined : value,
  );
  return JSON.parse(text) as AlexaMessage;
}
