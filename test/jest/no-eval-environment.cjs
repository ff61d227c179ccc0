// Jest's own environment, for `npm run test:no-eval` alone. Node's --disallow-code-generation-from-strings does not reach
// new contexts, and Jest has no setting for the options of its own, so this adds one while Jest makes the context.
const vm = require('node:vm');
const { TestEnvironment } = require('jest-environment-node');

module.exports = class extends TestEnvironment {
  constructor(...args) {
    const { createContext } = vm;
    vm.createContext = (sandbox, options) =>
      createContext(sandbox, { ...options, codeGeneration: { strings: false } });
    try {
      super(...args);
    } finally {
      vm.createContext = createContext;
    }
  }
};
