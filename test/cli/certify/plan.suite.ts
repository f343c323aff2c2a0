import { expect, test } from '@jest/globals';
import { Plan, titleOf } from '../../../cli/certify/plan.ts';
import { SCRIPTS } from '../../../cli/certify/scripts/index.ts';
import { INTERFACES } from '../../../protocol/alexa/interfaces/registry.ts';
import { parseDevice } from '../../../protocol/alexa/parse-device.ts';
import { CATALOGUE } from '../../../simulator/home/catalogue.ts';
import { home, OVEN } from './maker.ts';

function planFor({ userId: _user, deviceId = 'x', ...body }, options = {}) {
  const { device, state } = parseDevice(
    deviceId,
    { friendlyName: 'X', displayCategories: ['LIGHT'], ...body },
    { manufacturerName: 'Acme' },
  );
  return new Plan(device, { device, samples: [...state].map(([key, value]) => ({ key, value })) }, options);
}

const SWITCHED = { capabilities: ['PowerController'], state: { powerState: 'OFF' } };

const [
  {
    capabilities: [POSITION],
  },
] = home('garage-1');
const METER = {
  electricity: { unit: 'MILLIWATT_HOUR', measuringMethod: 'MEASURED', defaultResolution: 3600 },
};
const HISTORY = {
  targetCapability: { name: 'Alexa.SmartVision.ObjectDetectionSensor', version: '1.0' },
  dataRetrievalSchema: { type: 'JSON', schema: 'SmartVisionData' },
  supportedAccess: ['BY_IDENTIFIER'],
};
/** What the virtual home may lack. */
const OTHERS = [
  OVEN,
  ...[
    ['PercentageController', 'PowerLevelController', 'EqualizerController', 'StepSpeaker', 'SeekController'],
    [
      'TimeHoldController',
      'KeypadController',
      'Launcher',
      'RecordController',
      'SmartVision.SnapshotProvider',
    ],
    [{ ...POSITION, configuration: { ...POSITION.configuration, ordered: true } }],
    [{ interface: 'DeviceUsage.Meter', configurations: { energySources: METER } }],
    [{ interface: 'DataController', instance: 'Camera.Data', configuration: HISTORY }],
    [
      {
        interface: 'SmartVision.ObjectDetectionSensor',
        configuration: { objectDetectionConfiguration: ['person'] },
      },
    ],
  ].map((capabilities) => ({ capabilities })),
];

export function planSuite() {
  test('with --risky, every directive of every interface is sent', () => {
    const plans = [...CATALOGUE.map(({ body }) => body), ...OTHERS].map((body) =>
      planFor(body, { risky: true }),
    );
    const sent = plans
      .flatMap(({ directives, finalDirectives }) => [...directives, ...finalDirectives])
      .map(({ namespace, name }) => `${namespace}.${name}`);
    // An interface with no script has its turn too, as long as its directives need no payload.
    const namespaces = [
      ...SCRIPTS.keys(),
      'Alexa.PlaybackController',
      'Alexa.TimeHoldController',
      'Alexa.DeviceUsage.Meter',
    ];
    const defined = namespaces.flatMap((namespace) =>
      Object.keys(INTERFACES.get(namespace).directives()).map((name) => `${namespace}.${name}`),
    );
    expect(defined.filter((each) => !sent.includes(each))).toEqual([]);
  });

  test.each([
    [
      'a TV that only an Echo can wake',
      { ...SWITCHED, capabilities: home('tv-2')[0].capabilities.slice(0, 2) },
      'only a real Echo could wake it again',
    ],
    ['the switch of an oven', { ...SWITCHED, displayCategories: ['OVEN'] }, 'its category is OVEN'],
    [
      'a device of no named kind',
      { ...SWITCHED, displayCategories: ['LIGHT', 'OTHER'] },
      'its category is OTHER',
    ],
    [
      'the switch of a thermostat',
      { ...SWITCHED, capabilities: ['PowerController', 'ThermostatController'] },
      'it has Alexa.ThermostatController',
    ],
    [
      'a gate that calls itself a switch',
      { ...home('garage-1')[0], displayCategories: ['SWITCH'] },
      'it opens and closes',
    ],
    [
      'a lamp in an unknown state',
      { capabilities: ['PowerController'] },
      "the file's state has no powerState to go back to",
    ],
    [
      'a dimmer that would switch on',
      { capabilities: ['PowerController', 'BrightnessController'], state: { brightness: 5 } },
      "the file's state has no powerState to go back to",
    ],
    ['the siren of a camera', { ...SWITCHED, displayCategories: ['CAMERA'] }, 'its category is CAMERA'],
    ['an interface without a script', { capabilities: ['TimeHoldController'] }, 'it cannot be undone'],
  ])('nothing goes unasked to %s', (_what, body, reason) => {
    const { directives, skipped } = planFor(body);
    expect([directives, [...new Set(skipped.map((each) => each.reason))]]).toEqual([[], [reason]]);
  });

  test.each([false, true])('nothing goes to an interface that only passes through (risky: %s)', (risky) => {
    const capabilities = [{ type: 'AlexaInterface', interface: 'Alexa.UIController', version: '3' }];
    const { directives, finalDirectives, skipped } = planFor({ capabilities }, { risky });
    expect([...directives, ...finalDirectives]).toEqual([]);
    expect(skipped).toEqual([{ title: 'Alexa.UIController', reason: 'its directives are not known' }]);
  });

  test('a lamp is switched last, after the colour or the white that it showed', () => {
    const [lamp] = home('lamp-1');
    const back = (saturation) =>
      planFor({ ...lamp, state: { ...lamp.state, color: { ...lamp.state.color, saturation } } })
        .restoreSteps(new Set(Object.keys(lamp.state)))
        .directives.slice(-2)
        .map(titleOf);
    expect(back(1)).toEqual(['ColorController.SetColor', 'PowerController.TurnOff']);
    expect(back(0)).toEqual(['ColorTemperatureController.SetColorTemperature', 'PowerController.TurnOff']);
  });
}
