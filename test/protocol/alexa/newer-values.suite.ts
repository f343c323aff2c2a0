import { expect, test } from '@jest/globals';
import { deviceWith, warningsIn } from './support/helpers.ts';

// Amazon's schema has none of these values, so the devices belong to users with no grant, and nothing is sent.

const plug = (members) => deviceWith(['PowerController'], members);
const having = (name, members) => deviceWith([{ interface: name, ...members }]);
const oven = (mode) => having('Cooking', { configuration: { supportedCookingModes: [mode, 'OFF'] } });
const camera = (codec) =>
  having('CameraStreamController', {
    cameraStreamConfigurations: [
      {
        protocols: ['RTSP'],
        resolutions: [{ width: 640, height: 480 }],
        authorizationTypes: ['NONE'],
        videoCodecs: [codec],
        audioCodecs: ['AAC'],
      },
    ],
  });

/** Each list, with a value that it lacks, a slip, and the value that the slip is for. */
const LISTS = [
  [
    'displayCategories[0]',
    (v) => plug({ displayCategories: [v] }),
    'HUMIDITY_SENSOR',
    'SMARTPLUGS',
    'SMARTPLUG',
  ],
  ['connections[0].type', (type) => plug({ connections: [{ type }] }), 'THREAD', 'ZIGBE', 'ZIGBEE'],
  ['supportedCookingModes[0]', oven, 'MICROWAVE', 'GRIL', 'GRILL'],
  [
    'supportedCookingModes[0].value',
    (value) => oven({ value, customName: 'Quick' }),
    'MICROWAVE',
    'GRIL',
    'GRILL',
  ],
  [
    'state.cookingMode',
    (cookingMode) => ({ ...oven('BAKE'), state: { cookingMode } }),
    'MICROWAVE',
    'BAEK',
    'BAKE',
  ],
  ['videoCodecs[0]', camera, 'H265', 'MJPG', 'MJPEG'],
  ['keys[0]', (key) => having('KeypadController', { keys: [key] }), 'HOME', 'BAKC', 'BACK'],
  [
    'supportedOperations[0]',
    (v) => having('PlaybackController', { supportedOperations: [v] }),
    'Eject',
    'Rewnd',
    'Rewind',
  ],
  [
    'supportedModes[0]',
    (v) => having('ThermostatController', { configuration: { supportedModes: [v] } }),
    'DRY',
    'HAET',
    'HEAT',
  ],
  [
    'supportedArmStates[0].value',
    (v) => having('SecurityPanelController', { configuration: { supportedArmStates: [v] } }),
    'ARMED_VACATION',
    'ARMED_NIHGT',
    'ARMED_NIGHT',
  ],
  [
    'modes.supported[0].name',
    (v) => having('EqualizerController', { configurations: { modes: { supported: [v] } } }),
    'GAME',
    'MOVIES',
    'MOVIE',
  ],
];

export function newerValuesSuite(rig) {
  const put = (body) => rig.stranger().put('thing', body);

  test.each(LISTS)(
    'in %s is kept with a warning, unless it is a slip',
    async (field, device, newer, slip, meant) => {
      const kept = await put(device(newer));
      expect(warningsIn(kept)).toEqual([expect.stringContaining(`${field}: ${newer} is not known here`)]);
      expect(JSON.stringify({ ...kept.body, warnings: [] })).toContain(`"${newer}"`);

      const { status, body } = await put(device(slip));
      expect([status, body.detail]).toEqual([
        400,
        expect.stringContaining(`${field}: is not known: did you mean ${meant}?`),
      ]);
    },
  );

  test.each([
    ['3.1', '3.1'],
    [1.1, '1.1'],
  ])('as the version %j is kept with a warning', async (version, stored) => {
    const answer = await put(having('Launcher', { version }));
    expect(warningsIn(answer)).toEqual([expect.stringContaining(`version: ${stored} is not known here`)]);
    expect(answer.body.capabilities).toContainEqual(
      expect.objectContaining({ interface: 'Alexa.Launcher', version: stored }),
    );
  });

  test("is put in Alexa's spelling, and must be a word or a version", async () => {
    expect((await put(plug({ displayCategories: ['humidity sensor'] }))).body.displayCategories).toEqual([
      'HUMIDITY_SENSOR',
    ]);
    for (const category of ['', 'LIGHT, FAN', 7, {}])
      expect((await put(plug({ displayCategories: [category] }))).body.detail).toMatch(/must be one of/);
    expect((await put(having('Launcher', { version: 'v3' }))).body.detail).toMatch(/must be a version/);
  });

  test('for a Matter connection keeps its members', async () => {
    const connections = [{ type: 'MATTER', matterVendorId: '65521', matterProductId: '32768' }];
    const answer = await put(plug({ connections }));
    expect([answer.body.connections, warningsIn(answer)]).toEqual([connections, []]);
  });

  test('is stored from a post, with a warning', async () => {
    const user = rig.stranger();
    await user.put('oven', oven('MICROWAVE'));
    const answer = await user.post('oven', { cookingMode: 'microwave' });
    expect(answer.body.changed).toEqual(['cookingMode']);
    expect(warningsIn(answer)).toEqual([
      expect.stringContaining('state.cookingMode: MICROWAVE is not known'),
    ]);
  });
}
