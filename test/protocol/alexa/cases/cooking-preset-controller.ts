import {
  COOKER,
  carriesOut,
  discovers,
  fails,
  type InterfaceCases,
  refuses,
  rejects,
  reports,
} from '../support/case.ts';

const presets = {
  interface: 'Cooking.PresetController',
  configuration: { presetCatalogId: 'acme-1', supportedCookingModes: ['PRESET'] },
};

export const cases: InterfaceCases = {
  capabilities: [COOKER, presets],
  beside: [COOKER],
  discovery: [
    discovers('a catalogue', presets, { configuration: presets.configuration }),
    rejects('no catalogue', { ...presets, configuration: {} }, /presetCatalogId: is required/),
  ],
  states: [
    reports('presetName', 'Popcorn', 'Popcorn'),
    refuses('presetName', ' ', /must not be blank/),
    reports('requestedFoodDoneness', { value: 'medium rare' }, 'MEDIUM_RARE'),
    refuses('requestedFoodDoneness', 'CRISPEY', /mean CRISPY/),
  ],
  directives: [
    carriesOut(
      'starts the preset',
      'CookByPreset',
      { presetName: 'Steak', requestedFoodDoneness: { value: 'RARE' } },
      { cookingMode: 'PRESET', presetName: 'Steak', requestedFoodDoneness: 'RARE' },
    ),
    fails('needs a name', 'CookByPreset', {}, 'INVALID_DIRECTIVE'),
  ],
};
