import { chmodSync, linkSync, lstatSync, readdirSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { ts } from 'ts-morph';
import { openWorkspace } from '../../src/cli/project/workspace.js';
import { project, withImports } from '../support/cli-project.js';

const DTO = withImports('export class Dto {\n  @IsOptional() @IsString() name?: string;\n}');
const root = (metadata = '{\n  imports: [],\n}', head = '') =>
  `import { Module } from '@nestjs/common';\n${head}\n@Module(${metadata})\nexport class AppModule {}\n`;
const main = (body: string, head = '') => `import { ValidationPipe } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { AppModule } from './app/root';
${head}
export async function bootstrap() {
  const app = await NestFactory.create(AppModule);

${body}

  await app.listen(3000);
}
`;

function errorsIn({ folder }: ReturnType<typeof project>) {
  const { program, files } = openWorkspace(undefined, { folder, now: () => 0, out: () => 0, err: () => 0 });
  return files
    .filter(({ fileName }) => fileName.startsWith(folder))
    .flatMap((file) => program.getSemanticDiagnostics(file))
    .map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, ' '));
}

/** Migrates an app, which must compile afterwards. */
async function migrated(files: Record<string, string>) {
  const app = project({ 'dto.ts': DTO, 'app/root.ts': root(), ...files });
  const { out, err } = await app.run(['migrate', '--write']);
  expect(err).toBe('');
  expect(errorsIn(app)).toEqual([]);
  return { ...app, out };
}

