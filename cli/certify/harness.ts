import type { Snapshot } from '../../lambda/devices/record.ts';
import { DEVICE_BATCH_SIZE, type DeviceImportAnswer } from '../../lambda/operator/contract.ts';
import { byDeadline, type Clock } from '../../lambda/platform/clock.ts';
import { type DeviceStorage, wireDeviceStorage } from '../../lambda/wiring/device-storage.ts';
import { wirePlatform } from '../../lambda/wiring/platform.ts';
import { tryParseJson } from '../../protocol/json.ts';
import type { DeviceAddress } from '../../protocol/maker/ids.ts';
import type { Exchange } from '../../simulator/activity.ts';
import type { MqttServer } from '../../simulator/aws/iot/mqtt-server.ts';
import { dig } from '../../simulator/dig.ts';
import { Service } from '../../simulator/http/service.ts';
import { serveMqtt } from '../../simulator/mqtt.ts';
import { System } from '../../simulator/system.ts';
import { portProblem } from '../dev/device-cloud.ts';
import { printable } from '../printing.ts';
import { UsageError } from '../usage-error.ts';
import type { Setup } from './setup.ts';

const DEFAULT_PORT = 4300;

/** Runs the real handlers on this machine against the maker's device cloud, and records every exchange. */
export class Harness {
  readonly exchanges: Exchange[] = [];
  /** The reason that the log gave for the last failed directive. */
  lastRefusal = '';
  /** Why the ingest Lambda dropped messages, by topic, and values of shadows, by device and key. */
  readonly dropped = new Map<string, string>();
  /** The messages for which AWS IoT would disconnect a client. */
  readonly refusals: string[] = [];
  system!: System;
  mqtt: MqttServer | undefined;
  readonly #stateApi = new Service((request) => this.system.stateApi(request));
  readonly #clock: Clock;
  #storage: DeviceStorage | undefined;

  private constructor(clock: Clock) {
    this.#clock = clock;
  }

  static async use<T>(setup: Setup, clock: Clock, work: (harness: Harness) => Promise<T>): Promise<T> {
    // Silence the AWS SDK's warning that its later versions need a newer Node: the SDK's version is pinned.
    process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
    const { cloud, webhook } = setup;
    const harness = new Harness(clock);
    harness.system = await System.start({
      ...cloud,
      ...(webhook && { webhookUrl: webhook.url, webhookSecret: `whsec_${webhook.key.toString('base64')}` }),
      clock,
      log: (_lambda, line) => harness.#read(tryParseJson(line)),
    });
    try {
      await harness.#open(setup);
      return await work(harness);
    } finally {
      await Promise.all([harness.#stateApi.close(), harness.mqtt?.close()]);
      await harness.system.stop();
    }
  }

  get stateApiUrl(): string {
    return this.#stateApi.url;
  }

  /** The device as it is stored now, with whatever the maker's backend has put or posted. */
  async snapshotOf(address: DeviceAddress): Promise<Snapshot | undefined> {
    const { lambdas } = this.system;
    this.#storage ??= wireDeviceStorage(
      wirePlatform(lambdas.hostFor('ingest'), lambdas.settings),
      lambdas.settings,
    );
    return (await this.#storage.devices.read(address))?.document;
  }

  /** The first exchange that matches, past or to come, or `undefined` if there is none by the deadline. */
  async waitFor(matches: (exchange: Exchange) => boolean, deadline: number): Promise<Exchange | undefined> {
    let unsubscribe = (): void => undefined;
    const next = new Promise<Exchange>((resolve) => {
      unsubscribe = this.system.activity.subscribe((exchange) => matches(exchange) && resolve(exchange));
    });
    const found =
      this.exchanges.find(matches) ?? (await byDeadline(this.#clock, deadline, next).catch(() => undefined));
    unsubscribe();
    return found;
  }

  async #open({ entries, cloud, port = DEFAULT_PORT }: Setup): Promise<void> {
    const { activity, eventSource, lambdas } = this.system;
    for (let done = 0; done < entries.length; done += DEVICE_BATCH_SIZE) {
      const batch = entries.slice(done, done + DEVICE_BATCH_SIZE);
      const { devices } = (await lambdas.admin({
        action: 'import-devices',
        entries: batch,
        dryRun: false,
      })) as DeviceImportAnswer;
      const bad = devices.findIndex(({ verdict }) => verdict !== 'imported');
      if (bad >= 0)
        throw new UsageError(printable(`device ${batch[bad]?.deviceId}: ${devices[bad]?.detail}`));
    }
    await this.#stateApi.listen(port).catch(({ code }: NodeJS.ErrnoException) => {
      throw new UsageError(
        `port ${port} cannot be opened (${code}): stop "alexa-smart-home dev", or choose another with --port`,
      );
    });
    activity.subscribe((exchange) => this.exchanges.push(exchange));
    if (cloud.mqtt) await this.#openMqtt(cloud.mqtt.port);
    eventSource.start();
  }

  async #openMqtt(port: number): Promise<void> {
    const onRefusal = (clientId: string, topic: string, reason: string): void =>
      void this.refusals.push(`${clientId} was disconnected for publishing to ${topic}: ${reason}`);
    this.mqtt = await serveMqtt(this.system, { port, onRefusal }).catch((error: NodeJS.ErrnoException) => {
      throw error.syscall === 'listen' ? portProblem(error, '--mqtt-port') : error;
    });
  }

  #read(line: unknown): void {
    const [message, reason] = [dig(line, 'message'), String(dig(line, 'reason')).replace(/^\w+: /, '')];
    if (message === 'Directive refused') this.lastRefusal = reason;
    if (message === 'IoT message dropped') this.dropped.set(String(dig(line, 'topic')), reason);
    if (message === 'Shadow value dropped')
      this.dropped.set(`${dig(line, 'deviceId')} ${dig(line, 'key')}`, reason);
  }
}
