const { default: Sequencer } = require('@jest/test-sequencer');

const isLongest = ({ path }) => path.endsWith('cost.test.ts');

/** Until it has timed them, Jest starts with the largest files. The one that takes longest is small, and would run alone at the end. */
module.exports = class extends Sequencer {
  sort(tests) {
    return super.sort(tests).sort((a, b) => isLongest(b) - isLongest(a));
  }
};
