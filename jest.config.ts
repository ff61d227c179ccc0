import { availableParallelism } from 'node:os';
import type { Config } from 'jest';

const shared = {
  testEnvironment: process.execArgv.includes('--disallow-code-generation-from-strings')
    ? '<rootDir>/test/support/no-eval-environment.cjs'
    : 'node',
  roots: ['<rootDir>/test'],
  testMatch: ['**/*.test.ts'],
  modulePathIgnorePatterns: ['<rootDir>/test/bench', '<rootDir>/test/consumers'],
  // Nest 12 is ESM only.
  extensionsToTreatAsEsm: ['.ts'],
  transform: { '\\.ts$': ['ts-jest', { useESM: true }], '\\.cts$': 'ts-jest' },
} satisfies Config;

const names = {
  '^strict-mapper$': '<rootDir>/src/core/index.ts',
  '^strict-mapper/(.*)$': '<rootDir>/src/$1/index.ts',
  '^(\\.{1,2}/.*)\\.js$': '$1',
  '^\\./load-driver\\.cjs$': './load-driver.cts',
  // The Fastify adapter requires an ESM-only version, which Jest cannot load before Node 24.
  '^path-to-regexp$': '<rootDir>/node_modules/path-to-regexp',
};

export default {
  testTimeout: 120_000,
  // Jest never frees the ES modules that a test file loaded, so the files run in workers that are replaced as they grow.
  maxWorkers: Math.max(2, availableParallelism() - 1),
  workerIdleMemoryLimit: '1GB',
  projects: [
    { ...shared, displayName: 'compiled', moduleNameMapper: names },
    {
      ...shared,
      displayName: 'plain',
      // The type tests run the compiler, and the others try Nest and other packages rather than the mapper.
      testPathIgnorePatterns: [
        'typing.test.ts',
        'test/nest/(packages|startup|openapi)/',
        'test/nest/ways-',
        'test/mongoose/',
        'test/cli/',
      ],
      moduleNameMapper: { '/options/defaults\\.js$': '<rootDir>/test/support/plain-defaults.ts', ...names },
    },
    {
      ...shared,
      displayName: 'mongoose8',
      roots: ['<rootDir>/test/mongoose'],
      moduleNameMapper: { '^mongoose$': '<rootDir>/node_modules/mongoose8', ...names },
    },
  ],
} satisfies Config;
