import { randomBytes } from 'node:crypto';
import { type Clock, systemClock } from '../lambda/platform/clock.ts';
import { NodeTransport } from '../lambda/platform/transport/node.ts';
import type { OpenAhead, Transport } from '../lambda/platform/transport/transport.ts';
import { undiciTransport } from '../lambda/platform/transport/undici.ts';
import type { AnswerToAlexa } from '../lambda/wiring/directive.ts';
import type { LambdaName } from '../lambda/wiring/settings.ts';
import type { AlexaRegion } from '../protocol/alexa/regions.ts';
import { type TopicRule, topicRules } from '../protocol/maker/iot-rules.ts';
import { Activity, type Channel, jsonOrText, WatchedHttpClient } from './activity.ts';
import type { Account, Accounts } from './amazon/accounts.ts';
import { SimulatedAlexa } from './amazon/alexa.ts';
import { APP_LINK_CLIENT, SimulatedAppLinking } from './amazon/app-linking.ts';
import { SimulatedGateway } from './amazon/gateway.ts';
import { LWA_CLIENT, SimulatedLwa } from './amazon/lwa.ts';
import { proxyEvent, replyOf } from './aws/api-gateway.ts';
import { EventSource } from './aws/event-source.ts';
import { applyRules, RuleInvocations } from './aws/iot/rule-engine.ts';
import type { LambdaHandler } from './aws/lambda-api.ts';
import { LocalAws } from './aws/local-aws.ts';
import { MAKER_FUNCTION_ARN, watchedHandler } from './aws/maker-lambda.ts';
import { accountsIn, keyRingIn } from './data-dir.ts';
import { Backend } from './home/backend.ts';
import { LOGIN_CLIENT_ID, SimulatedLogin } from './home/login.ts';
import { VirtualHome } from './home/virtual-home.ts';
import type { Reply, Request } from './http/messages.ts';
import { Service } from './http/service.ts';
import { type AllSettings, type ConnectorFor, Lambdas } from './lambdas.ts';
import { localAppLinking, localSettings, type Neighbours, SECRET_IDS } from './local-settings.ts';

/** Each neighbour that is given takes the place of its simulation. */
export interface SystemOptions extends Partial<Neighbours> {
  readonly webhookSecret?: string;
  /** Further secrets by id, or other values for the system's own. */
  readonly secrets?: Readonly<Record<string, string>>;
  readonly settings?: Partial<AllSettings>;
  /** The handler of the maker's Lambda, which then is the device cloud. */
  readonly handler?: LambdaHandler;
  readonly dataDir?: string;
  /** A running AWS endpoint to use in place of the embedded engines. The system closes it. */
  readonly aws?: LocalAws;
  readonly connectAws?: ConnectorFor;
  /** Carries the calls of the Lambdas and the backend, in place of HTTP. It is given the system's own services. */
  readonly transportTo?: (services: () => readonly Service[]) => Transport & { openAhead: OpenAhead };
  readonly clock?: Clock;
  readonly log?: (lambda: LambdaName, line: string) => void;
}

/** The real handlers, with AWS, Amazon and the maker simulated around them on loopback. */
export class System {
  readonly activity = new Activity();
  readonly login = new SimulatedLogin();
  /** API Gateway. */
  readonly api = new Service((request) => this.stateApi(request));
  readonly backend: Backend;
  readonly options: SystemOptions;
  readonly clock: Clock;
  readonly aws: LocalAws;
  readonly lwa: SimulatedLwa;
  readonly gateway: SimulatedGateway;
  readonly alexa: SimulatedAlexa;
  readonly appLinking: SimulatedAppLinking;
  readonly home: VirtualHome;
  readonly lambdas: Lambdas;
  /** Nothing takes messages from the queue until this is started. */
  readonly eventSource: EventSource;
  /** The topic rules' calls of the ingest Lambda. */
  readonly topicRules: RuleInvocations;
  readonly #stopRules: () => void;
  readonly #transports: readonly Transport[];

