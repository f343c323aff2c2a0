import { Problem } from '../../lambda/state-api/problem.ts';
import { SECOND } from '../../protocol/durations.ts';
import { gatewayError } from '../amazon/gateway.ts';
import { json } from '../http/messages.ts';
import type { Interceptor, Service } from '../http/service.ts';
import type { System } from '../system.ts';
import type { Fault } from './protocol.ts';
import { hasOwnDevices } from './setup.ts';

export const FAULT_IDS = [
  'gateway-throttles',
  'gateway-down',
  'lwa-down',
  'login-down',
  'cloud-slow',
] as const;
export type FaultId = (typeof FAULT_IDS)[number];

interface Definition extends Pick<Fault, 'label' | 'effect' | 'unavailable'> {
  readonly service: Service;
  readonly interceptor: Interceptor;
}

const CLOUD_DELAY = 3 * SECOND;

function definitions({ options, gateway, lwa, login, home, clock }: System): Record<FaultId, Definition> {
  const yours = (given: unknown, part: string): string | undefined =>
    given ? `The ${part} is your own, so the console cannot break it.` : undefined;
  const ofGateway = { service: gateway.service, unavailable: yours(options.gatewayUrl, 'event gateway') };
  const down: Interceptor = () => json(503, { error: 'temporarily_unavailable' });
  let events = 0;
  return {
    'gateway-throttles': {
      ...ofGateway,
      label: 'Gateway throttles',
      effect: 'Three events in four get 429, and are sent again.',
      interceptor: (_request, proceed) =>
        ++events % 4 === 0 ? proceed() : gatewayError(429, 'THROTTLING_EXCEPTION'),
    },
    'gateway-down': {
      ...ofGateway,
      label: 'Gateway down',
      effect: 'Every event gets 503. Change something at a device: its report waits in the queue.',
      interceptor: () => gatewayError(503, 'SERVICE_UNAVAILABLE_EXCEPTION'),
    },
    'lwa-down': {
      service: lwa.service,
      unavailable: yours(options.lwaUrl, 'Login with Amazon server'),
      label: 'LWA down',
      effect: 'Access tokens have expired and cannot be refreshed. Reports wait, and no grant is ended.',
      interceptor: down,
    },
    'login-down': {
      service: login.service,
      unavailable: yours(options.identity, 'identity server'),
      label: 'Identity server down',
      effect: 'Alexa’s token cannot be checked. Directives get INTERNAL_ERROR, which unlinks nobody.',
      interceptor: down,
    },
    'cloud-slow': {
      service: home.service,
      unavailable: yours(hasOwnDevices(options), 'device cloud'),
      label: 'Device cloud slow',
      effect: `The webhook takes ${CLOUD_DELAY / SECOND} s to answer.`,
      interceptor: (_request, proceed) => clock.sleep(CLOUD_DELAY).then(proceed),
    },
  };
}

/** Injects faults into the simulated services. The handlers meet each over HTTP, as they would a real one. */
export class Faults {
  readonly #system: System;
  readonly #definitions: Record<FaultId, Definition>;

  constructor(system: System) {
    this.#system = system;
    this.#definitions = definitions(system);
  }

  get all(): Fault[] {
    return FAULT_IDS.map((id) => this.describe(id));
  }

  describe(id: FaultId): Fault {
    const { label, effect, unavailable, service, interceptor } = this.#definitions[id];
    return { id, label, effect, unavailable, isOn: service.interceptor === interceptor };
  }

  /** Switches a fault on or off. A service has one fault at a time, so a new one replaces the old. */
  set(id: FaultId, isOn: boolean): void {
    const { service, interceptor, unavailable } = this.#definitions[id];
    if (unavailable) throw new Problem(409, unavailable);
    if (isOn === this.describe(id).isOn) return;
    service.interceptor = isOn ? interceptor : undefined;
    // Expire the access tokens, or nothing would call LWA for an hour and the fault would not show.
    if (isOn && id === 'lwa-down')
      for (const account of this.#system.alexa.accounts) this.#system.lwa.expireAccessTokens(account);
  }
}
