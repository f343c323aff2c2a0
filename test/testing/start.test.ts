import { once } from 'node:events';
import { createServer } from 'node:http';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { nodeWebhook } from '../../client/index.ts';
import { startLocalSkill } from '../../testing/index.ts';
import { changedIn, LAMP, nameOf, until } from '../support/system.ts';

const secret = 'whsec_c2VjcmV0c2VjcmV0c2VjcmV0';
const AT_ONCE = { timeoutMs: 0 };

describe('startLocalSkill', () => {
  const commands = [];
  const webhook = createServer(nodeWebhook({ secret, onCommand: (command) => void commands.push(command) }));
  let skill: Awaited<ReturnType<typeof startLocalSkill>>;
  beforeAll(async () => {
    await once(webhook.listen(0, '127.0.0.1'), 'listening');
    const url = `http://127.0.0.1:${webhook.address().port}`;
    skill = await startLocalSkill({ deviceCloud: { kind: 'webhook', url, secret } });
  });
  afterAll(() => Promise.all([skill.stop(), once(webhook.close(), 'close')]));

  async function owner(userId) {
    await skill.client.putDevice(userId, 'hub/2', LAMP);
    return skill.alexa.link(userId);
  }

  test("links, discovers, and sends a directive to the maker's webhook", async () => {
    const alexa = await owner('ada');

    const answer = await alexa.send('hub/2', 'BrightnessController.SetBrightness', {
      payload: { brightness: 9 },
    });

    expect([nameOf(answer), commands]).toMatchObject([
      'Response',
      [{ deviceId: 'hub/2', desired: { brightness: 9 } }],
    ]);
    expect(await alexa.discover()).toMatchObject([{ friendlyName: 'Desk lamp' }]);
    expect(alexa.devices()).toMatchObject([
      { deviceId: 'hub/2', state: { brightness: 9, connectivity: 'OK' } },
    ]);
    await expect(alexa.send('hub/2', 'TurnOn')).rejects.toThrow('such as PowerController.TurnOn');
  });

  test('waits for a value, gives each report once, and says what Alexa has instead', async () => {
    const alexa = await owner('bob');
    const change = { name: 'ChangeReport', deviceId: 'hub/2' };
    await expect(alexa.waitForValue('hub/2', 'brightness', 3, AT_ONCE)).rejects.toThrow('"brightness":50');

    await skill.client.postState('bob', 'hub/2', { state: { brightness: 3 } });
    await alexa.waitForValue('hub/2', 'brightness', 3);

    await expect(alexa.waitForReport({ deviceId: 'fan' }, AT_ONCE)).rejects.toThrow('ChangeReport of hub/2');
    const { message } = await alexa.waitForReport(change);
    expect([changedIn(message), message.event.endpoint.scope]).toEqual([{ brightness: 3 }, undefined]);
    await expect(alexa.waitForReport(change, AT_ONCE)).rejects.toThrow('no new ChangeReport of hub/2');
  });

  test('shows the same over HTTP', async () => {
    const call = async (path, body) =>
      (await fetch(skill.url + path, { method: body ? 'POST' : 'GET', body: JSON.stringify(body) })).json();
    await skill.client.putDevice('cy', 'lamp', LAMP);
    const { accountId } = await call('/simulator/links', { userId: 'cy' });
    const look = (more = '') => call(`/simulator/alexa?accountId=${accountId}${more}`);

    await skill.client.postState('cy', 'lamp', { state: { powerState: 'ON' } });
    await until(async () => (await look()).devices[0].state.powerState === 'ON');

    const { number, ...report } = (await look()).reports.at(-1);
    expect(report).toMatchObject({ name: 'ChangeReport', deviceIds: ['lamp'] });
    expect((await look(`&after=${number}`)).reports).toEqual([]);
    expect([(await look('&after=x')).status, (await look('0')).status]).toEqual([400, 404]);
  });

  test.each([
    [{ prot: 1 }, 'prot'],
    [{ port: '80' }, 'port'],
    [{ deviceCloud: { kind: 'mqtt' } }, 'deviceCloud.kind'],
    [{ deviceCloud: { kind: 'webhook', url: 'localhost:3000', secret } }, 'deviceCloud.url'],
    [{ deviceCloud: { kind: 'webhook', url: 'http://localhost' } }, 'deviceCloud.secret'],
    [{ deviceCloud: { kind: 'shadow', keys: { brightness: { range: [] } } } }, 'keys.brightness.range'],
  ])('refuses %j', (options, field) => expect(startLocalSkill(options)).rejects.toThrow(field));

  test('ends a wait and closes its port when it stops', async () => {
    const alexa = await skill.alexa.link('di');
    const waiting = expect(alexa.waitForValue('fan', 'powerState', 'ON')).rejects.toThrow('was stopped');

    await Promise.all([skill.stop(), waiting]);

    await expect(fetch(`${skill.url}/healthz`)).rejects.toThrow();
  });
});
