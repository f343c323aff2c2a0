const { default: Sequencer } = require('@jest/test-sequencer');

// Until Jest has timed the files, it starts the largest first. These take long for their size.
const LONGEST = [
  'lib/stack',
  'simulation/simulation',
  'protocol/alexa/interfaces',
  'cli/certify/certify',
  'client/client',
  'grants/refresh',
  'lambda/processes',
  'monitor/monitor',
  'shadows/shadows',
  'households/households',
  'devices/life',
  'devices/devices',
  'grants/grants',
  'dev/handler',
  'bench/main',
  'testing/example',
  'lambda/arbitrary-json',
  'identity/track-record',
];

const isLong = ({ path }) => LONGEST.some((name) => path.endsWith(`${name}.test.ts`));

module.exports = class extends Sequencer {
  sort(tests) {
    return super.sort(tests).sort((a, b) => isLong(b) - isLong(a));
  }
};
