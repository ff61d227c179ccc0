// Installs the packed package into small projects outside the checkout, and runs each. Names on the command line pick some.
import assert from 'node:assert/strict';
import { exec } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { connect } from '../../build/examples/database/connect.js';
import { checkInBrowser } from './browser.js';
import { checkCommandLine } from './command-line.js';
import { followManual } from './manual.js';

const root = resolve('.');
const scratch = mkdtempSync(join(tmpdir(), 'strict-mapper-consumers-'));
const database = await connect();
// What npm sets for this script would otherwise steer the npm runs inside it.
const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^npm_(package|lifecycle|config_(local_prefix|prefix))/.test(name),
    ),
  ),
  MONGODB_URI: database.uri,
};
const shell = async (command, cwd) => (await promisify(exec)(command, { cwd, env, timeout: 600_000 })).stdout;

const legacy = { experimentalDecorators: true, emitDecoratorMetadata: true };
const nest = (version) =>
  ['common', 'core', 'platform-express', 'platform-fastify', 'swagger', 'microservices'].map(
    (name) => `@nestjs/${name}@${version}`,
  );
const NESTS_OPTIONAL = [
  '@nestjs/microservices',
  '@nestjs/websockets',
  '@nestjs/platform-socket.io',
  'class-validator',
  'class-transformer',
  '@fastify/static',
  '@fastify/view',
  '@fastify/multipart',
];
/** A project as Nest's CLI builds it, with none of the optional packages. */
const withCli = (version, type) => ({
  type,
  install: [
    ...['cli', 'common', 'core', 'platform-express', 'platform-fastify'].map(
      (name) => `@nestjs/${name}@${version}`,
    ),
    ...['rxjs', '@swc/core', '@swc/cli', '@types/node@20', 'esbuild'],
  ],
  files: ['cli/main.ts', 'cli/order.ts'],
  options: {
    ...legacy,
    isolatedModules: true,
    types: ['node'],
    skipLibCheck: true,
    // TypeScript 6 needs it, and with it the older CLI has swc write to another folder.
    ...(version > 11 && { rootDir: 'cli' }),
  },
  write: { 'nest-cli.json': { sourceRoot: 'cli', compilerOptions: { deleteOutDir: true } } },
  commands: [
    ...['tsc', 'swc'].flatMap((builder) => [
      `npx nest build --builder ${builder}`,
      `node out/main.js ${builder}`,
    ]),
    // Only what Nest itself may lack is left out, so Swagger's absence must not stop the bundler.
    `npx esbuild out/main.js --bundle --platform=node --keep-names --outfile=bundle.cjs ${NESTS_OPTIONAL.map((name) => `--external:${name}`).join(' ')}`,
    'node bundle.cjs swc',
  ],
});
const withMongoose = (version, mongoose, type) => ({
  type,
  install: [
    ...['common', 'core', 'platform-express', 'mongoose'].map((name) => `@nestjs/${name}@${version}`),
    ...[mongoose, 'rxjs', 'reflect-metadata', 'typescript@5', '@types/node@20'],
  ],
  files: ['blog.ts'],
  options: { ...legacy, types: ['node'], skipLibCheck: true },
  commands: ['npx tsc', 'node out/blog.js'],
});
const nodes = [22, 24].map((version) => ({
  install: `node${version}@npm:node-${process.platform}-${process.arch}@${version}`,
  run: `node_modules/node${version}/bin/node`,
}));
const withTsc = (version, options) => ({
  install: [`typescript@${version}`],
  files: ['model.ts'],
  options,
  commands: ['npx tsc', 'node out/model.js'],
});
const swcrc = {
  jsc: {
    target: 'es2022',
    parser: { syntax: 'typescript', decorators: true },
    transform: { legacyDecorator: true, decoratorMetadata: true },
  },
};

