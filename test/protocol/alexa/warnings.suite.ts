import { expect, test } from '@jest/globals';
import { called } from './support/case.ts';
import { deviceWith, useCustomer, warningsIn } from './support/helpers.ts';

const plug = (rest) => deviceWith(['PowerController'], rest);
const toggle = (instance, name, rest = {}) => ({
  interface: 'ToggleController',
  instance,
  capabilityResources: called(name),
  ...rest,
});
const fan = (supportedRange, rest = {}) =>
  deviceWith([
    {
      interface: 'RangeController',
      instance: 'Speed',
      capabilityResources: called('speed'),
      configuration: { supportedRange, ...rest },
    },
  ]);
const range = (minimumValue, maximumValue, precision) => ({ minimumValue, maximumValue, precision });
const isAt = (state, value) => ({
  semantics: { stateMappings: [{ '@type': 'StatesToValue', states: [`Alexa.States.${state}`], value }] },
});
const thermostat = (configuration) => deviceWith([{ interface: 'ThermostatController', configuration }]);
const modes = (...values) => ({
  supportedModes: values.map((value) => ({ value, modeResources: called(value) })),
});
const own = (endpoint) => endpoint.capabilities[1];

/** Each has its one warning, then a part of the discovered endpoint and what that must be. */
const WARNED = [
  [
    'an unknown member of a configuration',
    thermostat({ ordered: false }),
    /configuration.ordered: is not known here, and goes to Alexa/,
    (e) => own(e).configuration,
    { ordered: false },
  ],
  ['an unknown member at the top', plug({ room: 'Hall' }), /^room: is not known here/, (e) => e.room, 'Hall'],
  [
    'an unknown attribute',
    plug({ additionalAttributes: { colour: 'red' } }),
    /additionalAttributes.colour: .* was left out/,
    (e) => Object.keys(e.additionalAttributes),
    ['manufacturer'],
  ],
  [
    'an unknown member of a connection',
    plug({ connections: [{ type: 'TCP_IP', address: 'a' }] }),
    /connections\[0\].address: .* was left out/,
    (e) => e.connections,
    [{ type: 'TCP_IP' }],
  ],
  [
    'an unknown member of a range',
    fan({ ...range(0, 4, 1), unit: 'rpm' }),
    /supportedRange.unit: .* was left out/,
    (e) => own(e).configuration.supportedRange,
    range(0, 4, 1),
  ],
  [
    'a thermostat mode listed twice',
    thermostat({ supportedModes: ['HEAT', 'OFF', 'heat'] }),
    /supportedModes\[2\]: is listed twice/,
    (e) => own(e).configuration.supportedModes,
    ['HEAT', 'OFF'],
  ],
  [
    'a mode listed twice',
    deviceWith([
      { ...toggle('Wash', 'wash'), interface: 'ModeController', configuration: modes('A', 'B', 'A') },
    ]),
    /supportedModes\[2\]: is listed twice/,
    (e) => own(e).configuration,
    { ordered: false, ...modes('A', 'B') },
  ],
  [
    'a category listed twice',
    plug({ displayCategories: ['FAN', 'FAN'] }),
    /displayCategories\[1\]: is listed twice/,
    (e) => e.displayCategories,
    ['FAN'],
  ],
  [
    "a Speaker's mute",
    deviceWith([{ interface: 'Speaker', properties: { supported: ['mute'] } }]),
    /was changed to muted/,
    (e) => own(e).properties.supported,
    [{ name: 'muted' }],
  ],
  [
    'a blank model',
    plug({ additionalAttributes: { model: '' } }),
    /additionalAttributes.model: is blank/,
    (e) => e.additionalAttributes.model,
    undefined,
  ],
  [
    'a blank description',
    plug({ description: ' ' }),
    /description: is blank/,
    (e) => e.description,
    expect.stringMatching(/^Smart device by /),
  ],
  [
    'a blank unit',
    fan(range(0, 4, 1), { unitOfMeasure: '' }),
    /unitOfMeasure: is blank/,
    (e) => Object.keys(own(e).configuration),
    ['supportedRange'],
  ],
  [
    'punctuation in its name',
    plug({ friendlyName: "Ann's lamp" }),
    /^friendlyName: has punctuation/,
    (e) => e.friendlyName,
    "Ann's lamp",
  ],
  ['a name of 129 characters', plug({ friendlyName: 'n'.repeat(129) }), /^friendlyName: has over 128/],
  [
    "punctuation in a capability's name",
    deviceWith([toggle('A', 'eco+')]),
    /friendlyNames\[0\]: has punctuation/,
  ],
  [
    "punctuation in a mode's name",
    deviceWith([{ ...toggle('Wash', 'wash'), interface: 'ModeController', configuration: modes('A', 'B+') }]),
    /configuration.supportedModes\[1\].modeResources.friendlyNames\[0\]: has punctuation/,
  ],
  [
    "punctuation in a preset's name",
    fan(range(0, 4, 1), { presets: [{ rangeValue: 4, presetResources: called('max!') }] }),
    /presets\[0\].presetResources.friendlyNames\[0\]: has punctuation/,
  ],
  [
    'a reserved name',
    deviceWith([toggle('A', 'Night Light')]),
    /friendlyNames\[0\]: is a name that Alexa reserves/,
  ],
  [
    'one name for two capabilities',
    deviceWith([toggle('A', 'lid'), toggle('B', 'Lid')]),
    /^capabilities\[1\].*is also a name of A/,
  ],
  [
    'a preset off the grid',
    fan(range(0, 100, 25), { presets: [{ rangeValue: 33, presetResources: called('low') }] }),
    /presets\[0\].rangeValue: lies between two steps/,
  ],
  [
    'DOORBELL before CAMERA',
    plug({ displayCategories: ['DOORBELL', 'CAMERA'] }),
    /has DOORBELL before CAMERA/,
    (e) => e.displayCategories,
    ['DOORBELL', 'CAMERA'],
  ],
  [
    'a probe without an oven',
    deviceWith(['Cooking.FoodTemperatureSensor']),
    /does nothing without Alexa.Cooking/,
  ],
];

