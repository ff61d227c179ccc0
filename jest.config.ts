/** @jest-config-loader-options {"transpileOnly": true} */
import { availableParallelism } from 'node:os';
import type { Config } from 'jest';

const shared = {
  testEnvironment: process.execArgv.includes('--disallow-code-generation-from-strings')
    ? '<rootDir>/test/jest/no-eval-environment.cjs'
    : 'node',
  // Nest 12 is ESM only.
  extensionsToTreatAsEsm: ['.ts'],
  transform: { '\\.c?ts$': '<rootDir>/test/jest/transformer.cjs' },
  roots: ['<rootDir>/test'],
  testMatch: ['**/*.test.ts'],
  modulePathIgnorePatterns: ['<rootDir>/test/bench', '<rootDir>/test/consumers'],
} satisfies Config;

const names = {
  '^strict-mapper$': '<rootDir>/src/core/index.ts',
  '^strict-mapper/(.*)$': '<rootDir>/src/$1/index.ts',
  '^(\\.{1,2}/.*)\\.js$': '$1',
  '^\\./load-driver\\.cjs$': './load-driver.cts',
  // The Fastify adapter requires an ESM-only version, which Jest cannot load before Node 24.
  '^path-to-regexp$': '<rootDir>/node_modules/path-to-regexp',
};

/** These run a compiler or a process of their own, or read megabytes. */
const SLOW = [
  'test/cli/',
  'typing.test.ts',
  'test/nest/openapi/clients',
  'test/core/cost/(cost|large-inputs)',
  'retention',
  'test/nest/requests/cost/',
  'test/nest/errors/body-size',
];

/** Generated code cannot change what these find. */
const RUN_ONCE = [
  // The type tests run the compiler, and the others try Nest and other packages rather than the mapper.
  'typing.test.ts',
  'test/nest/(packages|startup|openapi|requests/cost)/',
  'test/nest/ways-',
  'test/mongoose/',
  'test/cli/',
  // These set `compile` on each mapper themselves.
  'test/core/compile/(differential|fallback)',
  'test/mongo/bson/',
  // These use no mapper.
  'test/core/issues/suggest',
  'test/examples/database/',
];

/** These reach generated code only through functions that the core's own tests run both ways. */
const APPS = ['test/nest/', 'test/examples/', 'test/class-transformer/'];

/** `npm run test:slow` sets SLOW, and so runs just the files that `npm test` leaves out. */
const leaving = (slow: string[]) => (process.env.SLOW ? [`^(?!.*(?:${slow.join('|')}))`] : slow);

export default {
  testTimeout: 120_000,
  // Jest never frees the ES modules that a test file loaded, so the files run in workers that are replaced as they grow.
  maxWorkers: Math.max(2, availableParallelism() - 1),
  workerIdleMemoryLimit: '1GB',
  // A worker with a large heap takes more than Jest's half second to end.
  workerGracefulExitTimeout: 5000,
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
      // This holds for packages too, so a plugin that requires Mongoose, or one of its files, gets version 8.
      moduleNameMapper: { '^mongoose(/.*)?$': '<rootDir>/node_modules/mongoose8$1', ...names },
    },
  ],
} satisfies Config;