/** The last command of each, and each that runs Node, must print `ok`. */
const CONSUMERS = {
  javascript: {
    install: nodes.map(({ install }) => install),
    files: ['plain.js'],
    commands: ['node', 'node --disallow-code-generation-from-strings', ...nodes.map(({ run }) => run)].map(
      (node) => `${node} plain.js`,
    ),
  },
  git: {
    from: `git+${pathToFileURL(root)}`,
    files: ['plain.js'],
    commands: ['node plain.js'],
    // The core alone brings in no Nest, Mongo or class-transformer.
    check: (folder) =>
      assert.deepEqual(
        readdirSync(join(folder, 'node_modules')).filter((name) => !name.startsWith('.')),
        ['@standard-schema', 'diff', 'punycode.js', 'reflect-metadata', 'strict-mapper'],
      ),
  },
  nest12: {
    install: [
      ...nest(12),
      ...nodes.map(({ install }) => install),
      'rxjs',
      'mongodb@7',
      'class-transformer',
      'typescript@6',
      '@types/node@20',
    ],
    files: ['app.ts', 'main.ts'],
    options: { ...legacy, types: ['node'], skipLibCheck: true },
    commands: ['npx tsc', ...['node', ...nodes.map(({ run }) => run)].map((node) => `${node} out/main.js`)],
  },
  nest11: {
    type: 'commonjs',
    install: [
      ...nest(11),
      ...['@nestjs/websockets@11', '@nestjs/platform-socket.io@11', 'socket.io-client'],
      ...[
        '@nestjs/graphql@13',
        '@nestjs/apollo@13',
        '@apollo/server@5',
        '@as-integrations/express5',
        'graphql@16',
      ],
      ...['@nestjs/cache-manager@3', 'cache-manager', 'keyv@5', 'class-validator', '@types/express'],
      'rxjs',
      'mongodb@6',
      'class-transformer',
      'typescript@5',
      '@types/node@20',
      'jest@29',
      'ts-jest@29',
      '@types/jest@29',
    ],
    files: ['app.ts', 'main.ts', 'app.spec.ts', 'internals.ts'],
    options: {
      ...legacy,
      module: 'commonjs',
      moduleResolution: 'node',
      esModuleInterop: true,
      skipLibCheck: true,
    },
    write: {
      'jest.config.json': {
        preset: 'ts-jest',
        testRegex: 'spec.ts$',
        moduleNameMapper: { '^\\./app\\.js$': './app' },
      },
    },
    commands: ['npx tsc', 'npx jest', 'node out/main.js', 'node out/internals.js'],
  },
  lowest: {
    type: 'commonjs',
    install: [
      ...nest('11.0.0').filter((name) => !name.includes('microservices')),
      ...['@fastify/multipart@9.0.0', 'rxjs@7.1.0', 'reflect-metadata', 'typescript@5', '@types/node@20'],
    ],
    files: ['lowest.ts'],
    options: { ...legacy, types: ['node'], skipLibCheck: true },
    // These versions of Nest's packages still ask for Nest 10 as their peer.
    write: { '.npmrc': 'legacy-peer-deps=true' },
    commands: ['npx tsc', 'node out/lowest.js'],
  },
  mongoose8: {
    ...withMongoose(11, 'mongoose@8', 'commonjs'),
    // As under pnpm, Mongoose's driver is out of this package's reach.
    write: { '.npmrc': 'install-strategy=shallow' },
    files: ['blog.ts', 'nested-driver.mjs'],
    commands: ['npx tsc', 'node out/blog.js', 'node nested-driver.mjs'],
  },
  mongoose9: withMongoose(12, 'mongoose@9', 'module'),
  cli11: withCli(11, 'commonjs'),
  cli12: withCli(12, 'module'),
  manual: { follow: (folder, tarball) => followManual(folder, tarball, shell, env) },
  swc: {
    install: ['@swc/core', '@swc/cli'],
    files: ['model.ts', 'reflected.ts'],
    write: { '.swcrc': swcrc },
    commands: ['npx swc model.ts reflected.ts -d out', 'node out/reflected.js'],
  },
  tsx: { install: ['tsx'], files: ['model.ts'], options: legacy, commands: ['npx tsx model.ts'] },
  standardDecorators: withTsc(5, {}),
  typescript7: {
    ...withTsc(7, legacy),
    files: ['model.ts', 'reflected.ts'],
    commands: ['npx tsc', 'node out/reflected.js'],
  },
  commandLine: {
    install: ['typescript@5', 'class-validator', 'class-transformer'],
    files: ['old-dto.ts'],
    options: { ...legacy, skipLibCheck: true },
    commands: [],
    check: (folder) => checkCommandLine(folder, shell),
  },
  browser: {
    install: ['esbuild'],
    files: ['model.ts', 'users-client.js'],
    options: legacy,
    commands: [],
    check: (folder) => checkInBrowser(folder, shell, database.client.db(`browser_${process.pid}`)),
  },
};

async function tryOut(
  name,
  { from, type = 'module', install = [], files, options, write = {}, commands, check, follow },
  tarball,
) {
  const folder = join(scratch, name);
  mkdirSync(folder);
  if (follow) return follow(folder, tarball);
  const compilerOptions = {
    target: 'es2022',
    module: 'nodenext',
    strict: true,
    declaration: true,
    outDir: 'out',
    ...options,
  };
  const written = {
    'package.json': { private: true, type },
    ...(options && {
      'tsconfig.json': { compilerOptions, files: files.filter((file) => file.endsWith('.ts')) },
    }),
    ...write,
  };
  for (const [file, content] of Object.entries(written))
    writeFileSync(join(folder, file), typeof content === 'string' ? content : JSON.stringify(content));
  for (const file of files) cpSync(join(root, 'test/consumers/fixtures', file), join(folder, file));
  // The packages that hold Node would each claim the name `node`.
  await shell(
    `npm install --no-audit --no-fund ${name === 'javascript' ? '--no-bin-links' : ''} "${from ?? tarball}" ${install.join(' ')}`,
    folder,
  );
  rmSync(join(folder, 'node_modules/.bin/node'), { force: true });
  for (const command of commands) {
    const output = await shell(command, folder);
    if (!command.startsWith('npx') || command === commands.at(-1)) assert.match(output, /ok\n$/, command);
  }
  await check?.(folder);
}

const chosen = Object.entries(CONSUMERS).filter(
  ([name]) => process.argv.length === 2 || process.argv.includes(name),
);
let failed = 0;
try {
  await shell(`npm pack --pack-destination "${scratch}"`, root);
  const tarball = join(scratch, readdirSync(scratch)[0]);
  for (const [name, consumer] of chosen) {
    try {
      await tryOut(name, consumer, tarball);
      console.log(`ok ${name}`);
    } catch (error) {
      console.error(`FAILED ${name}\n${error.message}\n${error.stdout ?? ''}`);
      failed++;
    }
  }
} finally {
  await database.close();
  rmSync(scratch, { recursive: true, force: true });
}
console.log(`consumers: ${chosen.length - failed} passed, ${failed} failed`);
if (failed > 0) process.exitCode = 1;
