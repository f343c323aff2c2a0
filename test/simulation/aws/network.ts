import { HttpFailure, type HttpRequest } from '../../../lambda/platform/http.ts';
import { SECOND } from '../engine/scheduler.ts';
import { ASSUMED_LATEST, type Fault, type Service } from '../engine/weather.ts';
import type { World } from '../world.ts';
import { awsError } from './expressions.ts';
import type { Instance, Invocation } from './instance.ts';

export interface Call {
  readonly invocation: Invocation;
  readonly leftAt: number;
  readonly fault?: Fault;
  /** When its caller had the answer, or gave up. */
  endedAt?: number;
  isAnswered?: boolean;
  /** When it took effect, which a late call does after it has ended. */
  landedAt?: number;
}

// As the SDK is set up in lambda/platform/aws.
const ATTEMPTS = 3;
const ATTEMPT_TIMEOUT = 2 * SECOND;
const AWS = ['dynamodb', 'sqs', 'secrets', 'lambda'];

/** Carries the Lambdas' calls, with their delays and their faults. */
export class Network {
  /** A story with shadows sets it. */
  serveShadow: (input) => object;
  /** The items, as `<pk> <sk>`, that a very late call has written. */
  readonly writtenVeryLate = new Set<string>();
  #world: World;

  constructor(world: World) {
    this.#world = world;
  }

  http(instance: Instance) {
    return {
      send: async (request: HttpRequest) => {
        const { weather, servers, time } = this.#world;
        const service = request.url.split('/')[3] as Service;
        if (request.deadline <= time.now) throw new HttpFailure('timeout', `${service} was not called`);
        const { status, body = '' } = await this.#carry(
          instance,
          service,
          weather.faultFor(service),
          request.deadline,
          (call) => servers[service].serve(request, call),
          service === 'webhook' ? request.body : undefined,
        );
        return {
          status,
          headers: {},
          body: Buffer.from(typeof body === 'string' ? body : JSON.stringify(body)),
        };
      },
    };
  }

  aws(instance: Instance) {
    return (service: Service) => ({
      send: async (command) => {
        const { weather, dice, time } = this.#world;
        const { invocation } = instance;
        const isSend = command.input.MessageBody !== undefined;
        if (isSend) invocation.sendsStarted++;
        if (command.input.SecretId === this.#world.settings.LWA_SECRET) invocation.readLwaSecret = true;
        const run = (call: Call) => this.#runAws(service, command, call);
        let fault = weather.faultFor(service);
        for (let attempt = 1; ; attempt++) {
          try {
            const output = await this.#carry(
              instance,
              service,
              fault === 'stray' ? 'fail' : fault,
              time.now + ATTEMPT_TIMEOUT,
              run,
              service === 'iot' ? command.input.payload : undefined,
            );
            if (isSend) invocation.sendsTaken++;
            return output;
          } catch (error) {
            if (!(error instanceof HttpFailure)) throw error;
            if (attempt === ATTEMPTS || service === 'iot') throw awsError('TimeoutError', error.message);
          }
          await instance.clock.sleep(dice.between(0, 50 * 2 ** attempt));
          // Trouble tends to last.
          if (dice.chance(0.35)) fault = weather.faultFor(service);
        }
      },
    });
  }

  /** A forwarder's call to the home region, which nothing repeats. */
  invoke(instance: Instance, deadline: number, serve: (call: Call) => unknown) {
    return this.#carry(instance, 'lambda', this.#world.weather.faultFor('lambda'), deadline, serve);
  }

  #runAws(service: Service, command, call: Call): object {
    const { queue, secrets, maker } = this.#world;
    if (service === 'dynamodb') return this.#runOnTable(command, call);
    if (service === 'sqs') return queue.run(command);
    if (service === 'secrets') return { SecretString: secrets[command.input.SecretId] };
    if (command.input.thingName) return this.serveShadow(command.input);
    maker.webhook.published(JSON.parse(command.input.payload.toString()), call);
    return {};
  }

  #runOnTable(command, { leftAt, landedAt }: Call): object {
    const output = this.#world.tables.run(command);
    const { Key, UpdateExpression } = command.input;
    if (UpdateExpression && landedAt - leftAt > ASSUMED_LATEST)
      this.writtenVeryLate.add(`${Key.pk} ${Key.sk}`);
    return output;
  }

  #carry(
    instance: Instance,
    service: Service,
    fault: Fault | undefined,
    deadline: number,
    serve: (call: Call) => unknown,
    forMaker?: string | Buffer,
  ) {
    const { time, dice, history, weather } = this.#world;
    return new Promise<never>((resolve, reject) =>
      instance.whenRunning(() => {
        if (this.#kills(instance, `before a call to ${service}`)) return;
        const call: Call = { invocation: instance.invocation, leftAt: time.now, fault };
        history.count('calls');
        history.trace(`${instance.lambda} ${service}`);
        if (!AWS.includes(service)) history.count('calls to Amazon and the maker');
        if (service === 'lwa') call.invocation.calledLwa = true;
        if (service === 'NA' || service === 'EU') call.invocation.calledGateway = true;
        if (fault) this.#note(instance, service, call);
        const end = (settle: (value) => void, value: unknown) => {
          if (call.endedAt !== undefined) return;
          call.endedAt = time.now;
          call.isAnswered = !(value instanceof HttpFailure);
          cancel();
          if (!this.#kills(instance, `after a call to ${service}`)) settle(value);
        };
        const answer = (settle: (value) => void) => (value: unknown) =>
          time.after(this.#delay(fault), () => instance.whenRunning(() => end(settle, value)));
        const cancel = instance.clock.at(deadline, () =>
          end(reject, new HttpFailure('timeout', `${service} did not answer`)),
        );
        const broken = () =>
          answer(reject)(new HttpFailure('connection', `The connection to ${service} failed`));
        if (forMaker && (fault === 'hang' || fault === 'fail'))
          this.#world.maker.webhook.missed(JSON.parse(String(forMaker)), call);
        if (fault === 'hang') return;
        if (fault === 'fail') return void broken();
        time.at(
          fault === 'late' ? weather.lateLanding(service, deadline) : time.now + this.#delay(fault),
          () => {
            call.landedAt = time.now;
            weather.noteCallTo(service);
            const served = (async () => serve(call))();
            if (fault === 'late' || fault === 'lost')
              served.catch(() => {}).then(() => dice.chance(0.5) && broken());
            else served.then(answer(resolve), answer(reject));
          },
        );
      }),
    );
  }

  #delay(fault: Fault | undefined): number {
    const { dice } = this.#world;
    return fault === 'slow' ? dice.between(1, 1500) : dice.between(1, dice.chance(0.9) ? 10 : 60);
  }

  #note({ invocation, lambda }: Instance, service: Service, call: Call): void {
    const { history, lwa, weather, routines } = this.#world;
    const { fault } = call;
    routines.noteFault(service, call);
    invocation.troubled.add(service);
    history.count(`faults: ${fault}`);
    lwa.noteFault(service, invocation);
    if (!weather.isDown(service))
      history.note(invocation.about, `  ${lambda}'s call to ${service}: ${fault}`);
  }

  #kills(instance: Instance, when: string): boolean {
    const { weather, history, lwa } = this.#world;
    if (!weather.kills()) return false;
    history.count('faults: killed');
    history.note(instance.invocation.about, `  ${instance.lambda} is killed ${when}`);
    if (instance.lambda === 'reporter') lwa.noteFault('kill', instance.invocation);
    instance.kill();
    return true;
  }
}