describe('the set-up of migrate', () => {
  it('moves the pipe into the root module, with its comments and imports', async () => {
    const app = await migrated({
      'seed.ts': `import { NestFactory } from '@nestjs/core';
import { AppModule } from './app/root';
export async function seed() { const app = await NestFactory.create(AppModule); await app.close(); }`,
      'options.ts': 'export default { whitelist: true };\nexport const status = 422;',
      'main.ts': main(
        `  // Checks every request.
  app.useGlobalPipes(
    new ValidationPipe({
      ...options, // shared
      errorHttpStatusCode: status,
      skipMissingProperties: false,

      transform: true,
      validationError: { value: false }
    })
  )`,
        "import options, { status } from './options';\n",
      ),
    });
    expect(app.read('main.ts')).toBe(main('').replace(/^.*\n/, '').replace('\n\n\n\n', '\n\n'));
    expect(app.read('app/root.ts')).toContain(`  imports: [StrictJsonModule.forRoot({
    // Checks every request.
    replaces: new ValidationPipe({
      ...options, // shared
      errorHttpStatusCode: status,
      skipMissingProperties: false,

      transform: true,
      validationError: { value: false }
    }),
    nulls: 'optional',
    quoteValues: false,
    plainSchemaNames: true,
  })],`);
    expect(app.read('app/root.ts')).toContain("import 'strict-mapper/class-transformer';");
    expect(app.out).toMatch(/Set-up:\n- The app is not sealed[^\n]*\n\n/);
    const once = app.snapshot();
    await app.run(['migrate', '--write']);
    expect(app.snapshot()).toEqual(once);
  });

  it('shows the set-up in the diff, and takes an APP_PIPE out of its list', async () => {
    const head =
      "import { ValidationPipe } from '@nestjs/common';\nimport { APP_PIPE } from '@nestjs/core';\n";
    const files = {
      'main.ts': main('  void ValidationPipe;'),
      'app/root.ts': root(
        '{\n  providers: [\n    { provide: APP_PIPE, useClass: ValidationPipe },\n  ],\n}',
        head,
      ),
    };
    expect((await project({ 'dto.ts': DTO, ...files }).run(['migrate'])).out).toMatch(
      /^\+ +replaces: new ValidationPipe\(\),$/m,
    );
    const app = await migrated(files);
    expect(app.read('app/root.ts')).not.toContain('APP_PIPE');
    expect(app.out).toContain('The pipe has no "transform"');
  });

  it('replaces each pipe where it stands if there are several, or one needs its surroundings', async () => {
    const app = await migrated({
      'app/root.ts': root('{ imports }', 'const imports: [] = [];\n'),
      'pipes.ts': `import { Module, ValidationPipe } from '@nestjs/common';
import { APP_PIPE } from '@nestjs/core';
export class Strict extends ValidationPipe { constructor() { super({ whitelist: true }); } }
@Module({ providers: [{ provide: APP_PIPE, useClass: Strict }, { provide: APP_PIPE, useFactory() { return new Strict(); } }] })
export class Pipes {}`,
      'main.ts': main(
        '  const whitelist = app.get<boolean>("strict");\n  app.useGlobalPipes(new ValidationPipe({ whitelist }));',
      ),
    });
    const wrapped = (pipe: string) => `new StrictJsonPipe({ nulls: 'optional', replaces: ${pipe} })`;
    expect(app.read('main.ts')).toContain(`useGlobalPipes(${wrapped('new ValidationPipe({ whitelist })')})`);
    expect(app.read('pipes.ts')).toContain(`useFactory: () => ${wrapped('new Strict()')}`);
    expect(app.read('pipes.ts')).toContain(`return ${wrapped('new Strict()')};`);
    expect(app.read('app/root.ts')).toMatch(/globalPipe: false,[^]*, \.\.\.imports\]/);
    expect(app.out).toContain('still registered in main.ts. A test app that imports the root module must');
  });

  it.each([
    ['has no global pipe', '  void ValidationPipe;', 'Found no global ValidationPipe'],
    [
      'has a pipe with its own transform',
      '  class Own extends ValidationPipe { override async transform(a: any, b: any) { return super.transform(a, b); } }\n  app.useGlobalPipes(new Own());',
      'stays, and goes on reading requests, since it overrides transform',
    ],
  ])('leaves requests as they are in an app that %s', async (_name, body, note) => {
    const routes = withImports(
      "import { Dto } from './dto';\nexport class Routes { add(@Body() dto: Dto) {} }",
    );
    const spare = withImports('export class Spare { @IsString() name: string; }');
    const app = await migrated({ 'main.ts': main(body), 'routes.ts': routes, 'spare.ts': spare });
    expect(app.read('spare.ts').includes('@borrow()')).toBe(body.includes('useGlobalPipes'));
    expect(app.read('main.ts')).toBe(main(body));
    expect(app.read('app/root.ts')).toContain('globalPipe: false');
    expect(app.read('dto.ts').includes('@borrow()')).toBe(body.includes('useGlobalPipes'));
    expect(app.out).toContain(note);
  });

  it('leaves out nulls where it would let null into a field that refused it', async () => {
    const app = await migrated({
      'main.ts': main('  app.useGlobalPipes(new ValidationPipe());'),
      'change.ts': withImports(`class Named { @IsString() name: string; @IsOptional() @IsInt() age?: number; }
export class Change extends PartialType(Named, { skipNullProperties: false }) {}`),
    });
    expect(app.read('app/root.ts')).toMatch(/replaces: new ValidationPipe\(\),\s+plainSchemaNames/);
    expect(app.read('change.ts')).toContain('@Optional() @Nullable()');
  });

  it('gives hiddenBy to the schemas of Nest and of typegoose', async () => {
    const app = await migrated({
      'node_modules/@typegoose/typegoose/index.d.ts':
        'export function prop(): PropertyDecorator;\nexport function plugin(plugin: (schema: any) => void): ClassDecorator;',
      'cat.ts': withImports(`import { Prop, Schema, SchemaFactory } from '@nestjs/mongoose';
@Schema() export class Cat { @Prop() @Exclude() chip!: string; }
export const CatSchema = SchemaFactory.createForClass(Cat);`),
      'dog.ts':
        "import { prop } from '@typegoose/typegoose';\nexport class Dog {\n  @prop() name!: string;\n}\n",
    });
    expect(app.read('cat.ts')).toContain('SchemaFactory.createForClass(Cat).plugin(hiddenBy(Cat));');
    expect(app.read('dog.ts')).toContain('@plugin(hiddenBy(Dog))\nexport class Dog');
  });

  it('is clean under check, which prepares sealing without changing what is accepted', async () => {
    const routes = withImports(`import { createParamDecorator, Headers } from '@nestjs/common';
import type { Dto } from './dto';
export class Made { @IsString() a: string; constructor(a: string) { this.a = a; } }
const User = createParamDecorator(() => 1);
export class Fields { @IsString() maybe?: string; }
class Bare { a?: string; }
export class Routes {
  fine(@Body() a: Fields, @Query('n') n: number, @Param('id') id: string, @Headers('x') x: string, @User() user: any) {}
  piped(@Query('n', new ParseIntPipe()) n: number | string) {}
  inline(@Query() query: { a: string }, @Body() body: any) {}
  headers(@Headers() all: Record<string, string>) {}
  union(@Query('a', new DefaultValuePipe(1)) a: string | string[]) {}
  date(@Query('at') at: Date) {}
  bare(@Body() body: Bare) {}
  typeOnly(@Body() body: Dto) {}
}`);
    const app = await migrated({
      'main.ts': main('  app.useGlobalPipes(new ValidationPipe({ transform: true }));'),
      'routes.ts': routes,
    });
    const clean = await app.run(['check']);
    expect([clean.status, clean.out]).toEqual([
      0,
      expect.stringContaining('7 unchecked arguments would stop a sealed app'),
    ]);
    expect((await app.run(['check', '--all'])).out).toContain('Routes.headers(all) is checked by nothing');

    app.write('app/root.ts', app.read('app/root.ts').replace('nulls:', 'sealed: true, nulls:'));
    const before = app.read('routes.ts');
    expect((await app.run(['check'])).status).toBe(1);
    expect((await app.run(['check', '--fix'])).status).toBe(0);
    const marked = [...app.read('routes.ts').matchAll(/@Unchecked\(\)\s+(\w+)/g)].map(([, name]) => name);
    expect(marked).toEqual(['inline', 'headers', 'union', 'date', 'bare', 'typeOnly']);
    expect(app.read('routes.ts').replace(/@Unchecked\(\)\s+|import \{ Unchecked.*\n/g, '')).toBe(before);
  });
});