  private constructor(options: SystemOptions, aws: LocalAws, accounts: Accounts, webhookSecret: string) {
    const { clock = systemClock, log = () => undefined } = options;
    this.options = options;
    this.clock = clock;
    this.aws = aws;
    aws.clock = clock;
    this.lwa = new SimulatedLwa(accounts, clock);
    this.gateway = new SimulatedGateway((token, region) => this.#accountOf(token, region));
    this.alexa = new SimulatedAlexa(accounts, this.lwa, (event, region) => this.#directive(event, region));
    const redeem = (code: string): string | undefined => this.login.redeem(code);
    this.appLinking = new SimulatedAppLinking({ alexa: this.alexa, clock, redeem });
    const transport = options.transportTo?.(() => this.#services);
    this.backend = new Backend(() => this.api.url, transport);
    this.home = new VirtualHome({ webhookSecret, backend: this.backend, clock });
    const [toMaker, toAmazon] = [transport ?? new NodeTransport(clock), transport ?? undiciTransport()];
    const watched = (carrier: Transport): WatchedHttpClient =>
      new WatchedHttpClient(clock, carrier, this.activity, (url) => this.#channelOf(url));
    this.#transports = [toMaker, toAmazon];
    this.lambdas = new Lambdas({
      clock,
      log: (lambda, line) => {
        log(lambda, line);
        this.activity.publishLog(lambda, line);
      },
      http: watched(toMaker),
      openAhead: (url) => toMaker.openAhead(url),
      amazonHttp: watched(toAmazon),
      awsUrl: aws.service.url,
      connectAws: options.connectAws,
      settings: this.#settings(),
    });
    aws.functionNamed = (name) => this.#functionNamed(name);
    this.eventSource = new EventSource(aws.queue, this.lambdas.reporter);
    this.topicRules = new RuleInvocations(clock, this.lambdas.ingest);
    this.#stopRules = applyRules(
      aws.iot,
      () => this.#rules(),
      (message) => this.topicRules.invoke(message),
    );
  }

  static async start(options: SystemOptions = {}): Promise<System> {
    const { dataDir, webhookSecret = `whsec_${randomBytes(24).toString('base64')}` } = options;
    const secrets = {
      [SECRET_IDS.lwa]: JSON.stringify(LWA_CLIENT),
      [SECRET_IDS.appLinking]: JSON.stringify(APP_LINK_CLIENT),
      [SECRET_IDS.keyRing]: keyRingIn(dataDir),
      [SECRET_IDS.webhook]: webhookSecret,
      ...options.secrets,
    };
    const accounts = accountsIn(dataDir);
    const aws = options.aws ?? (await LocalAws.start(dataDir));
    const system = new System(options, aws, accounts, webhookSecret);
    for (const [id, value] of Object.entries(secrets)) system.aws.secrets.set(id, value);
    await Promise.all(system.#services.map((service) => service.listen()));
    // Only now do the simulations have their addresses.
    system.lambdas.redeploy(system.#settings());
    return system;
  }

  async stateApi(request: Request): Promise<Reply> {
    const startedAt = this.clock.now();
    const result = await this.lambdas.ingest(proxyEvent(request));
    this.activity.publish({
      channel: 'state-api',
      startedAt,
      endedAt: this.clock.now(),
      method: request.method,
      url: request.path,
      ...(request.query.size > 0 && { query: String(request.query) }),
      request: jsonOrText(request.body.toString()),
      status: result.statusCode,
      response: jsonOrText(result.body),
    });
    return replyOf(result);
  }

  async stop(): Promise<void> {
    this.eventSource.stop();
    this.#stopRules();
    await this.topicRules.clear();
    await Promise.all([...this.#transports, this.backend, this.home].map((client) => client.close()));
    await Promise.all(this.#services.map((service) => service.close()));
    await this.aws.close();
  }

  get #services(): Service[] {
    return [
      this.api,
      this.login.service,
      this.lwa.service,
      this.gateway.service,
      this.appLinking.service,
      this.home.service,
    ];
  }

  #functionNamed(name: string): LambdaHandler | undefined {
    const { HOME_ALIAS, DEVICE_CLOUD } = this.lambdas.settings;
    const { handler } = this.options;
    if (name === HOME_ALIAS) return this.lambdas.home;
    const isMakers = DEVICE_CLOUD.kind === 'lambda' && name === DEVICE_CLOUD.functionArn;
    return isMakers && handler ? watchedHandler(handler, this.activity, this.clock) : undefined;
  }

  #rules(): TopicRule[] {
    const cloud = this.lambdas.settings.DEVICE_CLOUD;
    return 'topicPrefix' in cloud ? topicRules(cloud) : [];
  }

  #settings(): AllSettings {
    const { webhookUrl, lwaUrl, gatewayUrl, identity, handler, settings } = this.options;
    const neighbours: Neighbours = {
      webhookUrl: webhookUrl ?? `${this.home.service.url}/webhook`,
      lwaUrl: lwaUrl ?? this.lwa.url,
      gatewayUrl: gatewayUrl ?? this.gateway.url,
      identity: identity ?? {
        servers: [{ kind: 'introspection', url: this.login.url, clientIds: [LOGIN_CLIENT_ID] }],
      },
    };
    const APP_LINKING = localAppLinking(this.appLinking.service.url);
    return {
      ...localSettings(this.aws.queue.url, neighbours),
      APP_LINKING,
      ...(handler && { DEVICE_CLOUD: { kind: 'lambda', functionArn: MAKER_FUNCTION_ARN } }),
      ...settings,
    };
  }

  async #directive(event: unknown, region: AlexaRegion): Promise<AnswerToAlexa> {
    const startedAt = this.clock.now();
    const response = await this.lambdas.directive(event, region);
    const call = {
      channel: 'directive',
      method: 'POST',
      url: `/alexa?region=${region}`,
      status: 200,
    } as const;
    this.activity.publish({ ...call, startedAt, endedAt: this.clock.now(), request: event, response });
    return response;
  }

  /** The gateway cannot know the tokens of another LWA, so it takes them all, for one account in each region. */
  #accountOf(token: string, region: AlexaRegion): Account | undefined {
    if (!this.options.lwaUrl) return this.lwa.accountOf(token);
    const { accounts } = this.alexa;
    return (
      accounts.find((account) => account.region === region && account.makerToken === '') ??
      accounts.add(region, '')
    );
  }

  #channelOf(url: string): Channel {
    const { DEVICE_CLOUD, LWA_URL, GATEWAY_URLS, APP_LINKING } = this.lambdas.settings;
    if (DEVICE_CLOUD.kind === 'webhook' && url === DEVICE_CLOUD.url) return 'webhook';
    if (url === LWA_URL || url === APP_LINKING?.tokenUrl) return 'lwa';
    if (url.startsWith(`${this.appLinking.service.url}/`)) return 'enablement';
    return Object.values(GATEWAY_URLS).includes(url) ? 'gateway' : 'login';
  }
}
