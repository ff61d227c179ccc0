import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import { createNodeResolver, importX } from 'eslint-plugin-import-x';
import tseslint from 'typescript-eslint';

/** The folders of src/core, lowest first. A folder may import those of earlier rows, but the mapper may not see metadata. */
const STAGES = [
  ['values'],
  ['issues'],
  ['options', 'formats'],
  ['json'],
  ['walk', 'schema'],
  ['compile'],
  ['types'],
  ['rules'],
  ['models'],
  ['metadata'],
  ['resolve'],
  ['decorators', 'lists'],
  ['mapper'],
];

/** The packages that each folder may import. */
const PACKAGES = {
  'core/formats': ['punycode.js'],
  'core/metadata': ['reflect-metadata'],
  'core/mapper': ['@standard-schema/spec'],
  nest: ['@nestjs/', 'rxjs', 'node:'],
  mongoose: ['mongoose', 'node:'],
  'class-transformer': ['class-transformer'],
  cli: ['ts-morph', 'diff', 'node:'],
  // Only the driver's types: the audit of a plain file runs without it.
  'cli/audit': ['mongodb', 'node:'],
};

/** The other entry points, with what each may import beside its own files and the core's `internal.ts`. */
const ENTRY_POINTS = { nest: [], mongo: [], mongoose: ['mongo'], 'class-transformer': [], cli: ['mongo'] };

const message = 'See docs/architecture.md for what each folder may import.';
const zone = (folder, allowed) => ({
  target: `src/${folder}`,
  from: 'src',
  except: [folder, ...allowed],
  message,
});

const zones = [
  ...STAGES.flatMap((row, index) =>
    row.map((folder) => {
      const lower = STAGES.slice(0, index)
        .flat()
        .filter((name) => name !== 'metadata' || folder !== 'mapper');
      return zone(
        `core/${folder}`,
        lower.map((name) => `core/${name}`),
      );
    }),
  ),
  ...Object.entries(ENTRY_POINTS).map(([folder, others]) => zone(folder, ['core/internal.ts', ...others])),
];

const onlyPackages = (folder, packages) => ({
  files: [`src/${folder}/**`],
  rules: {
    'no-restricted-imports': [
      'error',
      { patterns: [{ regex: `^(?!${['\\.', ...packages].join('|')})`, message }] },
    ],
  },
});

const importRules = [
  {
    files: ['src/**'],
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': ['.ts', '.cts'],
      'import-x/resolver-next': [
        createNodeResolver({ extensionAlias: { '.js': ['.ts', '.js'], '.cjs': ['.cts'] } }),
      ],
    },
    rules: {
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
      'import-x/no-restricted-paths': ['error', { zones }],
    },
  },
  {
    files: ['src/core/**'],
    rules: { 'no-restricted-globals': ['error', 'Buffer', 'process', 'global', 'require'] },
  },
  ...Object.entries({ core: [], mongo: [], ...PACKAGES }).map(([folder, packages]) =>
    onlyPackages(folder, packages),
  ),
];

export default defineConfig(
  { ignores: ['dist', 'build', 'coverage', '**/node_modules', 'test/bench/build'] },
  js.configs.recommended,
  tseslint.configs.strictTypeChecked,
  {
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
      // Models are shapes as much as classes: an empty one is a case of a union, and a plain object may stand for one.
      '@typescript-eslint/no-extraneous-class': 'off',
      '@typescript-eslint/no-unsafe-class-instance-assignment': 'off',
      // A callback's parameter type is inferred through a type parameter that appears only there.
      '@typescript-eslint/no-unnecessary-type-parameters': 'off',
      '@typescript-eslint/no-invalid-void-type': ['error', { allowAsThisParameter: true }],
      // Indexes that are known to be in range are asserted with `as`; `!` is forbidden.
      '@typescript-eslint/non-nullable-type-assertion-style': 'off',
    },
  },
  {
    files: ['src/**', 'examples/**'],
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/only-throw-error': ['error', { allow: [{ from: 'file', name: 'Fault' }] }],
    },
  },
  importRules,
  {
    // Tests need no annotations, and feed wrong values on purpose.
    files: ['test/**'],
    rules: Object.fromEntries(
      [
        ...['no-explicit-any', 'no-non-null-assertion', 'restrict-template-expressions', 'require-await'],
        ...['argument', 'assignment', 'call', 'member-access', 'return'].map((kind) => `no-unsafe-${kind}`),
        'no-confusing-void-expression',
        'no-misused-spread',
      ].map((rule) => [`@typescript-eslint/${rule}`, 'off']),
    ),
  },
  {
    // These are compiled by other toolchains, against packages that are installed only when they run.
    files: ['**/*.{js,mjs,cjs}', 'test/bench/**', 'test/consumers/**', 'test/nest/openapi/clients/**'],
    extends: [tseslint.configs.disableTypeChecked],
    rules: { 'no-undef': 'off', '@typescript-eslint/no-require-imports': 'off' },
  },
);
