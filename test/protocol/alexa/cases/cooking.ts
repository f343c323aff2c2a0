import {
  COOKER,
  carriesOut,
  discovers,
  fails,
  type InterfaceCases,
  refuses,
  rejects,
  reports,
  supporting,
  warns,
} from '../support/case.ts';

const oven = (...supportedCookingModes) => ({
  interface: 'Cooking',
  configuration: { supportedCookingModes },
});
const withStatus = { capabilities: [{ ...COOKER, properties: supporting('cookingMode', 'cookingStatus') }] };
const pizza = { foodName: 'pizza', foodCategory: 'PIZZA', foodQuantity: { '@type': 'Count', value: 1 } };
const nuts = { cookingMode: 'BAKE', foodItem: { foodName: 'nut', foodCategory: 'NUT' } };
const rise = { value: 'CUSTOM', customName: 'RISE' };

export const cases: InterfaceCases = {
  capabilities: [oven('BAKE', rise, 'OFF')],
  state: { cookingMode: 'OFF' },
  discovery: [
    discovers('its modes', oven('bake', 'OFF'), {
      configuration: { supportedCookingModes: ['BAKE', 'OFF'] },
    }),
    warns('modes without OFF', oven('BAKE'), /lacks OFF/),
    rejects('its name alone', 'Cooking', /configuration: is required/),
    rejects('a misspelt mode', oven('BAEK'), /mean BAKE/),
  ],
  states: [
    reports('cookingMode', { value: 'bake' }, 'BAKE'),
    reports('cookingMode', rise, rise),
    refuses('cookingMode', 'DEFORST', /mean DEFROST/),
    reports('foodItem', 'leek', { foodName: 'leek' }),
    refuses('foodItem', { foodCategory: 'FISH' }, /foodName: is required/),
    reports(
      'cookingTimeInterval',
      { start: '2026-01-31T09:00:00+01:00', duration: 5400 },
      { start: '2026-01-31T08:00:00Z', duration: 'PT1H30M' },
    ),
    refuses('cookingTimeInterval', {}, /must have a start, an end or a duration/),
    reports('cookingStatus', 'COOKING_COMPLETED', 'COOKING_COMPLETED', withStatus),
    refuses('cookingStatus', 'all done', /in capitals/, withStatus),
  ],
  directives: [
    carriesOut(
      'sets the mode and the food',
      'SetCookingMode',
      { cookingMode: 'BAKE', foodItem: pizza },
      { cookingMode: 'BAKE', foodItem: pizza },
    ),
    carriesOut('keeps a custom name', 'SetCookingMode', { cookingMode: rise }, { cookingMode: rise }),
    // The door is open so that nothing is reported: Amazon's schema lacks this category.
    fails('keeps an unknown kind of food', 'SetCookingMode', nuts, 'DOOR_OPEN', {
      namespace: 'Alexa.Cooking',
      desired: nuts,
      maker: { error: { type: 'DOOR_OPEN' } },
    }),
    carriesOut(
      'leaves a food that it cannot store to the maker',
      'SetCookingMode',
      { cookingMode: { value: 'BAKE' }, foodItem: { foodCategory: 'FISH' } },
      { cookingMode: 'BAKE' },
    ),
    fails('refuses a mode that is not listed', 'SetCookingMode', { cookingMode: 'GRILL' }, 'INVALID_VALUE'),
    fails('passes on an open door', 'SetCookingMode', { cookingMode: 'BAKE' }, 'DOOR_OPEN', {
      namespace: 'Alexa.Cooking',
      desired: { cookingMode: 'BAKE' },
      maker: { error: { type: 'DOOR_OPEN' } },
    }),
  ],
};
