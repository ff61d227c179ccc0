const { default: Sequencer } = require('@jest/test-sequencer');

const collectsGarbage = ({ path }) => path.endsWith('retention.test.ts');

/** A test that collects all garbage is quick only while its worker's heap is small, so it runs first. */
module.exports = class extends Sequencer {
  sort(tests) {
    return super.sort(tests).sort((a, b) => collectsGarbage(b) - collectsGarbage(a));
  }
};
