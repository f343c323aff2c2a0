const { default: Sequencer } = require('@jest/test-sequencer');

// The longest files start first, and then those that wait for real time or a child process while the cores are busy
// with others. The rest keep Jest's order, and fill both cores to the end.
const FIRST = [
  'lib/stack',
  'simulation/simulation',
  'lambda/processes',
  'certify/certify',
  'console/console',
  'dev/dev',
  'grants/grants',
  'devices/evidence',
  'forwarding/forwarder',
  'lambda/support',
  'doctor/command',
  'shadows/shadows',
  'testing/example',
  'dev/handler',
  'alexa/interfaces',
  'client/client',
  'monitor/monitor',
  'lambda/stored-by-87c95ed',
  'lambda/budget',
  'households/households',
  'devices/life',
  'devices/devices',
  'lambda/arbitrary-json',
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
