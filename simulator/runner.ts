import { Problem } from '../lambda/state-api/problem.ts';
import type { Endpoint } from '../protocol/alexa/device.ts';
import { ReportLog } from './amazon/observations.ts';
import type { MqttServer } from './aws/iot/mqtt-server.ts';
import { consoleRoutes } from './console/routes.ts';
import { keepViewsIn } from './data-dir.ts';
import { json, type Reply, type Request } from './http/messages.ts';
import { Service } from './http/service.ts';
import { type MqttOptions, serveMqtt } from './mqtt.ts';
import { answer, type Routes, systemRoutes } from './routes.ts';
import { System, type SystemOptions } from './system.ts';

export interface RunnerOptions extends SystemOptions {
  /** Also serves MQTT, for a device cloud on AWS IoT. */
  readonly mqtt?: MqttOptions;
}

/** The whole system behind one port. */
export class Runner {
  readonly reports = new ReportLog();
  readonly #front = new Service((request) => this.#answer(request));
  #running: { readonly system: System; readonly routes: Routes } | undefined;
  #mqtt: MqttServer | undefined;
  #saveViews: (() => void) | undefined;

  get mqttUrl(): string | undefined {
    return this.#mqtt?.url;
  }

  get url(): string {
    return this.#front.url;
  }

  /**
   * Takes the port first, so that one in use fails at once. Requests get 503 until it resolves.
   *
   * @param prepare Runs before the first request is let in.
   */
  async start(
    port: number,
    options: RunnerOptions,
    prepare?: (system: System) => Promise<void>,
  ): Promise<System> {
    await this.#front.listen(port);
    let system: System | undefined;
    try {
      system = await System.start(options);
      this.reports.watch(system.gateway);
      const routes = new Map([
        ...systemRoutes(system, this.reports),
        ...consoleRoutes(system, this.url),
        ['GET /healthz', () => json(200, { status: 'ready' })],
      ]);
      this.#mqtt = options.mqtt && (await serveMqtt(system, options.mqtt));
      if (options.dataDir)
        this.#saveViews = keepViewsIn(options.dataDir, system.alexa.accounts, system.activity);
      await rediscoverDevices(system);
      system.eventSource.start();
      await prepare?.(system);
      askForStateOfNewDevices(system);
      this.#running = { system, routes };
      return system;
    } catch (error) {
      await Promise.all([this.#front.close(), this.#mqtt?.close(), system?.stop()]);
      this.#saveViews?.();
      throw error;
    }
  }

  async stop(): Promise<void> {
    await Promise.all([this.#front.close(), this.#mqtt?.close()]);
    await this.#running?.system.stop();
    this.#saveViews?.();
  }

  #answer(request: Request): Reply | Promise<Reply> {
    if (!this.#running) throw new Problem(503, 'The runner is starting.');
    return answer(this.#running.system, this.#running.routes, request);
  }
}

/** An earlier release's data folder has accounts, but not Alexa's view of their devices, so Alexa discovers again. */
async function rediscoverDevices({ alexa, options }: System): Promise<void> {
  // The maker's own tokens may have expired since, and the simulated Alexa cannot refresh them.
  if (options.identity) return;
  for (const account of alexa.accounts)
    if (account.skill === 'enabled' && account.makerToken && account.view.devices.size === 0)
      await alexa.discoverWithState(account);
}

/** A new device's first state sends no report, so Alexa asks for it. */
function askForStateOfNewDevices({ gateway, alexa }: System): void {
  gateway.onEvent((account, { event }) => {
    if (event.header.name !== 'AddOrUpdateReport' || !account.makerToken) return;
    for (const { endpointId } of event.payload.endpoints as readonly Endpoint[])
      void alexa.askForState(account, endpointId);
  });
}
