import type { Account } from './amazon/accounts.ts';
import { Alexa } from './amazon/alexa.ts';
import { Gateway } from './amazon/gateway.ts';
import { Lwa } from './amazon/lwa.ts';
import { SkillApi } from './amazon/skill-api.ts';
import { Lambdas } from './aws/lambdas.ts';
import { MemoryQueue } from './aws/memory-queue.ts';
import { MemoryTables } from './aws/memory-table.ts';
import { Network } from './aws/network.ts';
import { Dice } from './engine/dice.ts';
import { History } from './engine/history.ts';
import { MINUTE, Scheduler } from './engine/scheduler.ts';
import { seedGlobals } from './engine/seed-globals.ts';
import { Weather } from './engine/weather.ts';
import { AccessJudge } from './judges/access.ts';
import { CompletionJudge } from './judges/completion.ts';
import { EndpointJudge } from './judges/endpoints.ts';
import { Judge } from './judges/judge.ts';
import { RoutineJudge } from './judges/routines.ts';
import { Backend } from './maker/backend.ts';
import { Households } from './maker/households.ts';
import { Login } from './maker/login.ts';
import { Operator } from './maker/operator.ts';
import type { PhysicalDevice } from './maker/physical.ts';

/** What kind of maker, and of AWS, a seed stands for. */
function optionsFrom(dice: Dice, seed: number) {
  const usesIot = dice.chance(0.3);
  return {
    hasHouseholds: seed % 2 === 0,
    /** Every home's lock has the same device id. */
    idsCollide: seed % 4 === 0,
    hasVeryLateCalls: seed % 5 === 0,
    linksFromApp: dice.chance(0.3),
    imports: dice.chance(0.4),
    usesIot,
    usesPull: !usesIot && dice.chance(0.4),
    hasSkillEvents: dice.chance(0.6),
    /** Of messages: those with a `time`, and those that a hub holds up for seconds. */
    timedShare: dice.pick([0, 0.5, 1, 1]),
    heldUpShare: dice.pick([0, 0.1, 0.3]),
    hasWholeSeconds: dice.chance(0.3),
    slowestClock: dice.pick([0, 0, 2000, 4000]),
    /** Of commands: those whose effect is posted as well. */
    echoShare: dice.pick([0, 0.3, 1]),
    /** How the maker answers commands. */
    manners: { prompt: 5, late: 3, gatewayTimeout: 1, refused: 1, byState: 2 },
    /** Of commands that complete on state: those whose posts overtake the 202. */
    overtakingShare: 0.3,
    /** What a prompt answer takes at least. */
    webhookDelay: 0,
    /** Of late outcomes: those that never come. */
    lostOutcomeShare: 0.15,
    tokenLife: dice.pick([2, 12, 60]) * MINUTE,
    /** Of invocations: those whose instance is never used again. */
    retiredShare: dice.pick([0.01, 0.05, 0.2]),
    maxReporters: dice.pick([2, 5, 20]),
    queueReach: 120_000,
  };
}

export type Options = ReturnType<typeof optionsFrom>;

const local = (service: string) => `http://localhost/${service}`;

/** The real handlers, and a model of everything around them. */
export class World {
  readonly time = new Scheduler();
  readonly history = new History(this.time);
  readonly devices: PhysicalDevice[] = [];
  readonly accounts: Account[] = [];
  readonly tables = new MemoryTables();
  readonly network = new Network(this);
  readonly lwa = new Lwa(this);
  readonly alexa = new Alexa(this);
  readonly login = new Login(this);
  readonly maker = new Backend(this);
  readonly households = new Households(this);
  readonly access = new AccessJudge(this);
  readonly completion = new CompletionJudge(this);
  readonly endpoints = new EndpointJudge(this);
  readonly routines = new RoutineJudge(this);
  readonly operator = new Operator(this);
  readonly servers = {
    skills: new SkillApi(this),
    lwa: this.lwa,
    login: this.login,
    webhook: this.maker.webhook,
    NA: new Gateway(this, 'NA'),
    EU: new Gateway(this, 'EU'),
  };
  readonly secrets = {
    lwa: JSON.stringify({ clientId: 'skill', clientSecret: 'secret-of-the-skill' }),
    app: JSON.stringify({ clientId: 'app', clientSecret: 'secret-of-the-app' }),
    keys: JSON.stringify({ current: 'k1', k1: 'secret-key-of-at-least-32-characters' }),
    webhook: 'whsec_c2lnbmluZyBrZXk=',
  };
  readonly dice: Dice;
  readonly options: Options;
  readonly weather: Weather;
  readonly queue: MemoryQueue;
  readonly lambdas: Lambdas;
  readonly judge: Judge;
  readonly settings;

  constructor(seed: number, fixed: Partial<Options> = {}) {
    this.dice = new Dice(seed);
    seedGlobals(new Dice(~seed), this.time);
    this.options = { ...optionsFrom(this.dice, seed), ...fixed };
    this.settings = settingsFor(this.options);
    this.weather = new Weather(this.dice, this.time, this.history);
    this.queue = new MemoryQueue(() => this.time.now, this.options.queueReach);
    this.lambdas = new Lambdas(this);
    this.judge = new Judge(this);
  }

  deviceAt(userId: string, deviceId: string): PhysicalDevice | undefined {
    return this.devices.find((device) => device.userId === userId && device.id === deviceId);
  }
}

function settingsFor({ usesIot, usesPull }: Options) {
  return {
    DEPLOYMENT_NAME: 'simulation',
    HOME_REGION: 'us-east-1',
    GRANTS_TABLE: 'grants',
    DEVICES_TABLE: 'devices',
    QUEUE_URL: local('queue'),
    LWA_URL: local('lwa'),
    LWA_SECRET: 'lwa',
    KEY_RING_SECRET: 'keys',
    MAX_GRANTS: 5,
    DEVICE_DEFAULTS: { manufacturerName: 'Example' },
    SKILL_ID: 'skill',
    IDENTITY: { servers: [{ kind: 'introspection', url: local('login'), clientIds: ['alexa'] }] },
    DEVICE_CLOUD: usesIot
      ? { kind: 'iot', endpoint: 'localhost', topicPrefix: 'home' }
      : { kind: 'webhook', url: local('webhook'), secretId: 'webhook' },
    PULL_DISCOVERY: usesPull,
    APP_LINKING: {
      skillId: 'skill',
      stage: 'live',
      secretId: 'app',
      redirectUris: 'any',
      consentUrls: { alexaApp: local('consent'), fallback: local('consent') },
      tokenUrl: local('skills/token'),
      apiUrls: { NA: local('skills'), EU: local('skills'), FE: local('skills') },
    },
    API_AUTH: { kind: 'iam' },
    GATEWAY_URLS: { NA: local('NA'), EU: local('EU'), FE: local('FE') },
  };
}
