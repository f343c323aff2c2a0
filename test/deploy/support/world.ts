import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { LambdaClient, ListEventSourceMappingsCommand } from '@aws-sdk/client-lambda';
import {
  GetSecretValueCommand,
  PutSecretValueCommand,
  SecretsManagerClient,
} from '@aws-sdk/client-secrets-manager';
import {
  DeleteMessageCommand,
  GetQueueUrlCommand,
  ReceiveMessageCommand,
  SQSClient,
} from '@aws-sdk/client-sqs';
import { systemClock } from '../../../lambda/platform/clock.ts';
import { GATEWAY_URLS, LAMBDA_REGIONS, LWA_TOKEN_URL } from '../../../protocol/alexa/regions.ts';
import { Accounts } from '../../../simulator/amazon/accounts.ts';
import { SimulatedAlexa } from '../../../simulator/amazon/alexa.ts';
import { SimulatedGateway } from '../../../simulator/amazon/gateway.ts';
import { LWA_CLIENT, SimulatedLwa } from '../../../simulator/amazon/lwa.ts';
import { proxyEvent, replyOf } from '../../../simulator/aws/api-gateway.ts';
import { Backend } from '../../../simulator/home/backend.ts';
import { SimulatedLogin } from '../../../simulator/home/login.ts';
import { VirtualHome } from '../../../simulator/home/virtual-home.ts';
import { Service } from '../../../simulator/http/service.ts';
import { CHECKOUT, TSX } from './cdk.ts';
import { LambdaService } from './lambda-service.ts';
import { HOME_REGION, INTROSPECTION_URL, WEBHOOK_URL } from './maker.ts';
import { atMoto, getFrom } from './moto.ts';

/** Sends one command to moto in the home region. */
export function send(Client, command) {
  const client = new Client({ ...atMoto(), useQueueUrlAsEndpoint: false });
  return client.send(command).finally(() => client.destroy());
}

const secretIn = async (SecretId) =>
  (await send(SecretsManagerClient, new GetSecretValueCommand({ SecretId }))).SecretString;

/** The maker's backend, with the API key that it read once. */
class BackendWithKey extends Backend {
  key;

  call(method, path, body) {
    return super.call(method, path, body, { 'x-api-key': this.key });
  }
}

