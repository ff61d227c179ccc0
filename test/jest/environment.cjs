// Jest's own environment, with two changes to the context that it makes for each test file:
// - Its global object is an ordinary one. Jest's is a proxy, which makes each use of `Object` or `Math` a call out of V8.
// - It obeys --disallow-code-generation-from-strings, which does not reach new contexts by itself.
const vm = require('node:vm');
const { TestEnvironment } = require('jest-environment-node');

const codeGeneration = { strings: !process.execArgv.includes('--disallow-code-generation-from-strings') };

module.exports = class extends TestEnvironment {
  constructor(...args) {
    const { createContext } = vm;
    vm.createContext = () => createContext(vm.constants.DONT_CONTEXTIFY, { codeGeneration });
    try {
      super(...args);
    } finally {
      vm.createContext = createContext;
    }
  }
};
