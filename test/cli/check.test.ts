import { project, withImports } from '../support/cli-project.js';

const COLOUR = "enum Colour { Red = 'red', Blue = 'blue' }\n";
const TAG = 'class Tag { @Field() name: string; }\n';
const model = (members: string) => `class A { ${members} }`;
const route = (parameters: string, above = '') => `${TAG}class C { ${above} run(${parameters}) {} }`;

/** What the sentence is about, the code, the rules that speak, and what --fix makes of it, if anything. */
const CASES: [string, string, string[], string?][] = [
  [
    'an enum with no @Enum gets one',
    COLOUR + model('@Field() x: Colour;'),
    ['enum'],
    '{ @Enum(Colour) x: Colour; }',
  ],
  [
    'a union of literals gets its values, quoted as text',
    model(`@Field({ example: 1 }) x: "it's" | 2;`),
    ['enum'],
    "@Field({ example: 1 }) @Enum(['it\\'s', 2]) x",
  ],
  [
    'a list of an enum gets each',
    COLOUR + model('@Field([String]) x: Colour[];'),
    ['enum'],
    '{ @Enum(Colour, { each: true }) x',
  ],
  [
    'an enum replaces a plain type and keeps the options',
    COLOUR + model("@Field(String, { example: 'red' }) x: Colour;"),
    ['enum'],
    "@Field({ example: 'red' }) @Enum(Colour) x",
  ],
  [
    'a type is not added where @Field would uncover the field',
    `${model('@Field([String]) @WriteOnly() x: string[];')}\nclass B extends A { @Optional([]) declare x: string[]; }`,
    ['type'],
  ],
  [
    'a constant object is named beside its type',
    "const K = { a: 'a', b: 'b' } as const; type K = (typeof K)[keyof typeof K];\n" + model('@Field() x: K;'),
    ['enum'],
    '@Enum(K) x',
  ],
  [
    'an enum is named under an alias of its type, as Prisma writes them',
    "namespace Enums { export const K = { a: 'a', b: 'b' } as const; export type K = 'a' | 'b'; }\nconst K = Enums.K; type K = Enums.K;\n" +
      model('@Field() x: K;'),
    ['enum'],
    '@Enum(K) x',
  ],
  [
    'an enum that is declared later is written out',
    `${model('@Field() x: Colour;')}\n${COLOUR}`,
    ['enum'],
    "@Enum(['red', 'blue']) x",
  ],
  [
    'a const enum is written out, as it has no object',
    "const enum E { A = 'a', B = 'b' }\n" + model('@Field() x: E;'),
    ['enum'],
    "@Enum(['a', 'b']) x",
  ],
  [
    'an enum inside a record gets t.enum',
    COLOUR + model('@Field(t.record(String)) x: Record<string, Colour>;'),
    ['enum'],
    '@Field(t.record(t.enum(Colour)))',
  ],
  [
    'an @Enum with fewer values is reported and not guessed at',
    model("@Enum(['a']) x: 'a' | 'b';"),
    ['enum'],
  ],
  ['an @Enum with more values is reported', model("@Enum(['a', 'b', 'c']) x: 'a' | 'b';"), ['enum']],
  ['an @Enum that narrows a plain string is fine', model("@Enum(['a']) x: string;"), []],
  ['a question mark gets @Optional', model('@Field() x?: string;'), ['optional'], '@Field() @Optional() x?'],
  [
    '@Optional on a property that is always there is reported',
    model('@Field() @Optional() x: string;'),
    ['optional'],
  ],
  [
    'a default or an initializer fills an optional field',
    model("@Field() @Optional('a') x: string; @Field() @Optional() y: number = 1;"),
    [],
  ],
  ['@RequiredIf agrees with a question mark', model('@Field() @RequiredIf(() => true) x?: string;'), []],
  [
    'null in the type gets @Nullable and a named type',
    model('@Field() x: string | null;'),
    ['type', 'nullable'],
    '@Field(String) @Nullable() x',
  ],
  ['@Nullable without null in the type is reported', model('@Field() @Nullable() x: string;'), ['nullable']],
  ['t.nullable counts as @Nullable', model('@Field(t.nullable(String)) x: string | null;'), []],
  [
    'a list gets its item type before its options',
    TAG + model("@Field({ description: 'd' }) x: Tag[];"),
    ['type'],
    "@Field([Tag], { description: 'd' })",
  ],
  [
    'a set, a map and a union get their types',
    model('@Field() a: Set<string>; @Field() b: Map<string, Date[]>; @Field() c: string | number;'),
    ['type', 'type', 'type'],
    '@Field(t.set(String)) a: Set<string>; @Field(t.map(String, [Date])) b: Map<string, Date[]>; @Field(t.union(String, Number)) c',
  ],
  [
    'a type that lacks a member of the union is reported',
    model('@Field([String]) x: (string | number)[];'),
    ['type'],
  ],
  [
    'a list whose items may be null by type alone is reported',
    model('@Field([String]) x: (string | null)[];'),
    ['type'],
  ],
  [
    'a list of another model with the same shape is reported',
    `${TAG}class Label { @Field() name: string; }\n${model('@Field([Label]) x: Tag[];')}`,
    ['type'],
  ],
  ['an interface is reported with no fix', `interface I { a: string }\n${model('@Field() x: I;')}`, ['type']],
  ['a class that is no model is reported', `class B { b = 1; }\n${model('@Field() x: B;')}`, ['type']],
  [
    'narrower scalars, JSON and codecs agree',
    `interface I { a: string }\n${model('@Field(t.int) a: number; @Field([t.objectId]) b: readonly string[]; @Field(t.json) c: I; @Field(t.tuple(String, Number)) d: [string, number]; @Rest() e: Record<string, unknown>;')}`,
    [],
  ],
  [
    'a public property with no decorator is reported',
    model('@Field() a: string; b: string; private c = 1; static d = 1; @Ignore() e: string; f = () => 1;'),
    ['undecorated'],
  ],
  [
    'a property that only narrows an inherited field is fine',
    `${TAG}class B extends Tag { declare name: 'b'; }`,
    [],
  ],
  [
    'a class that is declared later gets Ref and a function',
    `${model('@Field() x: Tag;')}\n${TAG}`,
    ['ref'],
    '@Field(() => Tag) x: Ref<Tag>;',
  ],
  [
    'a list of a later class needs only the function',
    `${model('@Field([Tag]) x: Tag[];')}\n${TAG}`,
    ['ref'],
    '@Field(() => [Tag]) x: Tag[];',
  ],
  [
    'a class in a function may use one that is declared later',
    `function make() { ${model('@Field() x: Tag;')} }\n${TAG}`,
    [],
  ],
  ['a class may hold itself', model('@Field() @Optional() x?: A;'), []],
  [
    'a constructor with parameters needs @Creator',
    model('@Field() x: string; constructor(x: string) { this.x = x; }'),
    ['creator'],
  ],
  [
    'a creator is not inherited',
    `@Creator(({ x }) => new A(x))\n${model('@Field() x: string; constructor(x: string) { this.x = x; }')}\nclass B extends A {}`,
    ['creator'],
  ],
  [
    'a constructor that can do without its parameters is fine',
    model('@Field() x: string; constructor(from?: object) { Object.assign(this, from); }'),
    [],
  ],
  [
    'a redeclared field is hidden again',
    `${model('@Field() @WriteOnly() x: string;')}\nclass B extends A { @Field() declare x: string; }`,
    ['uncovered'],
    '@Field() @WriteOnly() declare x',
  ],
  [
    'a redeclared field is masked again',
    `import { Output } from 'strict-mapper';\n${model("@Field() @Output(() => '***') x: string;")}\nclass B extends A { @Field() declare x: string; }`,
    ['uncovered'],
    "@Field() @Output(() => '***') declare x",
  ],
  [
    'views are found through a derived class',
    `${model("@Field() @Views('admin') x: string;")}\nclass B extends partialOf(A) { @Field() declare x: string; }`,
    ['uncovered'],
    "@Field() @Views('admin') declare x",
  ],
  [
    'a redeclared field is kept to the server again',
    `${model('@Field() @ServerOnly() x: string;')}\nclass B extends A { @Field() declare x: string; }`,
    ['uncovered'],
    '@Field() @ServerOnly() declare x',
  ],
  [
    'a redeclared field is kept to its writers again',
    `${model("@Field() @WritableBy('admin') x: string;")}\nclass B extends A { @Field() declare x: string; }`,
    ['uncovered'],
    "@Field() @WritableBy('admin') declare x",
  ],
  [
    'what is ignored in JSON alone is not kept to the server',
    `${model('@Field() @ServerOnly() x: string;')}\nclass B extends A { @Field() @Ignore({ in: 'json' }) declare x: string; }`,
    ['uncovered'],
    '@ServerOnly() declare x',
  ],
  [
    'a stricter decorator may stand in for that of the base',
    `${model("@Field() @WritableBy('admin') x: string; @Field() @WriteOnly() y: string;")}\nclass B extends A { @Field() @ReadOnly() declare x: string; @Field() @ServerOnly() declare y: string; }`,
    [],
  ],
  [
    'what the server sets may be optional',
    model(
      "@Field() @Optional() @ServerOnly() x: string; @Field() @Optional() @WritableBy('admin') y: string;",
    ),
    [],
  ],
  [
    'a server-only field still needs its type',
    model('@Field() @ServerOnly() x: string[];'),
    ['type'],
    '@Field([String])',
  ],
  [
    'a field that omitOf left out may be declared anew',
    `${model('@Field() @WriteOnly() x: string;')}\nclass B extends omitOf(A, ['x']) { @Field() x: string; }`,
    [],
  ],
  [
    "Nest's Optional becomes ours",
    `import { Optional } from '@nestjs/common';\n${model('@Field() @Optional() x?: string;')}`,
    ['package', 'optional'],
    "import { Optional, Field } from 'strict-mapper';\nclass A { @Field() @Optional() x?",
  ],
  [
    "our Min gets another name where class-validator's is still in use",
    `${model('@Field() @Min(1) x: number;')}\nclass Old { @Min(1) x: number; }`,
    ['package'],
    '@Field() @StrictMin(1) x',
  ],
  [
    'a rule of class-validator with no namesake is reported',
    model('@Field() @IsIBAN() x: string;'),
    ['package'],
  ],
  [
    "Nest's PartialType of a model becomes partialOf",
    `${TAG}class B extends PartialType(Tag) {}`,
    ['package'],
    'extends partialOf(Tag)',
  ],
  ['a list as a body gets @JsonBody', route('@Body() x: Tag[]'), ['argument'], 'run(@JsonBody([Tag]) x'],
  [
    'a body that may be absent says so',
    route('@Body() x: Tag | undefined'),
    ['argument'],
    '@JsonBody(Tag, { optional: true })',
  ],
  [
    'a list in a query gets ParseAsPipe',
    route("@Query('x') x?: number[]"),
    ['argument'],
    "@Query('x', new ParseAsPipe([Number], { optional: true }))",
  ],
  [
    'an enum in a path gets ParseAsPipe',
    COLOUR + route("@Param('x') x: Colour"),
    ['argument'],
    "@Param('x', new ParseAsPipe(t.enum(Colour)))",
  ],
  ['Partial of a model is reported with no fix', route('@Body() x: Partial<Tag>'), ['argument']],
  [
    'arguments that survive, or have a pipe, are fine',
    route("@Body() a: Tag, @Query('b') b?: number, @Query('c', ParseIntPipe) c?: 1 | 2").replace(
      /^/,
      "import { ParseIntPipe } from '@nestjs/common';\n",
    ),
    [],
  ],
  ['@Unchecked settles a route', route('@Body() x: unknown', '@Unchecked()'), []],
  [
    'a comment above silences its one finding',
    model('\n// strict-mapper-ignore nullable: on purpose\n@Field(String) x?: string | null;'),
    ['optional'],
    '@Field(String) @Optional() x',
  ],
  [
    'a comment at the end of the line does too',
    model('\n@Field() x?: string; // strict-mapper-ignore optional\n@Field() y: string;'),
    [],
  ],
  [
    'a comment that silences nothing is reported',
    model('\n// strict-mapper-ignore enum\n@Field() x: string;'),
    ['ignore'],
  ],
];