describe('what migrate needs, and how it writes', () => {
  it('names the versions that are too old, and writes nothing', async () => {
    const app = project({
      'old/tsconfig.json': '{}',
      'old/dto.ts': DTO,
      'old/node_modules/typescript/package.json': '{ "version": "4.9.5" }',
      'old/node_modules/@nestjs/core/package.json': '{ "version": "9.4.3" }',
      'old/node_modules/class-transformer/package.json': '{ "version": "0.5.0" }',
    });
    const { status, err } = await app.run(['migrate', '--write', '-p', 'old']);
    expect(status).toBe(2);
    expect(err).toContain(
      '- typescript 5.0 or later (found 4.9.5)\n- @nestjs/core 11.0 or later (found 9.4.3)\n- class-transformer 0.5.1 or later (found 0.5.0)',
    );
    expect(app.read('old/dto.ts')).toBe(DTO);
  });

  it('keeps each file what it was, and leaves no other', async () => {
    const app = project({ 'a.ts': DTO, 'b.txt': DTO });
    const at = (name: string) => join(app.folder, name);
    chmodSync(at('a.ts'), 0o640);
    linkSync(at('a.ts'), at('hard.txt'));
    symlinkSync(at('b.txt'), at('soft.ts'));
    const identity = () => [
      readdirSync(app.folder),
      ...(['ino', 'mode', 'uid', 'gid'] as const).map((key) => statSync(at('a.ts'))[key]),
    ];
    const before = identity();
    expect((await app.run(['migrate', '--write'])).status).toBe(0);
    expect(identity()).toEqual(before);
    expect(lstatSync(at('soft.ts')).isSymbolicLink()).toBe(true);
    for (const name of ['hard.txt', 'b.txt']) expect(app.read(name)).toContain('@Optional()');
  });
});

it('converts only the classes under the paths, but sets the app up wherever its root is', async () => {
  const app = project({
    'in/dto.ts': DTO,
    'other.ts': DTO,
    'app/root.ts': root(),
    'main.ts': main('  app.useGlobalPipes(new ValidationPipe());'),
  });
  const before = app.snapshot();
  await app.run(['migrate', '--write', 'in']);
  expect(Object.keys(before).filter((name) => app.read(name) !== before[name])).toEqual([
    'in/dto.ts',
    'app/root.ts',
    'main.ts',
  ]);
});

it('writes comments that keep check quiet in a project with no app', async () => {
  const library = project({ 'a.ts': withImports('export class A { @IsString() x?: string; }') });
  await library.run(['migrate', '--write']);
  expect(library.read('a.ts')).toContain('strict-mapper-ignore optional');
  expect((await library.run(['check'])).status).toBe(0);
});
