import {
  byNameAlone,
  carriesOut,
  fails,
  type InterfaceCases,
  refuses,
  rejects,
  reports,
  supporting,
} from '../support/case.ts';

const namespace = 'Alexa.SecurityPanelController';
const ALARMS = ['burglaryAlarm', 'fireAlarm', 'carbonMonoxideAlarm', 'waterAlarm'];
const panel = (...supportedArmStates) => ({
  interface: 'SecurityPanelController',
  properties: supporting('armState', ...ALARMS),
  configuration: { supportedArmStates, supportedAuthorizationTypes: [{ type: 'FOUR_DIGIT_PIN' }] },
});
const away = { armState: 'ARMED_AWAY' };
const stay = { armState: 'ARMED_STAY' };
const disarmed = { armState: 'DISARMED' };
const pin = { authorization: { type: 'FOUR_DIGIT_PIN', value: '0420' } };
const armed = (payload) => ({ answer: { name: 'Arm.Response', payload } });
const open = [{ friendlyName: 'Side window', deviceId: 'window-1' }];
const openToAlexa = [{ friendlyName: 'Side window', endpointId: 'window-1' }];

export const cases: InterfaceCases = {
  capabilities: [panel('ARMED_AWAY', 'ARMED_STAY', 'DISARMED')],
  state: disarmed,
  discovery: [
    ...byNameAlone('SecurityPanelController', 'armState', 'burglaryAlarm'),
    rejects(
      'a misspelt arm state',
      panel('ARMED_AWEY'),
      /supportedArmStates\[0\]\.value: .* mean ARMED_AWAY/,
    ),
  ],
  states: [
    reports('armState', 'armed away', 'ARMED_AWAY'),
    refuses('armState', 'ARMED_NIGHT', /one of ARMED_AWAY, ARMED_STAY, DISARMED/),
    ...ALARMS.flatMap((alarm) => [
      reports(alarm, 'alarm', { value: 'ALARM' }),
      refuses(alarm, { value: 'ON' }, /one of OK, ALARM/),
    ]),
  ],
  directives: [
    carriesOut('arms', 'Arm', stay, stay, armed({})),
    carriesOut(
      'names the exit delay and what was bypassed',
      'Arm',
      { ...away, bypassType: 'BYPASS_ALL' },
      away,
      {
        maker: { payload: { exitDelayInSeconds: 60, bypassedEndpoints: open } },
        ...armed({ exitDelayInSeconds: 60, bypassedEndpoints: openToAlexa }),
      },
    ),
    carriesOut('takes null for no exit delay', 'Arm', away, away, {
      maker: { payload: { exitDelayInSeconds: null } },
      ...armed({}),
    }),
    fails('never lowers the guard', 'Arm', stay, 'AUTHORIZATION_REQUIRED', { namespace, state: away }),
    fails('never disarms', 'Arm', disarmed, 'INVALID_VALUE', { state: stay }),
    fails('refuses a state that is not listed', 'Arm', { armState: 'ARMED_NIGHT' }, 'INVALID_VALUE'),
    fails('passes on what must be bypassed', 'Arm', away, 'BYPASS_NEEDED', {
      namespace,
      desired: away,
      maker: { error: { type: 'BYPASS_NEEDED', endpointsNeedingBypass: open } },
      details: { endpointsNeedingBypass: openToAlexa },
    }),
    carriesOut('passes the PIN on', 'Disarm', pin, disarmed, { state: away }),
    carriesOut('needs no PIN after a voice code', 'Disarm', {}, disarmed, { state: away }),
    fails('stays armed after a wrong PIN', 'Disarm', pin, 'UNAUTHORIZED', {
      namespace,
      state: away,
      desired: disarmed,
      maker: { error: { type: 'UNAUTHORIZED' } },
    }),
  ],
};