const app = project({
  ...Object.fromEntries(CASES.map(([, code], index) => [`case${index}.ts`, withImports(code)])),
  'author.ts': withImports("import { Book } from './book';\nexport class Author { @Field() book: Book; }"),
  'book.ts': withImports(
    "import { Author } from './author';\nexport class Book { @Field(() => [Author]) authors: Author[]; }",
  ),
  'shelf.ts': withImports(
    "import type { Book, Book as Volume } from './book';\nexport class Shelf { @Field() book: Book; @Ignore() other: Volume[]; }",
  ),
  'barrel.ts': "export { Field as Prop } from 'strict-mapper';",
  'renamed.ts':
    "import * as sm from 'strict-mapper';\nimport { Prop } from './barrel';\nclass A {\n\t@Prop()\n\tx?: string;\n\t@sm.Field() @sm.Optional() y?: string;\n}\n",
});
const original = app.snapshot();
const first = await app.run(['check']);
const untouched = app.snapshot();
const fixed = await app.run(['check', '--fix']);
const rulesIn = (output: string, file: string) =>
  output.split('\n').flatMap((line) => (line.startsWith(`${file}:`) ? [/\[([\w-]+)\]$/.exec(line)![1]] : []));

describe('check', () => {
  it.each(CASES.map((each, index) => [each[0], `case${index}.ts`, each[2], each[3]] as const))(
    '%s',
    (_, file, rules, mended) => {
      expect(rulesIn(first.out, file)).toEqual(rules);
      expect(rulesIn(fixed.out, file)).toEqual(mended ? [] : rules);
      if (mended) expect(app.read(file)).toContain(mended);
      else expect(app.read(file)).toBe(original[file]);
    },
  );

  it('gives Ref to a class that comes through an import cycle', () => {
    expect(first.out).toContain(
      'author.ts:3:32 Author.book uses Book, which comes through an import cycle. Write @Field(() => Book), and declare it as Ref<Book>. [ref]',
    );
    expect(rulesIn(first.out, 'book.ts')).toEqual([]);
    expect(app.read('author.ts')).toContain('@Field(() => Book) book: Ref<Book>;');
  });

  it('imports a model as a value, and leaves the other names as types', () => {
    expect(rulesIn(first.out, 'shelf.ts')).toEqual(['import-type']);
    expect(app.read('shelf.ts')).toContain("import { Book, type Book as Volume } from './book';");
  });

  it('knows decorators through barrels and namespaces, and lays a fix out like its neighbours', () => {
    expect(rulesIn(first.out, 'renamed.ts')).toEqual(['optional']);
    expect(app.read('renamed.ts')).toContain('\t@Prop()\n\t@Optional()\n\tx?: string;');
  });

  it('writes nothing without --fix, and exits 1 while a finding is left', () => {
    expect(untouched).toEqual(original);
    expect([first.status, fixed.status]).toEqual([1, 1]);
    expect(first.out).toMatch(/Checked \d+ models in \d+ files: \d+ findings\. --fix mends \d+\.$/);
  });

  it('sees a declared null without strict null checks, but asks for none, and exits 0 once all is mended', async () => {
    const loose = project(
      {
        'a.ts': withImports(
          model('@Field() @Optional() @Nullable() a: string; @Field() b: string | null; c = () => 1;'),
        ),
      },
      { strict: false },
    );
    expect(await loose.run(['check', '--fix'])).toMatchObject({
      status: 0,
      out: 'Made 1 fix in 1 file.\nChecked 1 model in 1 file: no findings.',
    });
    expect(loose.read('a.ts')).toContain('@Field() @Nullable() b: string | null;');
  });

  it('names every type where the compiler emits no metadata', async () => {
    const bare = project(
      { 'a.ts': `import { Field } from 'strict-mapper';\n${model('@Field a: string;')}` },
      { emitDecoratorMetadata: false },
    );
    await bare.run(['check', '--fix']);
    expect(bare.read('a.ts')).toContain('@Field(String) a: string;');
  });
});

