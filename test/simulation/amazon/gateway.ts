import type { Call } from '../aws/network.ts';
import { MINUTE } from '../engine/scheduler.ts';
import type { PhysicalDevice } from '../maker/physical.ts';
import type { World } from '../world.ts';
import type { Link } from './accounts.ts';

const refusal = (status: number, code: string) => ({ status, body: { payload: { code } } });

const STRAYS = [
  refusal(401, 'INVALID_ACCESS_TOKEN_EXCEPTION'),
  refusal(403, 'SKILL_DISABLED_EXCEPTION'),
  refusal(404, 'ACCOUNT_NOT_FOUND_EXCEPTION'),
  refusal(429, 'THROTTLING_EXCEPTION'),
  refusal(503, 'SERVICE_UNAVAILABLE_EXCEPTION'),
  { status: 403, body: '<html>Forbidden</html>' },
  { status: 404, body: '<html>Not found</html>' },
];

/** What was on its way when an account left a user may land this much later, even through a storm. */
const TIME_TO_STOP = 5 * MINUTE;

/** Alexa's event gateway in one region. */
export class Gateway {
  onEvent = (_link: Link, _message): void => {};
  #world: World;
  #region: string;

  constructor(world: World, region: string) {
    this.#world = world;
    this.#region = region;
  }

  serve({ headers, body }, call: Call) {
    const { lwa, dice, history, time, endpoints, routines, alexa } = this.#world;
    const link = lwa.linkOf(headers.authorization.replace('Bearer ', ''));
    if (!link) return STRAYS[0];
    const message = JSON.parse(body);
    const { header, endpoint, payload } = message.event;
    const endpointId = (endpoint ?? payload.endpoints[0]).endpointId;
    const { account } = link;
    const device = endpoints.deviceOf(link.userId, endpointId, payload.endpoints?.[0].friendlyName);
    const note = (text: string) =>
      history.note(device?.about ?? link.userId, `the gateway ${text}, from ${link.name}`);
    if (account.region !== this.#region) return refusal(403, 'SKILL_NEVER_ENABLED_EXCEPTION');
    if (call.fault === 'stray') {
      const stray = dice.pick(STRAYS);
      if (stray === STRAYS[1] || stray === STRAYS[2]) history.count('stray verdicts');
      note(`answers ${stray.status} ${stray.body.payload?.code ?? 'in HTML'} to a ${header.name}`);
      return stray;
    }
    const properties = [...(payload.change?.properties ?? []), ...(message.context?.properties ?? [])];
    const shown = (list = []) => list.map(({ value }) => value.value ?? value);
    note(
      `takes ${header.name} of ${endpointId} ${shown(payload.change?.properties)} (${shown(message.context?.properties)})`,
    );
    history.count('events');
    this.onEvent(link, message);
    if (header.name === 'WakeUp') this.#wake(device);
    this.#world.access.judgeMessage(link.userId, message);
    this.#world.completion.judgeAnswer(message);
    if (time.now - (link.leftAt ?? Infinity) > TIME_TO_STOP)
      history.breach("no other user's events", link.userId, `${account.name} got an event for ${endpointId}`);
    // A faulty call may be out of order. But any announcement or removal starts the order anew.
    if (!call.fault || properties.length === 0) this.#checkOrder(link, endpointId, properties);
    if (account.link?.userId === link.userId) {
      endpoints.judgeMessage(link, message, call.invocation);
      if (endpoint) routines.judgeArrival(link, device, message, call);
      account.view.takeEvent(message, call.invocation.startedAt, time.now);
      if (header.name === 'AddOrUpdateReport') void alexa.learnState(account, endpointId);
    }
    return { status: 202 };
  }

  /** An Echo sends the packet, and the device says that it is up. */
  #wake(device: PhysicalDevice): void {
    const { maker, history, time } = this.#world;
    this.#world.households.countChange(device);
    history.count('wake-ups');
    history.note(device.about, 'an Echo makes it ON');
    const power = device.properties.get('powerState');
    power.set('ON');
    // A wake-up is a command too, though the maker never gets it.
    power.commands.push({ leftAt: time.now, isKnown: () => false });
    void maker.post(device, 'powerState');
  }

  #checkOrder({ reported, userId, name: linkName }: Link, endpointId: string, properties): void {
    if (properties.length === 0)
      for (const key of reported.keys()) if (key.startsWith(`${endpointId} `)) reported.delete(key);
    for (const { name, timeOfSample } of properties) {
      const key = `${endpointId} ${name}`;
      if (timeOfSample < (reported.get(key) ?? ''))
        this.#world.history.breach(
          'reports in order',
          this.#world.endpoints.aboutOf(userId, endpointId),
          `${linkName} got an older ${name} after a newer`,
        );
      reported.set(key, timeOfSample);
    }
  }
}
