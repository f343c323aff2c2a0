import { describe, expect, test } from '@jest/globals';
import { parseDevice } from '../../../protocol/alexa/parse-device.ts';
import { ShadowMapping } from '../../../protocol/maker/shadow/mapping.ts';
import { objectOf } from '../../../protocol/maker/shadow/members.ts';
import { parseShadowSettings } from '../../../protocol/maker/shadow/settings.ts';
import { blocksOf, page } from '../../support/markdown.ts';

const capabilities = [
  'PowerController',
  'BrightnessController',
  'ColorController',
  'TemperatureSensor',
  'LockController',
];
const { device } = parseDevice(
  'thing',
  { friendlyName: 'Thing', displayCategories: ['OTHER'], capabilities },
  { manufacturerName: 'Example' },
);
const mappingOf = (keys) => new ShadowMapping(device, parseShadowSettings({ keys }));
const read = (mapping, reported) => Object.fromEntries(mapping.read(reported).state);
const write = (mapping, state) => objectOf(mapping.write(Object.entries(state)));

const RGB = { red: { path: 'r' }, green: { path: 'g' }, blue: { path: 'b' } };
const HS = { hue: { path: 'c.h', range: [0, 65535] }, saturation: { path: 'c.s', range: [0, 100] } };
const celsius = (value) => ({ value, scale: 'CELSIUS' });