it('leaves out the rules that --skip names, and refuses a name that is none', async () => {
  const app = project({ 'a.ts': withImports(model('@Field() x?: string; y: string;')) });
  expect((await app.run(['check', '--skip', 'optional'])).out).toMatch(/\[undecorated\]\n.*: 1 finding/);
  expect((await app.run(['check', '--fix', '--skip', 'optional,undecorated'])).status).toBe(0);
  expect(app.read('a.ts')).not.toContain('@Optional');
  expect(await app.run(['check', '--skip', 'optionl'])).toMatchObject({
    status: 2,
    err: expect.stringContaining('There is no rule "optionl"'),
  });
});

it('passes over the old decorators of a subclass that migrate has left, but of no other model', async () => {
  const app = project({
    'a.ts': withImports(`import { borrow } from 'strict-mapper/class-transformer';
@borrow() class Base { @Field() a: string; }
class Left extends Base { @IsIBAN() b: string; }
class Mixed extends Base { @Field() @IsIBAN() c: string; }
class Strict { @Field() a: string; }
class Heir extends Strict { @IsIBAN() d: string; }`),
  });
  const { out } = await app.run(['check']);
  expect(out).not.toContain('Left.b');
  expect(out).toMatch(/Passed over .*package/);
  expect(out).toMatch(/Mixed\.c .*\[package\]/);
  expect(out).toContain('Heir.d has the @IsIBAN of class-validator, which a model does not heed');
  expect((await app.run(['check', '--all'])).out).toContain(
    'Left.b still has the @IsIBAN of class-validator, as its class is not converted',
  );
});

