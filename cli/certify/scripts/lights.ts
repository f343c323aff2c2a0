import { PERCENT } from '../../../protocol/alexa/capabilities/ranges.ts';
import { KELVIN } from '../../../protocol/alexa/interfaces/color-temperature-controller.ts';
import type { JsonObject } from '../../../protocol/json.ts';
import { dig } from '../../../simulator/dig.ts';
import { each, either, farFrom, otherThan, type Script, type Scripts, setBy } from './script.ts';

function level(property: string, title: string): Script {
  return {
    steps: ({ value, limits }) => [
      [`Set${title}`, { [property]: farFrom(value(property), limits(property) ?? PERCENT) }],
      [`Adjust${title}`, { [`${property}Delta`]: 20 }],
    ],
    restore: setBy(`Set${title}`, property),
  };
}

const colorTemperature: Script = {
  steps: ({ value, limits }) => {
    const range = limits('colorTemperatureInKelvin') ?? KELVIN;
    // Nearly every white lamp can show 2700 K and 4000 K, whether or not it declares its limits.
    const shade = Number(value('colorTemperatureInKelvin')) > 3300 ? 2700 : 4000;
    return [
      ['SetColorTemperature', { colorTemperatureInKelvin: Math.min(Math.max(shade, range.min), range.max) }],
      ['IncreaseColorTemperature'],
      ['DecreaseColorTemperature'],
    ];
  },
  restore: setBy('SetColorTemperature', 'colorTemperatureInKelvin'),
};

const range: Script = {
  steps: ({ capability, value }) => {
    const declared = (name: string): number =>
      Number(dig(capability, 'configuration', 'supportedRange', name));
    const limits = { min: declared('minimumValue'), max: declared('maximumValue') };
    return [
      ['SetRangeValue', { rangeValue: farFrom(value('rangeValue'), limits, declared('precision')) }],
      ['AdjustRangeValue', { rangeValueDelta: -declared('precision'), rangeValueDeltaDefault: false }],
    ];
  },
  restore: setBy('SetRangeValue', 'rangeValue'),
};

const mode: Script = {
  steps: ({ capability, value }) => [
    [
      'SetMode',
      { mode: otherThan(value('mode'), each(dig(capability, 'configuration', 'supportedModes'), 'value')) },
    ],
    ['AdjustMode', { modeDelta: 1 }],
  ],
  restore: setBy('SetMode', 'mode'),
};

const color = (hue: number): JsonObject => ({ color: { hue, saturation: 1, brightness: 1 } });

export const LIGHTS_AND_SWITCHES: Scripts = {
  BrightnessController: level('brightness', 'Brightness'),
  ColorController: {
    steps: ({ value }) => [['SetColor', color(dig(value('color'), 'hue') === 240 ? 120 : 240)]],
    restore: setBy('SetColor', 'color'),
  },
  ColorTemperatureController: colorTemperature,
  ModeController: mode,
  PercentageController: level('percentage', 'Percentage'),
  PowerController: either('powerState', { ON: 'TurnOn', OFF: 'TurnOff' }),
  PowerLevelController: level('powerLevel', 'PowerLevel'),
  RangeController: range,
  ToggleController: either('toggleState', { ON: 'TurnOn', OFF: 'TurnOff' }),
};
