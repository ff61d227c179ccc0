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

/** These run a compiler or a process of their own, or read megabytes. */
const SLOW = [
  'test/cli/',
  'typing.test.ts',
  'test/nest/openapi/clients',
  'test/core/cost/(cost|large-inputs)',
  'retention',
];

/** Generated code cannot change what these find. */
const RUN_ONCE = [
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
];

/** These reach generated code only through functions that the core's own tests run both ways. */
const APPS = ['test/nest/', 'test/examples/', 'test/class-transformer/'];

/** @param isSlow - Run just the files that `npm test` leaves to `npm run test:slow`. */
export function configFor(isSlow) {
  const leaving = (slow) => (isSlow ? [`^(?!.*(?:${slow.join('|')}))`] : slow);
  return {
    testTimeout: 120_000,
    // A worker with a large heap takes more than Jest's half second to end.
    workerGracefulExitTimeout: 5000,
    maxWorkers: Math.max(2, availableParallelism() - 1),
    testSequencer: '<rootDir>/test/jest/sequencer.cjs',
    projects: [
      { ...shared, displayName: 'compiled', testPathIgnorePatterns: leaving(SLOW), moduleNameMapper: names },
      {
        ...shared,
        displayName: 'plain',
        globals: { isPlainProject: true },
        testPathIgnorePatterns: [...RUN_ONCE, ...leaving([...SLOW, ...APPS])],
        moduleNameMapper: { '/options/defaults\\.js$': '<rootDir>/test/support/plain-defaults.ts', ...names },
      },
      {
        ...shared,
        displayName: 'mongoose8',
        globals: { isMongoose8Project: true },
        roots: ['<rootDir>/test/mongoose'],
        testPathIgnorePatterns: leaving(['test/mongoose/']),
        moduleNameMapper: { '^mongoose$': '<rootDir>/node_modules/mongoose8', ...names },
      },
    ],
  };
}

export default configFor(false);
