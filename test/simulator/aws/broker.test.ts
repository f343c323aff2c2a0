import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { beforeEach, describe, expect, test } from '@jest/globals';
import { topicRules } from '../../../protocol/maker/iot-rules.ts';
import { IotBroker } from '../../../simulator/aws/iot/broker.ts';
import { applyRules, RuleInvocations } from '../../../simulator/aws/iot/rule-engine.ts';
import { keepIotIn } from '../../../simulator/data-dir.ts';
import { TestClock } from '../../support/clock.ts';
import { changedIn, useSystem } from '../../support/system.ts';

const SHADOW = '$aws/things/lamp/shadow';
let now = 0;
let broker: IotBroker;
beforeEach(() => {
  broker = new IotBroker({ now: () => now });
});

function heard(filter) {
  const messages = [];
  broker.subscribe(filter, ({ topic, payload }) => messages.push({ topic, ...JSON.parse(payload) }));
  return messages;
}

describe('the broker', () => {
  test("gives a device its delta, and delivers the device's answer after its cause", () => {
    const lamp = broker.connect('lamp');
    lamp.subscribe(`${SHADOW}/update/delta`, ({ payload }) =>
      lamp.publish(`${SHADOW}/update`, { state: { reported: JSON.parse(payload).state } }),
    );
    const [documents, others] = [heard('$aws/things/+/shadow/update/documents'), heard('#')];

    broker.shadows.update({ thing: 'lamp' }, { state: { desired: { on: true } } });

    expect(documents.map(({ current }) => current.version)).toEqual([1, 2]);
    expect(broker.shadows.peek({ thing: 'lamp' }).state.reported).toEqual({ on: true });
    expect(others).toEqual([]);
  });

  test('ends a connection for a second with its id, sends its will, and numbers connections until an hour offline', () => {
    const [events, wills] = [heard('$aws/events/presence/+/+'), heard('wills/#')];
    const will = { topic: 'wills/lamp', payload: {} };

    const first = broker.connect('lamp', will);
    broker.connect('lamp', will).disconnect();
    now += 3_600_000;
    broker.connect('lamp');
    broker.connect('lamp#2');

    expect([first.isOpen, wills.length]).toEqual([false, 1]);
    expect(events.map((event) => [event.eventType, event.versionNumber, event.disconnectReason])).toEqual([
      ['connected', 0, undefined],
      ['disconnected', 0, 'DUPLICATE_CLIENTID'],
      ['connected', 1, undefined],
      ['disconnected', 1, 'CLIENT_INITIATED_DISCONNECT'],
      ['connected', 0, undefined],
    ]);
  });

  test('goes on with its shadows and its numbers from a data folder', () => {
    const folder = mkdtempSync(join(tmpdir(), 'iot-'));
    const seen = [{ on: true }, { level: 2 }].map((reported) => {
      broker = new IotBroker({ now: () => now });
      keepIotIn(folder, broker);
      const events = heard('$aws/events/presence/+/+');
      broker.connect('lamp').publish(`${SHADOW}/update`, { state: { reported } });
      return { ...events[0], ...broker.shadows.peek({ thing: 'lamp' }) };
    });
    rmSync(folder, { recursive: true });

    expect(seen[1]).toMatchObject({
      versionNumber: 1,
      version: 2,
      state: { reported: { on: true, level: 2 } },
    });
  });

  test.each([`${SHADOW}/update/documents`, '$aws/events/presence/connected/lock', 'a/b/c/d/e/f/g/h/i'])(
    'disconnects a client that publishes to %s',
    (topic) => {
      const [lamp, messages] = [broker.connect('lamp'), heard(topic)];

      lamp.publish(topic, {});

      expect([lamp.isOpen, messages]).toEqual([false, []]);
    },
  );
});

describe('topic rules', () => {
  test('select the documents and the presence of the things with the prefix', () => {
    const rules = topicRules({ kind: 'shadow', topicPrefix: 'alexa', thingPrefix: 'plug-', presence: true });
    const topics = [];
    applyRules(
      broker,
      () => rules,
      ({ iotTopic }) => topics.push(iotTopic),
    );

    for (const thing of ['plug-1', 'pump-1'])
      broker.connect(thing).publish(`$aws/things/${thing}/shadow/update`, { state: { reported: { a: 1 } } });

    expect(topics).toEqual([
      '$aws/events/presence/connected/plug-1',
      '$aws/things/plug-1/shadow/update/documents',
    ]);
  });

  test('try a Lambda that throws three times, and then keep the message', async () => {
    const clock = new TestClock();
    let tries = 0;
    const invocations = new RuleInvocations(clock, () => Promise.reject(new Error(`Try ${++tries}`)));

    invocations.invoke({ iotTopic: 'a' });
    for (let minute = 0; minute < 5; minute++) {
      await invocations.idle();
      clock.advance(60_000);
    }

    expect([tries, invocations.failures]).toEqual([3, [{ iotTopic: 'a' }]]);
  });

  const rig = useSystem({
    settings: { DEVICE_CLOUD: { kind: 'iot', endpoint: 'iot.localhost', topicPrefix: 'alexa' } },
  });

  test("bring a device's message to the ingest Lambda, unless they are held", async () => {
    const user = await (await rig.settledCustomer()).owns('lamp');
    await rig.drain();
    const reports = () =>
      rig.calls('gateway').filter(({ request }) => request.event.header.name === 'ChangeReport');
    const held = rig.system.topicRules.hold();

    rig.system.aws.iot
      .connect('lamp')
      .publish(`alexa/${user.userId}/lamp/state`, { state: { brightness: 7 } });
    await rig.drain();
    expect([held.length, reports()]).toEqual([1, []]);
    await rig.system.topicRules.release();
    await rig.drain();

    expect(changedIn(reports()[0].request)).toEqual({ brightness: 7 });
  });
});

test('the messages of one shadow update have one time', () => {
  let time = 0;
  const [ticking, times] = [new IotBroker({ now: () => ++time }), []];
  ticking.subscribe('$aws/things/fan/shadow/update/+', (_, at) => times.push(at));
  const payload = Buffer.from('{"state":{"desired":{"speed":2}}}');
  ticking.publish({
    topic: '$aws/things/fan/shadow/update',
    payload,
    qos: 1,
    retain: false,
    clientId: 'fan',
  });
  expect(times).toEqual([times[0], times[0], times[0]]);
});