describe('keys', () => {
  test.each([
    ['powerState', undefined, 'ON', { powerState: 'ON' }],
    ['powerState', { path: 'relay.on', values: { ON: true, OFF: false } }, 'OFF', { relay: { on: false } }],
    ['powerState', { path: ['a.b', 'constructor'] }, 'ON', { 'a.b': { constructor: 'ON' } }],
    ['lockState', { values: { LOCKED: [1, 2], UNLOCKED: 0 } }, 'LOCKED', { lockState: 1 }],
    ['brightness', { path: 'level', range: [0, 255] }, 50, { level: 128 }],
    ['brightness', { range: [0, 1] }, 33, { brightness: 0.33 }],
    ['brightness', { range: [100, 0] }, 30, { brightness: 70 }],
    ['temperature', { path: 't', scale: 'CELSIUS' }, celsius(-21.5), { t: -21.5 }],
    ['temperature', { path: 't', scale: 'CELSIUS', multiplier: 10 }, celsius(21.5), { t: 215 }],
    ['color', HS, { hue: 120, saturation: 0.5, brightness: 1 }, { c: { h: 21845, s: 50 } }],
    ['color', RGB, { hue: 240, saturation: 0.8, brightness: 1 }, { r: 51, g: 51, b: 255 }],
  ])('map %s by %j in both directions', (key, entry, value, shadow) => {
    const mapping = mappingOf(entry && { [key]: entry });
    expect(write(mapping, { [key]: value })).toEqual(shadow);
    expect(read(mapping, { ...shadow, unknown: 1 })).toEqual({ [key]: value });
  });

  test("round a temperature to the firmware's step, in its scale", () => {
    const mapping = mappingOf({ temperature: { scale: 'CELSIUS', step: 0.5 } });
    expect(write(mapping, { temperature: { value: 71, scale: 'FAHRENHEIT' } })).toEqual({
      temperature: 21.5,
    });
  });

  test('write whole degrees Fahrenheit, unless the firmware has a finer step', () => {
    const written = (entry) =>
      write(mappingOf({ temperature: { scale: 'FAHRENHEIT', ...entry } }), { temperature: celsius(22) });
    expect([written({}), written({ step: 0.1 })]).toEqual([{ temperature: 72 }, { temperature: 71.6 }]);
  });

  test.each([
    [10, 35, 65],
    [10, 3, 97],
    [0.5, 12.5, 87.5],
  ])('with a precision of %d keep the position %d', (precision, value, raw) => {
    const lift = {
      interface: 'RangeController',
      instance: 'Lift',
      capabilityResources: {
        friendlyNames: [{ '@type': 'asset', value: { assetId: 'Alexa.Setting.Opening' } }],
      },
      configuration: { supportedRange: { minimumValue: 0, maximumValue: 100, precision } },
    };
    const blind = parseDevice(
      'blind',
      { friendlyName: 'Blind', displayCategories: ['INTERIOR_BLIND'], capabilities: [lift] },
      { manufacturerName: 'Example' },
    ).device;
    const mapping = new ShadowMapping(blind, parseShadowSettings({ keys: { Lift: { range: [100, 0] } } }));
    expect(read(mapping, { Lift: raw })).toEqual({ Lift: value });
  });

  test('that share a member write the level that was asked for, and not the one that means ON', () => {
    const mapping = mappingOf({
      brightness: { path: 'level', range: [0, 4] },
      powerState: { path: 'level', values: { ON: [4, 3, 2, 1], OFF: 0 } },
    });
    expect(write(mapping, { brightness: 25, powerState: 'ON' })).toEqual({ level: 1 });
    expect(write(mapping, { powerState: 'ON' })).toEqual({ level: 4 });
  });

  test.each([3, 10, 100, 254, 1000])('with a range up to %i are stable, and round no light to off', (top) => {
    const mapping = mappingOf({ brightness: { range: [0, top] } });
    for (let brightness = 0; brightness <= 100; brightness++) {
      const shadow = write(mapping, { brightness });
      expect(write(mapping, read(mapping, shadow))).toEqual(shadow);
      expect(shadow.brightness > 0).toBe(brightness > 0);
      if (top >= 100) expect(read(mapping, shadow)).toEqual({ brightness });
    }
  });

  test.each([256, -1, 'dim', {}, [1], true])('drop %j alone', (level) => {
    const { state, dropped } = mappingOf({ brightness: { path: 'level', range: [0, 255] } }).read({
      level,
      powerState: 'ON',
    });
    expect([[...state.keys()], dropped.map(({ field }) => field)]).toEqual([['powerState'], ['brightness']]);
  });

  test('are unknown in another mode, even if the firmware has deleted their members', () => {
    const mapping = mappingOf({ color: { ...RGB, mode: { path: 'work', value: 'colour' } } });
    expect(read(mapping, { work: 'white', r: null })).toEqual({ color: null });
    for (const reported of [{ work: 'colour' }, { r: 1, g: 1, b: 1 }])
      expect(mapping.read(reported)).toEqual({ state: new Map(), dropped: [] });
  });

  test('refuse a command for a value that the shadow lacks', () => {
    const mapping = mappingOf({ lockState: { values: { LOCKED: 1 } } });
    expect(() => write(mapping, { lockState: 'UNLOCKED' })).toThrow('no such lockState');
  });

  test.each([
    [{ powerstate: {} }, 'must be spelled powerState'],
    [{ powerState: { values: { MAYBE: 1 } } }, "not one of Alexa's values"],
    [{ powerState: { values: { ON: 1, OFF: 1 } } }, 'a value of its own'],
    [{ powerState: { range: [0, 1] } }, 'needs a key whose values are numbers'],
    [{ brightness: { range: [5, 5] } }, 'two different numbers'],
    [{ brightness: { range: [0, 9], values: { 1: 1 } } }, 'does not go with values'],
    [{ brightness: { scale: 'CELSIUS' } }, 'only for a temperature'],
    [{ brightness: { path: 'a..b' } }, 'brightness.path'],
    [{ percentage: { path: 'p', mode: { path: 'p', value: 1 } } }, 'mode.path: must be apart'],
    [{ percentage: { mode: { path: 'percentage.mode', value: 1 } } }, 'mode.path: must be apart'],
    [{ color: { ...HS, mode: { path: 'c', value: 1 } } }, 'mode.path: must be apart'],
    [{ brightness: { mode: { path: 'work', value: 1 } } }, 'brightness.mode: is not for'],
    [{ powerState: { mode: { path: 'work', value: 1 } } }, 'powerState.mode: is not for'],
    [{ connectivity: { mode: { path: 'work', value: 1 } } }, 'connectivity.mode: is not for'],
    [{ color: { red: { path: 'r' } } }, 'color.green'],
  ])('are refused if they are %j', (keys, message) => {
    expect(() => parseShadowSettings({ keys })).toThrow(message);
  });

  test('in the docs are valid', () => {
    const entries = [...page('shadows').matchAll(/^\| .+ \| `(\w+: \{.+\})` \|$/gm)].map(
      ([, entry]) => entry,
    );
    const [example] = blocksOf(page('shadows'), 'ts');
    const settings = [
      ...entries.map((entry) => new Function(`return { keys: { ${entry} } }`)()),
      { keys: new Function('endpoint', `return { ${example} }`)('').deviceCloud.keys },
    ];
    expect(settings.length).toBeGreaterThan(4);
    for (const each of settings) expect(parseShadowSettings(each).keys).toEqual(each.keys);
  });
});
