import { topicRules } from '../../../protocol/maker/iot-rules.ts';
import { IotBroker } from '../../../simulator/aws/iot/broker.ts';
import { applyRules } from '../../../simulator/aws/iot/rule-engine.ts';
import { MINUTE, SECOND } from '../engine/scheduler.ts';
import type { World } from '../world.ts';
import { awsError } from './expressions.ts';

/** AWS IoT Core with shadows. Its messages reach the ingest Lambda late, twice and out of order. */
export class IotCore {
  readonly broker: IotBroker;
  /** Messages that are not through yet. */
  underWay = 0;
  /** Sees each update by a Lambda that the service has taken. */
  onUpdate = (_thing: string, _desired: object): void => {};
  onRead = (_thing: string): void => {};
  #world: World;

  constructor(world: World) {
    this.#world = world;
    const clock = { now: () => world.time.now };
    const rules = topicRules(world.settings.DEVICE_CLOUD);
    this.broker = new IotBroker(clock);
    applyRules(
      this.broker,
      () => rules,
      (message) => {
        void this.#deliver(message);
        if (world.dice.chance(0.1)) void this.#deliver(message);
      },
    );
  }

  /** GetThingShadow or UpdateThingShadow, as the SDK gives them. */
  serve({ thingName: thing, shadowName: name, payload }) {
    const text = payload?.toString() ?? '';
    const { status, body } = this.broker.shadows.request(
      text ? 'update' : 'get',
      { thing, name },
      text,
      'https',
    );
    if (status !== 200)
      throw Object.assign(awsError('Refused', body.message), { $metadata: { httpStatusCode: status } });
    if (text) this.onUpdate(thing, JSON.parse(text).state.desired);
    else this.onRead(thing);
    return { payload: Buffer.from(JSON.stringify(body)) };
  }

  /** After Lambda's three tries an operator replays the message, so it is never lost. */
  async #deliver(message): Promise<void> {
    const { dice, time, lambdas, options } = this.#world;
    this.underWay++;
    await time.sleep(dice.between(1, dice.chance(options.heldUpShare) ? 12 * SECOND : 80));
    // The broker itself may have held it up, and then the rule's time is late too.
    const event = dice.chance(0.5) ? { ...message, iotTime: time.now } : message;
    while ((await lambdas.invoke('ingest', event, '')).ending !== 'answered') await time.sleep(MINUTE);
    this.underWay--;
  }
}
