import { availableParallelism } from 'node:os';

const shared = {
  testEnvironment: '<rootDir>/test/jest/environment.cjs',
  runtime: '<rootDir>/test/jest/runtime.cjs',
  transform: { '\\.[cm]?[jt]s$': '<rootDir>/test/jest/transformer.cjs' },
  // The runtime chooses which files of a package need it.
  transformIgnorePatterns: [],
  roots: ['<rootDir>/test'],
  testMatch: ['**/*.test.ts'],
  modulePathIgnorePatterns: ['<rootDir>/test/bench', '<rootDir>/test/consumers'],
};

const names = {
  '^strict-mapper$': '<rootDir>/src/core/index.ts',
  '^strict-mapper/(.*)$': '<rootDir>/src/$1/index.ts',
  '^(\\.{1,2}/.*)\\.js$': '$1',
  '^\\./load-driver\\.cjs$': './load-driver.cts',
};

/** @type {import('jest').Config} */
export default {
  testTimeout: 120_000,
  maxWorkers: Math.max(2, availableParallelism() - 1),
  testSequencer: '<rootDir>/test/jest/sequencer.cjs',
  projects: [
    { ...shared, displayName: 'compiled', moduleNameMapper: names },
    {
      ...shared,
      displayName: 'plain',
      globals: { isPlainProject: true },
      testPathIgnorePatterns: [
        // The type tests run the compiler, and the others try Nest and other packages rather than the mapper.
        'typing.test.ts',
        'test/nest/(packages|startup|openapi)/',
        'test/nest/ways-',
        'test/mongoose/',
        'test/cli/',
        // These set `compile` on each mapper themselves.
        'test/core/compile/(differential|fallback)',
        // These use no mapper.
        'test/core/issues/suggest',
        'test/examples/database/',
      ],
      moduleNameMapper: { '/options/defaults\\.js$': '<rootDir>/test/support/plain-defaults.ts', ...names },
    },
    {
      ...shared,
      displayName: 'mongoose8',
      globals: { isMongoose8Project: true },
      roots: ['<rootDir>/test/mongoose'],
      moduleNameMapper: { '^mongoose$': '<rootDir>/node_modules/mongoose8', ...names },
    },
  ],
};
