import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { acceptGrant, discover, toEndpoint } from '../../simulator/amazon/directives.ts';
import { DOORBELL } from '../support/devices.ts';
import { errorOf, LAMP, useSystem } from '../support/system.ts';

fc.configureGlobal({ seed: 20_261_221, numRuns: 300 });

describe('arbitrary JSON', () => {
  const rig = useSystem();
  const anyJson = fc.oneof(
    fc.jsonValue({ maxDepth: 3 }),
    fc.constantFrom('__proto__', '', 1e308, -0.5, '\ud800', JSON.parse('{"toString":1,"__proto__":1}')),
  );

  /** Pure noise rarely gets past the first check, so most inputs are a good one with one part replaced. */
  function spoilt(good) {
    const pathsIn = (value) => [
      [],
      ...(value && typeof value === 'object'
        ? Object.entries(value).flatMap(([key, member]) => pathsIn(member).map((path) => [key, ...path]))
        : []),
    ];
    const replace = (value, [key, ...rest], part) =>
      key === undefined
        ? part
        : Object.assign(Array.isArray(value) ? [...value] : { ...value }, {
            [key]: replace(value[key], rest, part),
          });
    return fc
      .tuple(fc.constantFrom(...pathsIn(good)), anyJson)
      .map(([path, part]) => replace(good, path, part));
  }

  test('never makes the directive handler throw or fail inside', async () => {
    const { account } = await (await rig.customer()).owns('lamp');
    const order = {
      endpointId: 'lamp',
      namespace: 'Alexa.BrightnessController',
      name: 'SetBrightness',
      payload: { brightness: 5 },
    };
    const good = [
      toEndpoint(account.makerToken, order),
      discover(account.makerToken),
      acceptGrant(account.makerToken, 7),
    ];
    rig.clock.skipsEverySleep = true;
    await fc.assert(
      fc.asyncProperty(fc.oneof(anyJson, ...good.map(spoilt)), async (event) => {
        const answer = await rig.system.lambdas.directive(event, 'NA');
        // A token that is not one is the only thing that may be in doubt.
        if (errorOf(answer) === 'INTERNAL_ERROR')
          expect(answer.event.payload.message).toMatch(/access token/);
        rig.exchanges.push({ channel: 'directive', response: answer });
      }),
    );
  });

  test('never gets a 5xx from the state API', async () => {
    const customer = await (await rig.customer()).owns('lamp');
    await customer.owns('bell', DOORBELL);
    await customer.say('lamp', 'PowerController.TurnOn');
    const post = {
      state: { powerState: 'ON', brightness: 4 },
      time: '2026-01-01T00:00:00Z',
      cause: 'APP_INTERACTION',
    };
    const requests = [
      [
        'PUT',
        customer.path('other'),
        {
          ...LAMP,
          cookie: { a: 'b' },
          limits: {},
          capabilities: [
            {
              interface: 'PowerController',
              version: '3',
              properties: { supported: [{ name: 'powerState' }] },
            },
            'BrightnessController',
          ],
        },
      ],
      ['POST', customer.path('lamp', '/state'), post],
      ['POST', '/v1/state', { changes: [{ userId: customer.userId, deviceId: 'lamp', ...post }] }],
      [
        'POST',
        customer.path('bell', '/events'),
        { id: 'a', name: 'DoorbellPress', instance: null, payload: {}, time: 1.8e9 },
      ],
      [
        'POST',
        customer.path('lamp', `/commands/${rig.cloud.commands[0].id}`),
        {
          state: { brightness: 1 },
          payload: {},
          error: { type: 'VALUE_OUT_OF_RANGE', message: 'm', validRange: {} },
        },
      ],
    ];
    const request = fc.oneof(
      ...requests.map(([method, path, body]) =>
        fc.tuple(fc.constant(method), fc.constant(path), spoilt(body)),
      ),
    );
    await fc.assert(
      fc.asyncProperty(request, async ([method, path, body]) => {
        expect((await rig.api(method, path, JSON.stringify(body))).status).toBeLessThan(500);
      }),
      { numRuns: 400 },
    );
    await rig.drain();
    expect(rig.calls('gateway').filter(({ status }) => status !== 202)).toEqual([]);
  });

  test('in place of an event never makes the ingest handler throw', async () => {
    await fc.assert(
      fc.asyncProperty(anyJson, async (event) => {
        expect((await rig.system.lambdas.ingest(event)).statusCode).toBeLessThan(500);
      }),
    );
  });
});