const REFUSED = [
  ['a precision of 33', fan(range(0, 100, 33)), /precision: must divide the span from 0 to 100/],
  ['a precision of a third', fan(range(0, 100, 100 / 3)), /precision: must divide/],
  ['a precision that misses by little', fan(range(0, 1, 0.10000000001)), /precision: must divide/],
  [
    'open and closed on two capabilities',
    deviceWith([toggle('A', 'lid', isAt('Open', 'ON')), toggle('B', 'flap', isAt('Closed', 'OFF'))]),
    /capabilities\[1\].*must not be open or closed: capabilities\[0\] maps those/,
  ],
  [
    'a slip in a configuration',
    thermostat({ suportedModes: ['HEAT'] }),
    /suportedModes: is not known: did you mean supportedModes/,
  ],
  [
    'a slip for its state',
    plug({ states: { powerState: 'ON' } }),
    /states: is not known: did you mean state/,
  ],
  [
    'a slip among the attributes',
    plug({ additionalAttributes: { modle: 'M', serialnumber: '1' } }),
    /did you mean serialNumber/,
  ],
  [
    'a slip for a property',
    deviceWith([{ interface: 'Speaker', properties: { supported: ['volum'] } }]),
    /did you mean volume/,
  ],
  [
    'one mode, listed twice',
    deviceWith([{ ...toggle('Wash', 'wash'), interface: 'ModeController', configuration: modes('A', 'A') }]),
    /at least 2 entries/,
  ],
];

const SOUND = [
  ['tenths, which binary fractions do not divide', fan(range(0.1, 0.7, 0.1))],
  ['a tiny precision', fan(range(-1e-6, 1e-6, 1e-7))],
  ['names in any script', plug({ friendlyName: 'Küche 2 रसोई 台所' })],
  ['CAMERA before DOORBELL', plug({ displayCategories: ['CAMERA', 'DOORBELL'] })],
  [
    'another state on two capabilities',
    deviceWith([toggle('A', 'salt', isAt('Low', 'ON')), toggle('B', 'soap', isAt('Low', 'ON'))]),
  ],
  ['a blank value in its cookie', plug({ cookie: { room: '' } })],
];

export function warningsSuite(rig) {
  const fresh = useCustomer(rig);

  for (const [title, body, warning, part, expected] of WARNED)
    test(`is accepted with a warning for ${title}`, async () => {
      const { customer, id } = fresh();
      const answer = await customer.put(id, body);
      expect([answer.status, ...warningsIn(answer)]).toEqual([201, expect.stringMatching(warning)]);
      const [{ event }] = await customer.reports();
      expect(part?.(event.payload.endpoints[0])).toEqual(expected);
    });

  test.each(REFUSED)('is refused for %s', async (_title, body, reason) => {
    const { customer, id } = fresh();
    expect((await customer.put(id, body)).body).toMatchObject({
      status: 400,
      detail: expect.stringMatching(reason),
    });
  });

  test.each(SOUND)('has no warning for %s', async (_title, body) => {
    const customer = rig.stranger();
    const answer = await customer.put('thing', body);
    expect([answer.status, warningsIn(answer)]).toEqual([201, []]);
  });

  test('can be sent back with its warnings, which are not stored', async () => {
    const { customer, id } = fresh();
    const { body } = await customer.put(id, plug({ friendlyName: 'Lamp!' }));
    await customer.reports();
    expect((await customer.put(id, body)).body).toEqual(body);
    expect(await customer.reports()).toEqual([]);
  });

  test('has its cookie in each command, as it is stored', async () => {
    const { customer, id } = fresh();
    await customer.owns(id, plug({ cookie: { hub: 'h-7' } }));
    await customer.say(id, 'PowerController.TurnOn');
    expect(rig.cloud.commands[0].cookie).toEqual({ hub: 'h-7' });
  });

  test('is retrievable unless it says otherwise', async () => {
    const flagsOf = async (capability) =>
      own((await rig.stranger().put('thing', deviceWith([capability]))).body).properties.retrievable;
    expect(await flagsOf({ type: 'AlexaInterface', interface: 'Alexa.PowerController', version: '3' })).toBe(
      true,
    );
    expect(await flagsOf({ interface: 'PowerController', properties: { retrievable: false } })).toBe(false);
  });
}
