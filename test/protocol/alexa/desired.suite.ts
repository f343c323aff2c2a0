import { expect, test } from '@jest/globals';
import { planCommand } from '../../../protocol/alexa/commands.ts';
import { INTERFACES } from '../../../protocol/alexa/interfaces/registry.ts';
import { parseDevice } from '../../../protocol/alexa/parse-device.ts';
import { json } from '../../../simulator/http/messages.ts';
import { errorOf, nameOf } from '../../support/customer.ts';
import { ALL_CASES } from './support/all-cases.ts';
import { COOKER, celsius, fahrenheit } from './support/case.ts';
import { deviceWith, useCustomer } from './support/helpers.ts';

/** The members that no property can hold. docs/webhook.md tells makers to read them from the payload. */
const ONLY_IN_PAYLOAD = [
  'ChangeChannel.channelMetadata',
  'Disarm.authorization',
  'SetTargetTemperature.schedule',
];

const OVEN = deviceWith(
  [
    COOKER,
    { interface: 'Cooking.TimeController', configuration: { supportedCookingModes: ['TIMECOOK', 'BAKE'] } },
    { interface: 'Cooking.PresetController', configuration: { presetCatalogId: 'acme' } },
    'Cooking.TemperatureController',
    'Cooking.FoodTemperatureController',
  ],
  {
    state: { targetCookingTemperature: celsius(250) },
    limits: { targetCookingTemperature: { min: 50, max: 275 } },
  },
);
const SETTINGS = {
  cookingMode: 'BAKE',
  foodItem: { foodName: 'bread' },
  cookingPowerLevel: { '@type': 'EnumeratedPowerLevel', value: 'LOW' },
  targetCookingTemperature: celsius(160),
  targetFoodTemperature: celsius(90),
  presetName: 'Loaf',
  requestedFoodDoneness: 'CRISPY',
};
const COOK_DIRECTIVES = [
  'Cooking.SetCookingMode',
  'Cooking.TimeController.CookByTime',
  'Cooking.PresetController.CookByPreset',
  'Cooking.TemperatureController.CookByTemperature',
  'Cooking.FoodTemperatureController.CookByFoodTemperature',
];

export function desiredSuite(rig) {
  const fresh = useCustomer(rig);
  async function owned(device) {
    const { customer, id } = fresh();
    await customer.owns(id, device);
    return (directive, payload) => customer.say(id, directive, payload);
  }

  test.each(COOK_DIRECTIVES)('of %s has every setting in the directive', async (directive) => {
    const say = await owned(OVEN);
    await say(directive, { ...SETTINGS, cookTime: 'PT10M' });
    expect(rig.cloud.commands.map(({ desired }) => desired)).toEqual([
      { ...SETTINGS, requestedCookTime: 'PT10M' },
    ]);
  });

  test("of CookByTime has a temperature in the oven's scale, and within its limits", async () => {
    const say = await owned(OVEN);
    const bakeAt = (targetCookingTemperature) =>
      say('Cooking.TimeController.CookByTime', { cookTime: 'PT10M', targetCookingTemperature });
    await bakeAt(fahrenheit(320));
    expect(errorOf(await bakeAt(celsius(300)))).toBe('TEMPERATURE_VALUE_OUT_OF_RANGE');
    expect(rig.cloud.commands.map(({ desired }) => desired.targetCookingTemperature)).toEqual([celsius(160)]);
  });

  test('depends on every member of every other directive that has one', () => {
    const dropped = [...ALL_CASES].flatMap(([namespace, cases]) =>
      Object.entries(INTERFACES.get(namespace).directives?.() ?? {})
        .filter(([name]) => !COOK_DIRECTIVES.some((each) => each.endsWith(`.${name}`)))
        .flatMap(([name, shape]) => {
          const own = cases.directives.filter((each) => each.name === name && each.desired);
          const matters = (member) => own.some((each) => changesDesired(namespace, cases, each, member));
          return Object.keys(shape).flatMap((member) =>
            own.length === 0 || matters(member) ? [] : `${name}.${member}`,
          );
        }),
    );
    expect(dropped.sort()).toEqual(ONLY_IN_PAYLOAD);
  });

  test.each([
    [false, 'Response'],
    [true, 'ErrorResponse'],
  ])(
    'is absent for an unknown value, and with retrievable: %j an empty answer gives %s',
    async (retrievable, name) => {
      const say = await owned(
        deviceWith([{ interface: 'BrightnessController', properties: { retrievable } }]),
      );
      rig.cloud.answer = () => json(200, {});
      expect(nameOf(await say('BrightnessController.AdjustBrightness', { brightnessDelta: 25 }))).toBe(name);
      expect(rig.cloud.commands.map(({ desired }) => desired)).toEqual([undefined]);
    },
  );
}

/** Whether `desired` is another, or the value is refused, once this member of the case's payload is changed. */
function changesDesired(namespace, cases, each, member) {
  const { capabilities = cases.capabilities, instance = cases.instance, limits, name, payload } = each;
  const given = { ...(each.capabilities ? {} : cases.state), ...each.state, ...each.posted };
  const { device, state } = parseDevice('thing', deviceWith(capabilities, { limits, state: given }), {
    manufacturerName: 'Acme',
  });
  const known = { current: (key) => state.get(key), remembered: () => undefined };
  const plan = (value) => {
    try {
      const directive = { namespace, name, instance, payload: { ...payload, [member]: value } };
      return JSON.stringify([...(planCommand(device, directive, known).desired ?? [])]);
    } catch (error) {
      if (!error.type) throw error;
      return error.type;
    }
  };
  return ![plan(payload[member]), 'INVALID_DIRECTIVE'].includes(plan(changed(payload[member])));
}

function changed(value) {
  if (typeof value === 'number') return value + 1;
  if (typeof value === 'boolean') return !value;
  if (typeof value === 'string') return /^PT/.test(value) ? 'PT7S' : `other ${value}`;
  if (Array.isArray(value)) return value.map(changed);
  const isKept = (name) => ['scale', 'levelDirection'].includes(name);
  return (
    value &&
    Object.fromEntries(
      Object.entries(value).map(([name, each]) => [name, isKept(name) ? each : changed(each)]),
    )
  );
}
