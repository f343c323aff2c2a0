import {
  GetThingShadowCommand,
  IoTDataPlaneClient,
  UpdateThingShadowCommand,
} from '@aws-sdk/client-iot-data-plane';
import { beforeEach, describe, expect, test } from '@jest/globals';
import { ShadowService } from '../../../simulator/aws/iot/shadows.ts';
import { LocalAws } from '../../../simulator/aws/local-aws.ts';

const LAMP = { thing: 'lamp' };
let now = 0;
let shadows: ShadowService;
let published = [];
const write = (state, rest = {}) => shadows.update(LAMP, { state, ...rest });
const last = (suffix) => published.findLast(({ topic }) => topic.endsWith(suffix))?.payload;

beforeEach(() => {
  now = 100_500;
  published = [];
  shadows = new ShadowService({ now: () => now }, (messages) => published.push(...messages));
});

describe('the shadow service', () => {
  test('merges objects, replaces arrays, removes nulls, and dates each member in seconds', () => {
    write({ reported: { relay: { on: true, watts: 3 }, modes: [1, 2], gone: { soon: 1 } } });
    now += 2000;
    write({ reported: { relay: { on: false }, modes: [3], gone: { soon: null } } });

    expect(shadows.peek(LAMP)).toEqual({
      state: { reported: { relay: { on: false, watts: 3 }, modes: [3] } },
      metadata: {
        reported: {
          relay: { on: { timestamp: 102 }, watts: { timestamp: 100 } },
          modes: [{ timestamp: 102 }],
        },
      },
      version: 2,
    });
    expect(last('/documents')).toMatchObject({ previous: { version: 1 }, current: shadows.peek(LAMP) });
    expect(last('/accepted').state.reported.relay).toEqual({ on: false });
  });

  test('publishes a delta whenever an update leaves a difference, and never without one', () => {
    write({ reported: { relay: { on: true, watts: 3 } } });
    write({ desired: { relay: { on: true } } });
    expect(last('/delta')).toBeUndefined();

    write({ reported: { relay: { on: false } } });

    const delta = { relay: { on: true } };
    const metadata = { relay: { on: { timestamp: 100 } } };
    expect(last('$aws/things/lamp/shadow/update/delta')).toEqual({
      state: delta,
      metadata,
      version: 3,
      timestamp: 100,
    });
    expect(shadows.get(LAMP).body.state.delta).toEqual(delta);
  });

  test.each([
    [409, { state: { desired: { a: 1 } }, version: 7 }],
    [400, { state: { desired: { a: 1 } }, version: '1' }],
    [400, { state: { desired: { a: 1 } }, clientToken: 'x'.repeat(65) }],
    [400, { desired: { a: 1 } }],
    [400, { state: { delta: { a: 1 } } }],
    [400, { state: { desired: 'on' } }],
    [400, { state: { desired: { a: [null] } } }],
    [400, { state: { desired: { a: { b: { c: { d: { e: { f: { g: 1 } } } } } } } } }],
    [413, { state: { desired: { a: 'x'.repeat(8192) } } }],
  ])('refuses with %d, and changes nothing (%#)', (status, request) => {
    write({ reported: { a: 0 } });
    published = [];

    expect(shadows.update(LAMP, request).status).toBe(status);
    expect([shadows.peek(LAMP).version, published]).toEqual([1, []]);
  });

  test('answers a request over MQTT on its topic, with its client token', () => {
    shadows.request('get', { thing: 'lamp', name: 'fan' }, '{"clientToken":"t"}', 'mqtt');

    expect(last('$aws/things/lamp/shadow/name/fan/get/rejected')).toMatchObject({
      code: 404,
      clientToken: 't',
    });
  });

  test.each([
    [47, 2],
    [48, 1],
  ])('a shadow made again %d hours after its deletion has version %d', (hours, version) => {
    write({ reported: { a: 0 } });
    shadows.delete(LAMP);
    now += hours * 3_600_000;

    expect(write({ reported: { a: 0 } }).body.version).toBe(version);
  });

  test('takes 20 requests a second for each shadow', () => {
    for (let count = 0; count < 20; count++) expect(write({}).status).toBe(200);

    expect([write({}).status, shadows.get({ thing: 'other' }).status]).toEqual([429, 404]);
    now += 1000;
    expect(write({}).status).toBe(200);
  });

  test('serves the AWS SDK, with its named errors', async () => {
    const { service } = new LocalAws();
    const credentials = { accessKeyId: 'test', secretAccessKey: 'local' };
    const client = new IoTDataPlaneClient({
      endpoint: (await service.listen()).url,
      region: 'us-east-1',
      credentials,
    });
    const id = { thingName: 'a:b', shadowName: 'fan' };
    const update = (version) =>
      client.send(
        new UpdateThingShadowCommand({
          ...id,
          payload: JSON.stringify({ state: { desired: { a: 1 } }, version }),
        }),
      );
    try {
      await expect(client.send(new GetThingShadowCommand(id))).rejects.toHaveProperty(
        'name',
        'ResourceNotFoundException',
      );
      await update();
      await expect(update(5)).rejects.toHaveProperty('name', 'ConflictException');
      const { payload } = await client.send(new GetThingShadowCommand(id));
      expect(JSON.parse(payload.transformToString())).toMatchObject({
        state: { delta: { a: 1 } },
        version: 1,
      });
    } finally {
      client.destroy();
      await service.close();
    }
  });
});
