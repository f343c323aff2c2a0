import { carriesOut, discovers, fails, type InterfaceCases, rejects } from '../support/case.ts';

export const cases: InterfaceCases = {
  capabilities: [{ interface: 'KeypadController', keys: ['UP', 'SELECT'] }],
  discovery: [
    discovers('its keys', { interface: 'KeypadController', keys: ['page up'] }, { keys: ['PAGE_UP'] }),
    rejects('a misspelt key', { interface: 'KeypadController', keys: ['SELCT'] }, /mean SELECT/),
  ],
  directives: [
    carriesOut('passes the key on', 'SendKeystroke', { keystroke: 'SELECT' }),
    fails('refuses a key that is not listed', 'SendKeystroke', { keystroke: 'INFO' }, 'INVALID_VALUE'),
  ],
};
