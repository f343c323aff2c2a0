import { expect, test } from '@jest/globals';
import { page } from '../../support/markdown.ts';
import { until, useSystem } from '../../support/system.ts';

const IOT = { kind: 'iot', endpoint: 'example-ats.iot.us-east-1.amazonaws.com', topicPrefix: 'alexa' };
const rig = useSystem({ settings: { DEVICE_CLOUD: IOT } });

const WILL = JSON.parse(/last will to `(.+?)`/.exec(page('iot'))[1]);
const HELLO = { state: { connectivity: 'OK' } };
const PAUSE = 1000 * Number(/and again (\d+) s later/.exec(page('iot'))[1]);

async function connectedLamp() {
  const user = await (await rig.customer()).owns('lamp');
  const publish = (message, after, topic = 'state') => {
    rig.clock.advance(after);
    return rig.system.lambdas.ingest({
      iotTopic: `alexa/${user.userId}/lamp/${topic}`,
      iotPayload: btoa(JSON.stringify(message)),
      iotTime: rig.clock.now(),
    });
  };
  await publish(HELLO, 10);
  return { user, publish, connectivity: async () => (await user.stored('lamp')).connectivity };
}

test("the docs' second message mends a will that follows the next connection's first", async () => {
  const { publish, connectivity } = await connectedLamp();
  await publish(WILL, 50);
  expect(await connectivity()).toBe('UNREACHABLE');
  await publish(HELLO, PAUSE);
  expect(await connectivity()).toBe('OK');
});

test("the docs' will counts after a command, and one dated at the connection does not", async () => {
  const { user, publish, connectivity } = await connectedLamp();
  const time = rig.clock.now() + 1;
  rig.clock.advance(60_000);
  const commands = [];
  rig.system.aws.iot.onPublish = ({ topic, payload }) =>
    topic.endsWith('/commands') && commands.push(JSON.parse(payload));
  const answer = user.say('lamp', 'PowerController.TurnOn');
  await publish({}, 0, `outcomes/${(await until(() => commands[0])).id}`);
  await answer;
  await publish({ ...WILL, time }, 10);
  expect(await connectivity()).toBe('OK');
  await publish(WILL, 10);
  expect(await connectivity()).toBe('UNREACHABLE');
});
