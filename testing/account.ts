import { setTimeout as pause } from 'node:timers/promises';
import type { Endpoint } from '../protocol/alexa/device.ts';
import { toEndpointId } from '../protocol/alexa/endpoint-id.ts';
import { sameJson } from '../protocol/json.ts';
import type { Account } from '../simulator/amazon/accounts.ts';
import type { SimulatedAlexa } from '../simulator/amazon/alexa.ts';
import {
  devicesSeenBy,
  type Report,
  type ReportLog,
  type SeenDevice,
} from '../simulator/amazon/observations.ts';
import type { AlexaAccount, WaitOptions } from './types.ts';

interface Dependencies {
  readonly alexa: SimulatedAlexa;
  readonly reports: ReportLog;
  readonly stopped: AbortSignal;
}

/** Below the 5 s that Jest and Vitest give a test, so that our message shows and not theirs. */
const DEFAULT_TIMEOUT = 4000;
const POLL_INTERVAL = 10;

export function alexaAccount(account: Account, { alexa, reports, stopped }: Dependencies): AlexaAccount {
  const given = new WeakSet<Report>();
  const unread = (): Report[] => reports.of(account).filter((report) => !given.has(report));
  const deviceOf = (id: string): SeenDevice | undefined =>
    devicesSeenBy(account).find(({ deviceId }) => deviceId === id);

  async function until<T>(
    find: () => T | undefined,
    complaint: () => string,
    options?: WaitOptions,
  ): Promise<T> {
    const timeout = options?.timeoutMs ?? DEFAULT_TIMEOUT;
    for (const end = performance.now() + timeout; ; await pause(POLL_INTERVAL)) {
      const found = find();
      if (found !== undefined) return found;
      if (stopped.aborted) throw new Error(`The skill was stopped, and ${complaint()}`);
      if (!(performance.now() < end)) throw new Error(`After ${timeout} ms, ${complaint()}`);
    }
  }

  return {
    devices: () => devicesSeenBy(account),

    async discover() {
      return ((await alexa.discover(account)).event.payload.endpoints ?? []) as readonly Endpoint[];
    },

    async send(deviceId, directive, options) {
      const [, interfaceName, name] = /^(.+)\.([^.]+)$/.exec(directive) ?? [];
      if (!interfaceName || !name)
        throw new TypeError(`directive must be an interface and a name, such as PowerController.TurnOn`);
      const namespace = /^Alexa(\.|$)/.test(interfaceName) ? interfaceName : `Alexa.${interfaceName}`;
      const endpointId = deviceOf(deviceId)?.endpoint.endpointId ?? toEndpointId(deviceId);
      return alexa.send(account, { ...options, endpointId, namespace, name });
    },

    waitForReport({ name, deviceId } = {}, options = {}) {
      const take = (): Report | undefined => {
        const report = unread().find(
          (each) => each.name === (name ?? each.name) && (!deviceId || each.deviceIds.includes(deviceId)),
        );
        if (report) given.add(report);
        return report;
      };
      const complaint = (): string => {
        const others = unread().map((each) => `${each.name} of ${each.deviceIds.join(', ')}`);
        const wanted = `${name ?? 'report'}${deviceId ? ` of ${deviceId}` : ''}`;
        return `Alexa has no new ${wanted}. It has: ${others.slice(-10).join('; ') || 'none'}`;
      };
      return until(take, complaint, options);
    },

    async waitForValue(deviceId, key, value, options) {
      const complaint = (): string => {
        const state = deviceOf(deviceId)?.state;
        return state
          ? `${key} of ${deviceId} is not ${JSON.stringify(value)}. Alexa has ${JSON.stringify(state)}`
          : `Alexa knows no device ${deviceId}`;
      };
      await until(() => sameJson(deviceOf(deviceId)?.state[key], value) || undefined, complaint, options);
    },
  };
}
