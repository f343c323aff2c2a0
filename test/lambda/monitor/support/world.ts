import { RUN_EVENT, RUN_INTERVAL } from '../../../../lambda/monitor/schedule.ts';
import { wireMonitor } from '../../../../lambda/wiring/monitor.ts';
import { toEnvironment } from '../../../../lambda/wiring/settings.ts';
import { MemoryTables } from '../../../simulation/aws/memory-table.ts';
import { CLIENT, ModelServer } from './model-server.ts';

export const NEW_URL = 'https://login.example.com/token';
export const OLD_URL = 'https://old.example.com/token';

const discovery = (name, payload = {}) => ({ event: { header: { name }, payload } });

/** The monitor's real handler on a virtual clock, with models of two login servers and of the skill. */
export class World {
  now = Date.UTC(2027, 0, 1);
  startedAt = this.now;
  clock = {
    now: () => this.now,
    sleep: async (milliseconds) => {
      this.now += milliseconds;
    },
    at: () => () => {},
  };
  server = new ModelServer(this.clock);
  oldServer = new ModelServer(this.clock);
  tables = new MemoryTables();
  keyRing = { current: 'k1', k1: '1'.repeat(32) };
  lines = [];
  discoveries = [];
  regionsDown = [];
  /** Stands between the monitor and everything that it calls. */
  intercept = (_service, call) => call();
  /** When each rule first counted for the alarm, in milliseconds from the start, by `account id`. */
  alarms = {};

  constructor(...accounts) {
    this.deploy(...accounts);
  }

  /** Starts a new instance, for these accounts or the same ones. */
  deploy(...accounts) {
    if (accounts.length > 0) this.accounts = accounts.map((each) => ({ tokenUrl: NEW_URL, ...each }));
    const through = async (service, call) => this.intercept(service, call);
    const secret = () => ({ SecretString: JSON.stringify(this.keyRing) });
    this.handler = wireMonitor({
      env: toEnvironment('monitor', {
        DEPLOYMENT_NAME: 'Acme',
        HOME_REGION: 'us-east-1',
        GRANTS_TABLE: 'grants',
        KEY_RING_SECRET: 'ring',
        HOME_ALIAS: 'Acme-directive:live',
        LINK_MONITOR: { accounts: this.accounts, regions: ['NA', 'EU'] },
      }),
      clock: this.clock,
      http: { send: (request) => through('login', () => this.#serverAt(request.url).send(request)) },
      aws: (service) => ({
        send: (command) => through(service, service === 'dynamodb' ? () => this.tables.run(command) : secret),
      }),
      invokerFor: (region) => (invocation) => through('skill', () => this.#discover(region, invocation)),
      write: (line) => this.lines.push(line),
    });
  }

  async link(accounts = this.accounts) {
    for (const { name, tokenUrl } of accounts)
      await this.handler({
        action: 'link',
        name,
        ...CLIENT,
        refreshToken: this.#serverAt(tokenUrl).signIn(name),
      });
    return this;
  }

  /** The schedule's next run. */
  async run() {
    this.now += RUN_INTERVAL - (this.now % RUN_INTERVAL);
    this.status = await this.handler(RUN_EVENT);
    for (const { name, checks } of this.status.accounts)
      for (const { id } of checks.filter(({ broken }) => broken))
        this.alarms[`${name} ${id}`] ??= this.now - this.startedAt;
  }

  /**
   * Lets time pass, until an alarm if `untilAlarm`. For speed it leaves out the runs in which no refresh is due and
   * no rule is failing, unless `everyRun` or the variable EVERY_RUN asks for them.
   */
  async pass(time, { untilAlarm = false, everyRun = Boolean(process.env.EVERY_RUN) } = {}) {
    for (const end = this.now + time; this.now < end; ) {
      await this.run();
      if (untilAlarm && this.broken.length > 0) return;
      const { accounts } = this.status;
      if (everyRun || accounts.some(({ checks }) => checks.some(({ status }) => status === 'fail'))) continue;
      const due = Math.min(end, ...accounts.map(({ link }) => Date.parse(link.nextRefreshAt)));
      this.now = Math.max(this.now, due - 1);
    }
  }

  /** The rules that are broken now, as `account id`. */
  get broken() {
    return this.status.accounts.flatMap(({ name, checks }) =>
      checks.filter(({ broken }) => broken).map(({ id }) => `${name} ${id}`),
    );
  }

  check(id, name = this.accounts[0].name) {
    return this.status.accounts.find((each) => each.name === name).checks.find((each) => each.id === id);
  }

  /** The values of the alarm's metric. */
  get metric() {
    return this.lines.flatMap((line) => JSON.parse(line).BrokenLinkRules ?? []);
  }

  #serverAt(url) {
    return url === OLD_URL ? this.oldServer : this.server;
  }

  #discover(region, { payload }) {
    if (this.regionsDown.includes(region)) throw new Error('Lambda answered 429 (TooManyRequestsException)');
    const { token } = payload.probe.directive.payload.scope;
    this.discoveries.push({ region, at: this.now });
    return this.server.accepts(token) || this.oldServer.accepts(token)
      ? discovery('Discover.Response')
      : discovery('ErrorResponse', {
          message: 'The access token could not be checked (unconfirmed-refusal)',
        });
  }
}

/** A world whose server has these settings, with its accounts linked. */
export function worldWith(settings, ...accounts) {
  const world = new World(...(accounts.length > 0 ? accounts : [{ name: 'main' }]));
  Object.assign(world.server, settings);
  return world.link();
}
