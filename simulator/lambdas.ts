import { type AdminLambda, wireAdmin } from '../lambda/wiring/admin.ts';
import { type AnswerToAlexa, type DirectiveLambda, wireDirective } from '../lambda/wiring/directive.ts';
import { wireForwarder } from '../lambda/wiring/forwarder.ts';
import type { Host } from '../lambda/wiring/host.ts';
import { type IngestLambda, wireIngest } from '../lambda/wiring/ingest.ts';
import { type ReporterLambda, wireReporter } from '../lambda/wiring/reporter.ts';
import { type LambdaName, type Settings, toEnvironment } from '../lambda/wiring/settings.ts';
import type { AlexaRegion } from '../protocol/alexa/regions.ts';
import { LOCAL_REGION } from './aws/engine.ts';

export type AllSettings = Settings<'directive'> &
  Omit<Settings<'forwarder'>, 'ALEXA_REGION'> &
  Settings<'ingest'> &
  Settings<'reporter'> &
  Settings<'admin'>;

/** Gives a Lambda instance its AWS clients, in place of the SDK's own. */
export type ConnectorFor = (env: Host['env'], clock: Host['clock']) => Host['aws'];

interface Dependencies extends Pick<Host, 'clock' | 'http' | 'openAhead' | 'amazonHttp'> {
  readonly settings: AllSettings;
  readonly awsUrl: string;
  readonly connectAws?: ConnectorFor;
  log(lambda: LambdaName, line: string): void;
}

/** The deployed handlers, each started on first use with the environment that it would have on AWS. */
export class Lambdas {
  readonly #deps: Dependencies;
  #settings: AllSettings;
  #directive: DirectiveLambda | undefined;
  #forwarders: Partial<Record<AlexaRegion, DirectiveLambda>> = {};
  #ingest: IngestLambda | undefined;
  #reporter: ReporterLambda | undefined;
  #admin: AdminLambda | undefined;

  constructor(deps: Dependencies) {
    this.#deps = deps;
    this.#settings = deps.settings;
  }

  get settings(): AllSettings {
    return this.#settings;
  }

  /** Like a deployment: the next invocation of each is a cold start. */
  redeploy(changes: Partial<AllSettings> = {}): void {
    this.#settings = { ...this.#settings, ...changes };
    this.#directive = undefined;
    this.#forwarders = {};
    this.#ingest = undefined;
    this.#reporter = undefined;
    this.#admin = undefined;
  }

  /** What Alexa calls in `region`: the directive Lambda, or a forwarder. Events and answers cross as JSON, as on AWS. */
  async directive(event: unknown, region: AlexaRegion): Promise<AnswerToAlexa> {
    if (region === this.#settings.ALEXA_REGION) return viaJson(await this.home(viaJson(event)));
    this.#forwarders[region] ??= wireForwarder(this.hostFor('forwarder', region));
    return viaJson(await this.#forwarders[region](viaJson(event)));
  }

  /** The directive Lambda, which forwarders invoke. */
  readonly home: DirectiveLambda = (event, context) => {
    this.#directive ??= wireDirective(this.hostFor('directive'));
    return this.#directive(event, context);
  };

  readonly ingest: IngestLambda = (event) => {
    this.#ingest ??= wireIngest(this.hostFor('ingest'));
    return this.#ingest(event);
  };

  readonly reporter: ReporterLambda = (event) => {
    this.#reporter ??= wireReporter(this.hostFor('reporter'));
    return this.#reporter(event);
  };

  readonly admin: AdminLambda = async (event) => {
    this.#admin ??= wireAdmin(this.hostFor('admin'));
    return viaJson(await this.#admin(viaJson(event)));
  };

  hostFor(lambda: LambdaName, region = this.#settings.ALEXA_REGION): Host {
    const { awsUrl, connectAws, clock, http, openAhead, amazonHttp, log } = this.#deps;
    const env = {
      ...toEnvironment(lambda, { ...this.#settings, ALEXA_REGION: region }),
      AWS_REGION: LOCAL_REGION,
      AWS_ENDPOINT_URL: awsUrl,
      AWS_ACCESS_KEY_ID: lambda,
      AWS_SECRET_ACCESS_KEY: 'local',
    };
    const aws = connectAws?.(env, clock);
    return { env, clock, http, openAhead, amazonHttp, aws, write: (line) => log(lambda, line) };
  }
}

function viaJson<T>(value: T): T {
  return JSON.parse(JSON.stringify(value ?? null)) as T;
}
