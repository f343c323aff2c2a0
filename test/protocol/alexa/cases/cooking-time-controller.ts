import {
  asksTheDevice,
  COOKER,
  carriesOut,
  discovers,
  fails,
  type InterfaceCases,
  refuses,
  rejects,
  reports,
  warns,
} from '../support/case.ts';

const timer = (...supportedCookingModes) => ({
  interface: 'Cooking.TimeController',
  configuration: { supportedCookingModes },
});
const level = { '@type': 'IntegralPowerLevel', value: 7 };

export const cases: InterfaceCases = {
  capabilities: [COOKER, timer('TIMECOOK', 'BAKE')],
  beside: [COOKER],
  state: { cookingMode: 'OFF', requestedCookTime: 'PT1M' },
  discovery: [
    discovers('its modes', timer('TIMECOOK'), { version: '3' }),
    warns('modes without TIMECOOK', timer('BAKE'), /lacks TIMECOOK/),
    rejects('no modes', timer(), /at least 1 entry/),
  ],
  states: [
    reports('requestedCookTime', 'PT90S', 'PT1M30S'),
    refuses('requestedCookTime', '3 minutes', /ISO 8601 duration/),
    reports('cookingPowerLevel', 7, level),
    reports('cookingPowerLevel', 'low', { '@type': 'EnumeratedPowerLevel', value: 'LOW' }),
    refuses('cookingPowerLevel', 'HIHG', /mean HIGH/),
  ],
  directives: [
    carriesOut(
      'takes the first mode',
      'CookByTime',
      { cookTime: 'PT3M', cookingPowerLevel: level },
      { cookingMode: 'TIMECOOK', requestedCookTime: 'PT3M', cookingPowerLevel: level },
    ),
    carriesOut(
      'keeps a mode that is in use',
      'CookByTime',
      { cookTime: 'PT1H' },
      { cookingMode: 'BAKE', requestedCookTime: 'PT1H' },
      { state: { cookingMode: 'BAKE' } },
    ),
    fails('passes on the longest time', 'CookByTime', { cookTime: 'PT9H' }, 'COOK_DURATION_TOO_LONG', {
      namespace: 'Alexa.Cooking',
      details: { maxCookTime: 'PT2H' },
      desired: { cookingMode: 'TIMECOOK', requestedCookTime: 'PT9H' },
      maker: { error: { type: 'COOK_DURATION_TOO_LONG', maxCookTime: 7200 } },
    }),
    carriesOut('adds time', 'AdjustCookTime', { cookTimeDelta: 'PT30S' }, { requestedCookTime: 'PT1M30S' }),
    carriesOut(
      'stops at no time',
      'AdjustCookTime',
      { cookTimeDelta: 'PT-5M' },
      { requestedCookTime: 'PT0S' },
    ),
    asksTheDevice('AdjustCookTime', { cookTimeDelta: 'PT30S' }, { requestedCookTime: 'PT2M' }),
    fails('needs a duration', 'AdjustCookTime', { cookTimeDelta: 'PT' }, 'INVALID_DIRECTIVE'),
  ],
};
