// --disallow-code-generation-from-strings does not reach the contexts that Jest makes for tests, so this passes it on.
const vm = require('node:vm');
const { TestEnvironment } = require('jest-environment-node');

const { createContext } = vm;
vm.createContext = (sandbox, options) =>
  createContext(sandbox, { ...options, codeGeneration: { strings: false } });

module.exports = TestEnvironment;
