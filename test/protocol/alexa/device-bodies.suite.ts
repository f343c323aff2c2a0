import { expect, test } from '@jest/globals';
import { toEndpointId } from '../../../protocol/alexa/endpoint-id.ts';
import { called, celsius, fahrenheit } from './support/case.ts';
import { deviceWith, useCustomer } from './support/helpers.ts';

const plug = (rest = {}) => deviceWith(['PowerController'], rest);
const toggle = (instance, rest = {}) => ({
  interface: 'ToggleController',
  instance,
  capabilityResources: called('lid'),
  ...rest,
});
const opens = {
  semantics: {
    actionMappings: [
      { '@type': 'ActionsToDirective', actions: ['Alexa.Actions.Open'], directive: { name: 'TurnOn' } },
    ],
  },
};
const limited = (limits) => deviceWith(['ThermostatController', 'BrightnessController'], { limits });

const REFUSED = [
  [
    'a misspelt interface',
    deviceWith(['BrightnesController']),
    /BrightnesController is not a supported interface: did you mean BrightnessController/,
  ],
  ['half a name', deviceWith([{ interface: 'Alexa.Lock' }]), /did you mean LockController/],
  ['snake case', plug({ manufacturer_name: 'Acme' }), /did you mean manufacturerName/],
  ['a blank name', plug({ friendlyName: ' ' }), /friendlyName: must not be blank/],
  ['a misspelt category', plug({ displayCategories: ['LIHGT'] }), /displayCategories\[0\]: .* mean LIGHT/],
  ['no capabilities', deviceWith([]), /capabilities: must have at least 1 entry/],
  [
    '99 capabilities and the two that are added',
    deviceWith(Array.from({ length: 99 }, (_, index) => toggle(`T${index}`))),
    /at most 100 entries, Alexa and EndpointHealth included/,
  ],
  [
    'an action on two capabilities',
    deviceWith([toggle('A', opens), toggle('B', opens)]),
    /capabilities\[1\].*maps Alexa.Actions.Open a second time/,
  ],
  [
    "another device's endpointId",
    plug({ endpointId: 'other' }),
    /endpointId: must be the device id in the path/,
  ],
  [
    'a related id that is too long',
    plug({ relationships: { isConnectedBy: { endpointId: 'ü'.repeat(200) } } }),
    /isConnectedBy.endpointId: makes \d+ characters/,
  ],
  [
    'limits for a switch',
    plug({ limits: { powerState: { min: 0 } } }),
    /limits.powerState: is not a property that takes limits/,
  ],
  ['limits that run backwards', limited({ brightness: { min: 90, max: 10 } }), /must not have min above max/],
  [
    'temperature limits without a scale',
    limited({ targetSetpoint: { min: 5, max: 30 } }),
    /targetSetpoint.scale: is required, unless/,
  ],
  [
    'state that the device does not have',
    plug({ state: { brightness: 5 } }),
    /state.brightness: is not a property of this device, which has powerState, connectivity/,
  ],
  ['over 100,000 bytes', plug({ notes: 'x'.repeat(100_000) }), /the limit is 100000/],
  ['a list', [plug()], /must be a JSON object/],
];

export function deviceBodiesSuite(rig) {
  const fresh = useCustomer(rig);

  async function endpointFor(body) {
    const { customer, id } = fresh();
    expect((await customer.put(id, body)).status).toBe(201);
    return (await customer.reports())[0].event.payload.endpoints[0];
  }
  const interfacesOf = ({ capabilities }) => capabilities.map((each) => each.interface);

  test.each(REFUSED)('is refused for %s, and nothing is stored', async (_title, body, reason) => {
    const { customer, id } = fresh();
    expect(await customer.put(id, body)).toMatchObject({
      status: 400,
      body: { detail: expect.stringMatching(reason) },
    });
    expect((await rig.api('GET', customer.path(id))).status).toBe(404);
  });

  test('gets Alexa, and EndpointHealth unless it is a scene', async () => {
    expect(interfacesOf(await endpointFor(plug()))).toEqual([
      'Alexa',
      'Alexa.PowerController',
      'Alexa.EndpointHealth',
    ]);
    expect(interfacesOf(await endpointFor(deviceWith(['SceneController'])))).toEqual([
      'Alexa',
      'Alexa.SceneController',
    ]);
  });

  test('may have null for any member that is not set', async () => {
    const unset = { instance: null, version: null, properties: { supported: null }, semantics: null };
    const body = deviceWith([{ interface: 'PowerController', ...unset }], {
      description: null,
      additionalAttributes: { model: null },
      limits: null,
      state: null,
    });
    expect(await endpointFor(body)).toEqual({
      ...(await endpointFor(plug())),
      endpointId: expect.any(String),
    });
  });

  test('may have a temperature with a scale and no value yet', async () => {
    const { customer, id } = fresh();
    const state = { targetSetpoint: { value: null, scale: 'FAHRENHEIT' } };
    await customer.owns(id, { ...limited({ targetSetpoint: { min: 50, max: 90 } }), state });
    expect(await customer.stored(id)).toEqual({ connectivity: 'OK' });
    await customer.say(id, 'ThermostatController.SetTargetTemperature', { targetSetpoint: celsius(20) });
    expect(rig.cloud.commands[0].desired).toEqual({ targetSetpoint: fahrenheit(68) });
  });

  test("names a related device by the maker's own id", async () => {
    const endpoint = await endpointFor(plug({ relationships: { isConnectedBy: { endpointId: 'hub/2' } } }));
    expect(endpoint.relationships).toEqual({ isConnectedBy: { endpointId: toEndpointId('hub/2') } });
  });

  test('can be sent again as it was read back, and Alexa hears nothing', async () => {
    const { customer } = fresh();
    await customer.owns('küche/1', limited({ targetSetpoint: { min: 5, max: 30, scale: 'C' } }));
    const { body } = await rig.api('GET', customer.path('küche/1'));
    expect((await customer.put('küche/1', body)).status).toBe(200);
    expect(await customer.reports()).toEqual([]);
  });

  test('may have instances with the names of object members', async () => {
    const { customer, id } = fresh();
    await customer.owns(
      id,
      deviceWith([toggle('__proto__'), toggle('constructor')], { state: { constructor: 'OFF' } }),
    );
    await customer.say(id, 'ToggleController.TurnOn', {}, '__proto__');
    expect(Object.entries(rig.cloud.commands[0].desired)).toEqual([['__proto__', 'ON']]);
    expect(Object.entries(await customer.stored(id)).sort()).toEqual([
      ['__proto__', 'ON'],
      ['connectivity', 'OK'],
      ['constructor', 'OFF'],
    ]);
  });
}
