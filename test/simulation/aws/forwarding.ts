import { SECOND } from '../engine/scheduler.ts';
import type { World } from '../world.ts';
import type { Instance, Invocation } from './instance.ts';

const ALEXA_WAITS = 8 * SECOND;

/** The way from Alexa in another region, through a forwarder, to the directive Lambda. It judges that way too. */
export class Forwarding {
  #world: World;
  /** The forwarders' invocations that have reached the home region. */
  #hasArrived = new WeakSet<Invocation>();
  #byAnswer = new WeakMap<object, Invocation>();

  constructor(world: World) {
    this.#world = world;
  }

  /** Gives the invocation whose answer Alexa got: the home region's, or else the forwarder's. */
  async send(event: unknown, about: string, region: string): Promise<Invocation> {
    const { lambdas, weather, history, time } = this.#world;
    if (weather.faultFor('lambda') === 'stray') {
      history.count('forwarders throttled');
      history.note(about, '  the forwarder is throttled');
      const idle = { messages: [], troubled: new Set<never>(), sendsStarted: 0, sendsTaken: 0 };
      return { ...idle, about, startedAt: time.now, ending: 'throttled' };
    }
    const invocation = await lambdas.run('forwarder', event, about, { region });
    if (invocation.ending === 'killed') history.count('forwarders killed');
    if (time.now - invocation.startedAt > 7 * SECOND) history.count('forwarders that waited in vain');
    return this.#byAnswer.get(invocation.answer as object) ?? invocation;
  }

  /** Lambda's Invoke API, as a forwarder sees it. */
  invokerFor(instance: Instance) {
    return ({ payload, clientContext }, deadline: number) =>
      this.#world.network.invoke(instance, deadline, async ({ invocation: origin, fault }) => {
        if (fault === 'stray') {
          this.#world.history.count('forwarded calls throttled');
          throw new Error('Lambda answered 429');
        }
        const { answer, ending } = await this.#runAtHome(payload, { clientContext }, origin);
        if (ending !== 'answered') throw new Error('The function failed');
        return answer;
      });
  }

  async #runAtHome(event, context: object, origin: Invocation): Promise<Invocation> {
    const { lambdas, history } = this.#world;
    const { about } = origin;
    if (this.#hasArrived.has(origin))
      history.breach('a directive is forwarded once', about, 'it arrived twice');
    this.#hasArrived.add(origin);
    const invocation = await lambdas.run('directive', event, about, { context, origin });
    const { answer, ending, startedAt } = invocation;
    if (answer) this.#byAnswer.set(answer, invocation);
    if (!event.request && (ending === 'threw' || ending === 'timed out'))
      history.breach('every directive is answered', about, `at home it ${ending}`);
    const name = answer?.event?.header.name;
    if (startedAt > origin.startedAt + ALEXA_WAITS && name && name !== 'ErrorResponse')
      history.breach('no directive acts after Alexa gave up', about, `it got ${name}`);
    return invocation;
  }
}
