const { default: Sequencer } = require('@jest/test-sequencer');

// Until Jest has timed the files, it starts the largest first. These are small, but take the longest.
const LONGEST = [
  'lib/stack',
  'simulation/simulation',
  'protocol/alexa/interfaces',
  'cli/certify/certify',
  'client/client',
];

const isLong = ({ path }) => LONGEST.some((name) => path.endsWith(`${name}.test.ts`));

module.exports = class extends Sequencer {
  sort(tests) {
    return super.sort(tests).sort((a, b) => isLong(b) - isLong(a));
  }
};
