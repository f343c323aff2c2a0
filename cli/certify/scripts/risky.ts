import { SETPOINTS } from '../../../protocol/alexa/capabilities/setpoints.ts';
import type { Json } from '../../../protocol/json.ts';
import { dig } from '../../../simulator/dig.ts';
import {
  each,
  either,
  fixed,
  type InitialState,
  otherThan,
  type Script,
  type Scripts,
  type Step,
  setBy,
} from './script.ts';

function thermostatSteps({ capability, value, limits }: InitialState): Step[] {
  const known = SETPOINTS.filter(value).map((name) => [name, value(name)]);
  // Alexa sends a target or a band, never both.
  const present = Object.fromEntries(known.length === SETPOINTS.length ? known.slice(0, 1) : known);
  const [{ min = 20, max = 20, scale = 'CELSIUS' } = {}] = SETPOINTS.map(limits).filter(Boolean);
  const modes = each(dig(capability, 'configuration', 'supportedModes'), 'value').filter(
    (name) => name !== 'CUSTOM',
  );
  return [
    ['AdjustTargetTemperature', { targetSetpointDelta: { value: 1, scale: 'CELSIUS' } }],
    [
      'SetTargetTemperature',
      known.length > 0 ? present : { targetSetpoint: { value: Math.round((min + max) / 2), scale } },
    ],
    ['SetThermostatMode', { thermostatMode: { value: otherThan(value('thermostatMode'), modes) ?? 'HEAT' } }],
    ['ResumeSchedule'],
  ];
}

const thermostat: Script = {
  isRisky: true,
  steps: thermostatSteps,
  restore: Object.assign(
    {
      thermostatMode: (value: Json): Step => [
        'SetThermostatMode',
        { thermostatMode: typeof value === 'string' ? { value } : value },
      ],
    },
    ...SETPOINTS.map((name) => setBy('SetTargetTemperature', name)),
  ),
};

const securityPanel: Script = {
  isRisky: true,
  // With no PIN, as when Alexa has checked a voice code itself.
  steps: ({ capability }) => {
    const declared = each(dig(capability, 'configuration', 'supportedArmStates'), 'value');
    const armed = declared.filter((state) => state !== 'DISARMED');
    const armState = otherThan('ARMED_AWAY', armed) ?? 'ARMED_STAY';
    return [['Disarm'], ['Arm', { armState }]];
  },
  restore: { armState: (armState) => (armState === 'DISARMED' ? ['Disarm'] : ['Arm', { armState }]) },
};

/** The lowest temperature that the device declares, or else one that only keeps food warm. */
function lukewarm({ limits }: InitialState, property: string): Json {
  const { min = 60, scale = 'CELSIUS' } = limits(property) ?? {};
  return { value: min, scale };
}

const cooking = (steps: Script['steps']): Script => ({ isRisky: true, steps });

export const RISKY: Scripts = {
  Cooking: { ...cooking(() => [['SetCookingMode', { cookingMode: 'OFF' }]]), runsLast: true },
  'Cooking.FoodTemperatureController': cooking((found) => [
    ['CookByFoodTemperature', { targetFoodTemperature: lukewarm(found, 'targetFoodTemperature') }],
  ]),
  'Cooking.PresetController': cooking(({ value }) => [['CookByPreset', { presetName: value('presetName') }]]),
  'Cooking.TemperatureController': cooking((found) => [
    ['CookByTemperature', { targetCookingTemperature: lukewarm(found, 'targetCookingTemperature') }],
    ['AdjustCookingTemperature', { targetCookingTemperatureDelta: { value: 5, scale: 'CELSIUS' } }],
  ]),
  'Cooking.TimeController': cooking(() => [
    ['CookByTime', { cookTime: 'PT10S' }],
    ['AdjustCookTime', { cookTimeDelta: 'PT5S' }],
  ]),
  LockController: { ...either('lockState', { LOCKED: 'Lock', UNLOCKED: 'Unlock' }), isRisky: true },
  SceneController: { ...fixed(['Activate'], ['Deactivate']), isRisky: true },
  SecurityPanelController: securityPanel,
  ThermostatController: thermostat,
};