it('does not compare a field that decorate declares, or that only borrows, with its type', async () => {
  const { out } = await project({
    'a.ts': withImports(`import { decorate } from 'strict-mapper';
      import { borrow } from 'strict-mapper/class-transformer';
      class A { x?: number; }
      decorate(A, { x: [Field(Number)] });
      class B { @borrow(IsString()) x?: number[] | null; }`),
  }).run(['check']);
  expect(out).toContain('no findings');
});

it('only counts what a moved app is excused from, until --all --fix mends it', async () => {
  const app = project({
    'a.ts': withImports(`import { StrictJsonModule } from 'strict-mapper/nest';
      StrictJsonModule.forRoot({ globalPipe: false });
      ${model('@Field() x?: string;')}`),
  });
  expect(await app.run(['check', '--fix'])).toMatchObject({
    status: 0,
    out: expect.stringContaining('Passed over'),
  });
  expect(app.read('a.ts')).not.toContain('@Optional()');
  await app.run(['check', '--all', '--fix']);
  expect(app.read('a.ts')).toContain('@Optional()');
});

it('only counts them in a class with @borrow, in any project', async () => {
  const { status, out } = await project({
    'a.ts': withImports(`import { borrow } from 'strict-mapper/class-transformer';
      @borrow() ${model('@Field() x?: string;')}`),
  }).run(['check']);
  expect([status, out]).toEqual([0, expect.stringContaining('Passed over')]);
});
