import { parseShadowSettings } from '../../../../protocol/maker/shadow/settings.ts';
import { LAMP, useSystem } from '../../../support/system.ts';

const KEYS = {
  powerState: { path: 'relay.on', values: { ON: true, OFF: false } },
  brightness: { path: 'level', range: [0, 255] },
  lockState: { path: 'bolt', values: { LOCKED: 'shut', UNLOCKED: 'open', JAMMED: 'stuck' } },
};
export const DARK = { relay: { on: false }, level: 128 };

export function useShadows(given = {}, options = {}) {
  const DEVICE_CLOUD = {
    kind: 'shadow',
    endpoint: 'example-ats.iot.us-east-1.amazonaws.com',
    topicPrefix: 'alexa',
    ...parseShadowSettings({ keys: KEYS, ...given }),
  };
  return useSystem({ settings: { DEVICE_CLOUD }, ...options });
}

let things = 0;

/** A thing whose firmware reports each delta back as `obey` makes it, or stays silent if that gives nothing. */
export class Thing {
  obey = (delta) => delta;

  constructor(rig, reported = DARK, name = undefined) {
    this.iot = rig.system.aws.iot;
    this.iot.shadows.requestsPerSecond = 1000;
    this.id = `thing-${++things}`;
    this.shadow = { thing: this.id, name };
    this.topic = `$aws/things/${this.id}/shadow${name ? `/name/${name}` : ''}`;
    if (reported) this.report(reported);
    this.connect();
  }

  connect() {
    this.connection = this.iot.connect(this.id);
    this.connection.subscribe(`${this.topic}/update/delta`, ({ payload }) => {
      const reported = this.obey(JSON.parse(payload).state);
      // Firmware that answered the delta of its own report would never stop.
      if (reported && JSON.stringify(reported) !== this.answered) {
        this.answered = JSON.stringify(reported);
        this.report(reported);
      }
    });
  }

  report(reported) {
    this.iot.shadows.update(this.shadow, { state: { reported } });
  }

  /** As the maker's own app would. */
  desire(desired) {
    this.iot.shadows.update(this.shadow, { state: { desired } });
  }

  get desired() {
    return this.iot.shadows.peek(this.shadow).state.desired;
  }

  get reported() {
    return this.iot.shadows.peek(this.shadow).state.reported;
  }
}

/** A linked user who has one device, which is a new thing. */
export async function home(rig, device = LAMP, reported = DARK) {
  const user = await rig.customer();
  const thing = new Thing(rig, reported);
  await rig.drain();
  await user.owns(thing.id, { ...device, state: undefined });
  return { user, thing, id: thing.id };
}