/** Amazon and the maker around one deployed skill. They know it only by its outputs. */
export class World {
  outputs;
  lambdas;
  home;
  /** The events that Alexa's gateways have accepted. */
  events = [];
  accounts = new Accounts();
  login = new SimulatedLogin();
  lwa = new SimulatedLwa(this.accounts, systemClock);
  gateway = new SimulatedGateway((token) => this.lwa.accountOf(token));
  alexa = new SimulatedAlexa(this.accounts, this.lwa, (event, region) =>
    this.lambdas.invoke(LAMBDA_REGIONS[region], this.output(`DirectiveEndpoint${region}`), event),
  );
  api = new Service((request) => this.#stateApi(request));
  backend = new BackendWithKey(() => this.api.url);

  /** Does what a maker does after the first deployment: fills one secret, and reads two. */
  async start(outputs, folder) {
    this.outputs = outputs;
    this.lambdas = new LambdaService(folder, () => this.#simulatedAt());
    const lwaSecret = { SecretId: this.output('LwaSecretId'), SecretString: JSON.stringify(LWA_CLIENT) };
    await send(SecretsManagerClient, new PutSecretValueCommand(lwaSecret));
    this.backend.key = JSON.parse(await secretIn(this.output('ApiKeySecretId'))).current;
    const webhookSecret = await secretIn(this.output('WebhookSecretId'));
    this.home = new VirtualHome({ webhookSecret, backend: this.backend, clock: systemClock });
    this.gateway.onEvent((_account, event) => this.events.push(event));
    await Promise.all(this.#services.map((service) => service.listen()));
  }

  async stop() {
    if (!this.home) return;
    await Promise.all([this.lambdas.stop(), this.backend.close(), this.home.close()]);
    await Promise.all(this.#services.map((service) => service.close()));
  }

  output(name) {
    return this.outputs[`Skill${name}`];
  }

  /** Does the work of the deployed event source, until the queue gives no more. */
  async drainQueue(FunctionName) {
    const { EventSourceMappings } = await send(
      LambdaClient,
      new ListEventSourceMappingsCommand({ FunctionName }),
    );
    const [{ BatchSize, EventSourceArn, FunctionArn }] = EventSourceMappings;
    const { QueueUrl } = await send(
      SQSClient,
      new GetQueueUrlCommand({ QueueName: EventSourceArn.split(':')[5] }),
    );
    const batch = { QueueUrl, MaxNumberOfMessages: BatchSize, MessageSystemAttributeNames: ['All'] };
    for (;;) {
      const { Messages = [] } = await send(SQSClient, new ReceiveMessageCommand(batch));
      if (Messages.length === 0) return;
      const Records = Messages.map(({ MessageId, ReceiptHandle, Body, Attributes }) => ({
        messageId: MessageId,
        receiptHandle: ReceiptHandle,
        body: Body,
        attributes: Attributes,
        eventSource: 'aws:sqs',
        eventSourceARN: EventSourceArn,
      }));
      const { batchItemFailures } = await this.lambdas.invoke(HOME_REGION, FunctionArn, { Records });
      // The reporter hands back a message that is not due yet.
      const handedBack = batchItemFailures.map(({ itemIdentifier }) => itemIdentifier);
      for (const { ReceiptHandle } of Messages.filter(({ MessageId }) => !handedBack.includes(MessageId)))
        await send(SQSClient, new DeleteMessageCommand({ QueueUrl, ReceiptHandle }));
    }
  }

  /** Runs `alexa-smart-home verify`, and gives its exit code and checks. */
  async verify(outputsFile, token) {
    // verify calls each endpoint twice at once, and the home region once more.
    for (const [region, count] of Object.entries({ NA: 7, EU: 2, FE: 2 }))
      await this.lambdas.provision(LAMBDA_REGIONS[region], this.output(`DirectiveEndpoint${region}`), count);
    const flags = ['--outputs', outputsFile, '--state-api-url', this.api.url, '--json'];
    const args = ['--import', TSX, join(CHECKOUT, 'bin/cli.ts'), 'verify', ...flags];
    const env = { ...this.lambdas.env, VERIFY_ACCESS_TOKEN: token };
    return new Promise((resolve, reject) => {
      execFile(process.execPath, args, { env }, (error, stdout) =>
        stdout ? resolve({ status: error?.code ?? 0, ...JSON.parse(stdout) }) : reject(error),
      );
    });
  }

  get #services() {
    return [
      this.api,
      ...[this.lambdas, this.login, this.lwa, this.gateway, this.home].map((each) => each.service),
    ];
  }

  #simulatedAt() {
    const gateways = Object.entries(GATEWAY_URLS).map(([region, url]) => [
      url,
      this.gateway.url.replace('{region}', region),
    ]);
    return {
      ...Object.fromEntries(gateways),
      [LWA_TOKEN_URL]: this.lwa.url,
      [INTROSPECTION_URL]: this.login.url,
      [WEBHOOK_URL]: this.home.service.url,
    };
  }

  /** Does the work of API Gateway, with the stage and integration that were deployed. */
  async #stateApi(request) {
    const { hostname, pathname: stage } = new URL(this.output('StateApiUrl'));
    const read = async (path) =>
      (await getFrom('apigateway', HOME_REGION, `/restapis/${hostname.split('.')[0]}${path}`)).json();
    await read(`/stages${stage}`);
    const event = proxyEvent(request);
    const { id } = (await read('/resources')).item.find(({ path }) => path === event.resource);
    const { uri } = await read(`/resources/${id}/methods/ANY/integration`);
    return replyOf(
      await this.lambdas.invoke(HOME_REGION, /functions\/(.+)\/invocations$/.exec(uri)[1], event),
    );
  }
}
