import { join } from 'node:path';
import { marshall } from '@aws-sdk/util-dynamodb';
import type { IdentitySettings } from '../lambda/identity/settings.ts';
import { keyAttributes } from '../lambda/platform/aws/item.ts';
import { deviceKey } from '../lambda/platform/keys.ts';
import { type LambdaName, toEnvironment } from '../lambda/wiring/settings.ts';
import type { AlexaMessage } from '../protocol/alexa/messages.ts';
import { toEndpoint } from '../simulator/amazon/directives.ts';
import { type Attributes, TABLES } from '../simulator/aws/tables.ts';
import { devicePath } from '../simulator/home/backend.ts';
import { Service } from '../simulator/http/service.ts';
import { SECRET_IDS } from '../simulator/local-settings.ts';
import { System } from '../simulator/system.ts';
import { CLIENT_ID, ISSUER, Issuer } from './issuer.ts';
import type { Deployment } from './lambda-process.ts';
import type { Result } from './runtime.ts';

export const HOMES = 25;
export const LAMPS_EACH = 40;

const LAMP = {
  friendlyName: 'Lamp',
  displayCategories: ['LIGHT'],
  capabilities: ['PowerController', 'BrightnessController'],
  state: { powerState: 'OFF', brightness: 50 },
};

/** The folder that holds the bundles, and the Node that runs them. */
export interface Workshop {
  readonly folder: string;
  readonly node: string;
}

/** Where a measured process finds the services of a voice command. */
export interface Addresses
  extends Readonly<Record<'keys' | 'webhook' | 'dynamodb' | 'sqs' | 'secrets', string>> {
  readonly certificateFile?: string;
}

const identityAt = (jwksUrl: string): IdentitySettings => ({
  servers: [{ kind: 'jwt', issuer: ISSUER, clientIds: [CLIENT_ID], jwksUrl }],
});

/** The loopback servers that every measured process talks to, with 1,000 lamps in 25 linked homes. */
export class World {
  readonly issuer: Issuer;
  readonly system: System;
  readonly webhook: Service;
  readonly workshop: Workshop;
  #lamp: Attributes = {};

  private constructor(issuer: Issuer, webhook: Service, system: System, workshop: Workshop) {
    this.issuer = issuer;
    this.webhook = webhook;
    this.system = system;
    this.workshop = workshop;
  }

  static async start(workshop: Workshop): Promise<World> {
    const issuer = new Issuer();
    const webhook = new Service(() => ({ status: 204 }));
    await Promise.all([issuer.service.listen(), webhook.listen()]);
    const system = await System.start({ webhookUrl: webhook.url, identity: identityAt(issuer.service.url) });
    const world = new World(issuer, webhook, system, workshop);
    const { backend, aws, alexa } = system;
    await backend.call('PUT', devicePath('model', 'lamp-0'), LAMP);
    world.#lamp = (await aws.tables.scan(TABLES.devices)).find(({ doc }) => doc) ?? {};
    for (let home = 0; home < HOMES; home++) {
      await world.storeLamps(`home-${home}`, LAMPS_EACH);
      await alexa.link(issuer.token(`home-${home}`));
    }
    await aws.queue.purge();
    return world;
  }

  /** Copies the item that PUT made, which is many times quicker than a PUT for each. */
  async storeLamps(userId: string, count: number): Promise<void> {
    const writes = Array.from({ length: count }, (_, lamp) => {
      const doc = { S: this.#lamp.doc?.S?.replaceAll('lamp-0', `lamp-${lamp}`) };
      return {
        PutRequest: {
          Item: { ...this.#lamp, ...marshall(keyAttributes(deviceKey(userId, `lamp-${lamp}`))), doc },
        },
      };
    });
    while (writes.length > 0)
      await this.system.aws.tables.call('BatchWriteItem', {
        RequestItems: { [TABLES.devices]: writes.splice(0, 25) },
      });
  }

  get loopback(): Addresses {
    const aws = this.system.aws.service.url;
    return {
      keys: this.issuer.service.url,
      webhook: this.webhook.url,
      dynamodb: aws,
      sqs: aws,
      secrets: aws,
    };
  }

  ours(lambda: LambdaName, addresses: Addresses = this.loopback): Deployment {
    const settings = toEnvironment(lambda, {
      ...this.system.lambdas.settings,
      IDENTITY: identityAt(addresses.keys),
      DEVICE_CLOUD: { kind: 'webhook', url: addresses.webhook, secretId: SECRET_IDS.webhook },
    });
    const { folder, node } = this.workshop;
    return {
      node,
      runtime: join(folder, 'runtime.cjs'),
      bundle: join(folder, lambda, 'index.js'),
      env: {
        ...this.system.lambdas.hostFor(lambda).env,
        ...settings,
        AWS_ENDPOINT_URL_DYNAMODB: addresses.dynamodb,
        AWS_ENDPOINT_URL_SQS: addresses.sqs,
        AWS_ENDPOINT_URL_SECRETS_MANAGER: addresses.secrets,
        NODE_EXTRA_CA_CERTS: addresses.certificateFile,
      },
    };
  }

  /** Our forwarder in Europe, which finds Lambda's Invoke API at `lambdaUrl`. */
  forwarder(lambdaUrl: string, addresses: Addresses): Deployment {
    const { env } = this.system.lambdas.hostFor('forwarder', 'EU');
    return {
      ...this.ours('forwarder', addresses),
      env: { ...env, AWS_ENDPOINT_URL_LAMBDA: lambdaUrl, NODE_EXTRA_CA_CERTS: addresses.certificateFile },
    };
  }

  baseline(addresses: Addresses): Deployment {
    const ours = this.ours('directive', addresses);
    return {
      ...ours,
      bundle: join(this.workshop.folder, 'baseline', 'index.js'),
      env: {
        ...ours.env,
        ISSUER,
        JWKS_URL: addresses.keys,
        WEBHOOK_URL: addresses.webhook,
        WEBHOOK_SECRET: SECRET_IDS.webhook,
      },
    };
  }

  directive(home: number, lamp: number, name: 'TurnOn' | 'TurnOff' | 'ReportState', alg?: 'ES256'): object {
    const namespace = name === 'ReportState' ? 'Alexa' : 'Alexa.PowerController';
    return toEndpoint(this.issuer.token(`home-${home}`, alg), {
      endpointId: `lamp-${lamp}`,
      namespace,
      name,
    });
  }

  async stop(): Promise<void> {
    await Promise.all([this.system.stop(), this.issuer.service.close(), this.webhook.close()]);
  }
}

export async function inWorld<T>(workshop: Workshop, work: (world: World) => Promise<T>): Promise<T> {
  const world = await World.start(workshop);
  return work(world).finally(() => world.stop());
}

/** An error is quick, so a run that met one must not count. */
export function succeeded(result: Result | undefined): Result {
  const { event } = (result?.answer ?? {}) as Partial<AlexaMessage>;
  if (!result || !event || event.header.name === 'ErrorResponse')
    throw new Error(`A directive failed: ${JSON.stringify(event)}`);
  return result;
}
