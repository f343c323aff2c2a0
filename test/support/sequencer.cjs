const { default: Sequencer } = require('@jest/test-sequencer');

// The longest files start first. Those that wait for real time take turns with those that compute, so that two cores
// have work. The rest keep Jest's order, and fill both cores to the end.
const FIRST = [
  'lib/stack',
  'simulation/simulation',
  'lambda/processes',
  'certify/certify',
  'console/console',
  'alexa/interfaces',
  'dev/dev',
  'monitor/monitor',
  'grants/grants',
  'client/client',
  'devices/evidence',
  'households/households',
  'forwarding/forwarder',
  'devices/life',
  'lambda/support',
  'shadows/shadows',
  'doctor/command',
  'lambda/stored-by-87c95ed',
  'testing/example',
  'devices/devices',
  'dev/handler',
  'lambda/arbitrary-json',
  'lambda/budget',
  'identity/track-record',
];

function rankOf({ path }) {
  const index = FIRST.findIndex((name) => path.endsWith(`${name}.test.ts`));
  return index < 0 ? FIRST.length : index;
}

module.exports = class extends Sequencer {
  sort(tests) {
    return super.sort(tests).sort((a, b) => rankOf(a) - rankOf(b));
  }
};
