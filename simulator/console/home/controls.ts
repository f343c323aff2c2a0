import { COOKING_RANGE } from '../../../protocol/alexa/capabilities/cooking.ts';
import { PERCENT } from '../../../protocol/alexa/capabilities/ranges.ts';
import { type DeviceProperty, FOREIGN_PROPERTY } from '../../../protocol/alexa/device-properties.ts';
import { KELVIN } from '../../../protocol/alexa/interfaces/color-temperature-controller.ts';
import { SOUND_MODES } from '../../../protocol/alexa/interfaces/equalizer-controller.ts';
import { ARMED } from '../../../protocol/alexa/interfaces/security-panel-controller.ts';
import type { Json } from '../../../protocol/json.ts';
import { dig, listAt } from '../../dig.ts';
import {
  ANY_VALUE,
  CHANNEL,
  COLOUR,
  type Control,
  degrees,
  MINUTES,
  oneOf,
  onOff,
  slider,
  wrappedIn,
} from './control-kinds.ts';
import { objectClassesControl } from './object-classes.ts';
import { inWords, nameIn } from './wording.ts';

type ControlFactory = (property: DeviceProperty, stored: Json | undefined) => Control;

const setBy = (directive: string, member: string, control: Control, label?: string): Control => ({
  ...control,
  label,
  ask: (value) => [directive, { [member]: value }],
});
const orElse = (listed: readonly unknown[], defaults: readonly string[]): readonly string[] =>
  listed.length > 0 ? listed.map(String) : defaults;

const switched = (label?: string): Control => ({
  ...onOff('ON', 'OFF'),
  label,
  ask: (value) => [value === 'ON' ? 'TurnOn' : 'TurnOff'],
});
const level =
  (directive: string): ControlFactory =>
  ({ name, limits }) =>
    setBy(directive, name, slider(limits ?? PERCENT, '%'));
const setpoint =
  (label: string): ControlFactory =>
  ({ name, limits }, stored) =>
    setBy('SetTargetTemperature', name, degrees(stored, limits), label);
const alarm: ControlFactory = ({ name }) => ({
  ...wrappedIn('value', onOff('ALARM', 'OK', ['Alarm', 'OK'])),
  label: inWords(name.replace('Alarm', '')),
});

const range: ControlFactory = ({ capability: { configuration } }) => {
  const bound = (name: string): number => Number(dig(configuration, 'supportedRange', name));
  const unit = dig(configuration, 'unitOfMeasure') === 'Alexa.Unit.Percent' ? '%' : '';
  const limits = { min: bound('minimumValue'), max: bound('maximumValue') };
  return setBy('SetRangeValue', 'rangeValue', slider(limits, unit, bound('precision')));
};

/** Of a ModeController, or of an equalizer. */
const mode: ControlFactory = ({ capability }) => {
  const modes = listAt(capability, 'configuration', 'supportedModes').map((each) => {
    const value = String(dig(each, 'value'));
    return { value, label: nameIn(dig(each, 'modeResources'), value) };
  });
  const sounds = listAt(capability, 'configurations', 'modes', 'supported').map((each) => dig(each, 'name'));
  const choices = modes.length > 0 ? modes : orElse(sounds, SOUND_MODES);
  return setBy('SetMode', 'mode', oneOf(choices));
};

const thermostatMode: ControlFactory = ({ capability }) => ({
  ...oneOf(
    orElse(listAt(capability, 'configuration', 'supportedModes'), ['HEAT', 'COOL', 'AUTO', 'ECO', 'OFF']),
  ),
  label: 'Mode',
  ask: (value) => ['SetThermostatMode', { thermostatMode: { value } }],
});

const lockState: ControlFactory = () => ({
  ...oneOf(['LOCKED', 'UNLOCKED', { value: 'JAMMED', label: 'Jammed', deviceOnly: true }]),
  label: 'Lock',
  ask: (value) => (value === 'JAMMED' ? undefined : [value === 'LOCKED' ? 'Lock' : 'Unlock']),
});

const armState: ControlFactory = ({ capability }) => {
  const listed = listAt(capability, 'configuration', 'supportedArmStates').map((each) => dig(each, 'value'));
  return {
    ...oneOf([...new Set([...orElse(listed, ARMED), 'DISARMED'])]),
    label: 'Panel',
    // With no PIN, as when Alexa has checked the customer's voice code itself.
    ask: (value) => (value === 'DISARMED' ? ['Disarm'] : ['Arm', { armState: value }]),
  };
};

const input: ControlFactory = ({ capability }) => {
  const names = listAt(capability, 'inputs').map((each) => String(dig(each, 'name')));
  const control = names.length > 0 ? oneOf(names.map((value) => ({ value, label: value }))) : ANY_VALUE;
  return setBy('SelectInput', 'input', control);
};

const cookingMode: ControlFactory = ({ capability }) => {
  const nameOf = (each: unknown): string => String(dig(each, 'value') ?? each);
  const control = oneOf([
    ...new Set(listAt(capability, 'configuration', 'supportedCookingModes').map(nameOf)),
  ]);
  return setBy(
    'SetCookingMode',
    'cookingMode',
    { ...control, read: (value) => control.read(nameOf(value)) },
    'Mode',
  );
};
const cookingTarget =
  (directive: string, label: string): ControlFactory =>
  ({ name, limits }, stored) =>
    setBy(directive, name, degrees(stored, limits ?? COOKING_RANGE), label);
const cookingSensor =
  (label: string): ControlFactory =>
  (_property, stored) => ({ ...degrees(stored, COOKING_RANGE), label });

/** By Alexa's name for the property. */
const CONTROL_FACTORIES = new Map<string, ControlFactory>(
  Object.entries<ControlFactory>({
    powerState: () => switched('Power'),
    toggleState: () => switched(),
    brightness: level('SetBrightness'),
    percentage: level('SetPercentage'),
    powerLevel: level('SetPowerLevel'),
    volume: level('SetVolume'),
    muted: () => setBy('SetMute', 'mute', onOff(true, false, ['Yes', 'No'])),
    color: () => setBy('SetColor', 'color', COLOUR, 'Colour'),
    colorTemperatureInKelvin: ({ name, limits }) =>
      setBy('SetColorTemperature', name, slider(limits ?? KELVIN, ' K', 100), 'White'),
    rangeValue: range,
    mode,
    targetSetpoint: setpoint('Target'),
    lowerSetpoint: setpoint('Lower'),
    upperSetpoint: setpoint('Upper'),
    thermostatMode,
    temperature: (_property, stored) => ({ ...degrees(stored), label: 'Measured' }),
    relativeHumidity: () => ({ ...slider(PERCENT, '%'), label: 'Humidity' }),
    cookingMode,
    targetCookingTemperature: cookingTarget('CookByTemperature', 'Target'),
    targetFoodTemperature: cookingTarget('CookByFoodTemperature', 'Food target'),
    cookingTemperature: cookingSensor('Inside'),
    foodTemperature: cookingSensor('Food'),
    requestedCookTime: () => setBy('CookByTime', 'cookTime', MINUTES, 'Minutes'),
    objectDetectionClasses: ({ capability }) => objectClassesControl(capability),
    RecordingState: () => ({
      ...onOff('RECORDING', 'NOT_RECORDING'),
      label: 'Recording',
      ask: (value) => [value === 'RECORDING' ? 'StartRecording' : 'StopRecording'],
    }),
    lockState,
    armState,
    burglaryAlarm: alarm,
    fireAlarm: alarm,
    carbonMonoxideAlarm: alarm,
    waterAlarm: alarm,
    detectionState: ({ key }) =>
      onOff('DETECTED', 'NOT_DETECTED', key === 'contact' ? ['Open', 'Closed'] : ['Detected', 'None']),
    connectivity: () => ({
      ...wrappedIn('value', onOff('OK', 'UNREACHABLE', ['Online', 'Offline'])),
      label: 'Network',
    }),
    input,
    channel: () => setBy('ChangeChannel', 'channel', CHANNEL),
    playbackState: () => ({
      ...wrappedIn('state', oneOf(['PLAYING', 'PAUSED', 'STOPPED'])),
      label: 'Playback',
    }),
  }),
);

/** The control that fits a property. `stored` is its present value, which gives a thermostat's scale. */
export function controlFor(property: DeviceProperty, stored: Json | undefined): Control & { label: string } {
  const { name, key, capability, definition } = property;
  const factory = definition === FOREIGN_PROPERTY ? undefined : CONTROL_FACTORIES.get(name);
  const control = factory?.(property, stored) ?? ANY_VALUE;
  return {
    ...control,
    label: control.label ?? nameIn(capability.capabilityResources, key),
    ask: capability.properties?.nonControllable ? undefined : control.ask,
  };
}
