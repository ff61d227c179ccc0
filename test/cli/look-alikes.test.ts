import { project, withImports } from '../support/cli-project.js';

const one = (members: string) => `export class A { ${members} }`;
const FIELD = '@IsString() x: string;';
const BORROWS = /@borrow\(.*IsString\(\)\) x/;
const MARKED = /@borrow\(\)\s+export class A/;

/** A package whose exports have the names of other packages' exports. */
const NAMESAKES = {
  'node_modules/namesakes/package.json': '{ "name": "namesakes", "types": "index.d.ts" }',
  'node_modules/namesakes/index.d.ts': `
    export declare function Secret(): PropertyDecorator;
    export declare function PartialType<T>(type: T): T;
    export declare function isString(value: unknown): boolean;
    export declare class ValidationPipe {}
    export declare class File { name: string }`,
};

/** What the sentence is about, the code, and what shows that it borrows. */
const BORROWED: [string, string, string | RegExp][] = [
  [
    'an own IsString that also hides',
    `function IsString() { return applyDecorators(Exclude()); }\n${one(FIELD)}`,
    '@borrow(IsString()) x',
  ],
  [
    'an own rule on the class that is called Exclude',
    `function Exclude(): any { return Length(1); }\n@Exclude() ${one(FIELD)}`,
    '@borrow(Exclude()) export',
  ],
  [
    'an own decorator that hides the whole class',
    `const Hidden = () => Exclude();\n@Hidden() ${one(FIELD)}`,
    '@borrow(Hidden()) export class A { @borrow(IsString()) x',
  ],
  [
    'an own decorator that exposes a method',
    `const Shown = () => Expose();\n${one(`${FIELD} @Shown() y() {}`)}`,
    MARKED,
  ],
  ['Exclude inside applyDecorators', one(`@applyDecorators(Exclude()) ${FIELD}`), BORROWS],
  [
    'Exclude behind a static method',
    `class Marks { static hide() { return Exclude(); } }\n${one(`@Marks.hide() ${FIELD}`)}`,
    BORROWS,
  ],
  [
    'Exclude taken out of a namespace',
    `import * as all from 'class-transformer';\nconst { Exclude: Hide } = all;\n${one(`@Hide() ${FIELD}`)}`,
    BORROWS,
  ],
  [
    'a decorator that is set later',
    `let Hide: PropertyDecorator;\nHide = Exclude();\n${one(`@Hide ${FIELD}`)}`,
    BORROWS,
  ],
  [
    'a decorator of an unknown package',
    `import { Secret } from 'namesakes';\n${one(`@Secret() ${FIELD}`)}`,
    '@Secret() @borrow(IsString()) x',
  ],
  [
    'an own decorator around one of an unknown package',
    `import { Secret } from 'namesakes';\nconst Hide = () => Secret();\n${one(`@Hide() ${FIELD}`)}`,
    BORROWS,
  ],
  [
    'a rule that brings a column along',
    `import { Prop } from '@nestjs/mongoose';\nconst Name = () => applyDecorators(IsString(), Prop());\n${one('@Name() x: string;')}`,
    '@borrow(Name()) x',
  ],
  [
    'an own PartialType',
    `function PartialType<T>(type: T) { return type; }\nclass B {}\nexport class A extends PartialType(B) { ${FIELD} }`,
    MARKED,
  ],
  [
    'a transform that makes an own Date',
    `class Date { constructor(_: unknown) {} }\n${one('@Transform(({ value }) => new Date(value)) @IsDate() x: Date;')}`,
    '@borrow(Transform(',
  ],
  [
    "a transform that calls another package's isString",
    `import { isString } from 'namesakes';\n${one('@Transform(({ value }) => (isString(value) ? value.trim() : value)) @IsString() x: string;')}`,
    '@borrow(Transform(',
  ],
  [
    'a @Type that names an own Number',
    `class Number {}\n${one('@Type(() => Number) x: any;')}`,
    '@borrow(Type(',
  ],
  [
    'a rule that names null through a constant',
    `const BANNED = ['a', null];\n${one('@IsNotIn(BANNED) x: string;')}`,
    '@borrow(IsNotIn(',
  ],
  [
    'a class that is validated under another name',
    `import { validateSync } from 'class-validator';\nconst verify = validateSync;\n${one(FIELD)}\nverify(new A());`,
    MARKED,
  ],
  [
    'a class that is validated inside an own @Transform',
    `function Transform(_: unknown): any {}\n${one(FIELD)}\nclass C { @Transform(() => validateSync(new A())) y: string; }`,
    MARKED,
  ],
];

/** What the sentence is about, the code, and why the class is left. */
const LEFT: [string, string, string][] = [
  [
    "another package's PartialType",
    `import { PartialType } from 'namesakes';\nclass B { ${FIELD} }\nexport class A extends PartialType(B) { @IsInt() y: number; }`,
    'may copy the decorators of what it is given',
  ],
  [
    'a property that a mapped type may have dropped',
    `declare const keys: 'x'[];\nclass B { ${FIELD} }\nexport class A extends OmitType(B, keys) { x = 'a'; }`,
    'declares x again',
  ],
];

/** What the sentence is about, the code, and a part of what it becomes. */
const CONVERTED: [string, string, string][] = [
  [
    "keeps an own Exclude, IsOptional and Field that have nothing to do with the libraries'",
    `function Exclude(): any {}\nfunction IsOptional(): any {}\nfunction Field(): any {}\n${one(`@Exclude() @IsOptional() @Field() ${FIELD}`)}`,
    '{ @Exclude() @IsOptional() @Field() @StrictField() x',
  ],
  [
    'runs an own rule that is called IsInt as it is',
    `function IsInt() { return Matches(/^\\d+$/); }\n${one('@IsInt() x: string;')}`,
    '@borrow(IsInt()) x',
  ],
  [
    "runs an own rule that uses another package's test",
    `import { isString } from 'namesakes';\nconst Text = () => ValidateBy({ name: 'text', validator: { validate: isString } });\n${one('@Text() x: string;')}`,
    '@borrow(Text()) x',
  ],
  [
    'judges a rule from an own module by itself, and not by its neighbours',
    `import * as own from './rules';\n${one(`@own.Code() ${FIELD}`)}`,
    '{ @validatedBy(own.Code()) x',
  ],
  [
    'knows Exclude under the name of a constant',
    `import { Exclude } from 'class-transformer';\nconst Hide = Exclude;\n${one(`${FIELD} @Hide() y: string;`)}`,
    '@Ignore() y',
  ],
  [
    'knows PartialType under the name that a barrel gives it',
    `import { Loose } from './barrel';\n${one(FIELD)}\nexport class B extends Loose(A) {}`,
    'B extends partialOf(A)',
  ],
  [
    "takes another package's File for no upload",
    `import { File } from 'namesakes';\n${one('@ApiProperty() x: File;')}`,
    '@borrow(ApiProperty()) x',
  ],
];

describe('migrate', () => {
  const files = [...LEFT, ...CONVERTED, ...BORROWED].map(([, code], index) => [
    `case${index}.ts`,
    withImports(code),
  ]);
  const app = project({
    ...NAMESAKES,
    ...Object.fromEntries(files),
    'rules.ts': withImports('export const Code = () => Length(2);\nexport const Hide = () => Exclude();'),
    'barrel.ts': "export { PartialType as Loose } from '@nestjs/swagger';",
  });
  let out: string;
  beforeAll(async () => ({ out } = await app.run(['migrate', '--write'])));

  it.each(LEFT.map(([what, , why], index) => [what, `case${index}.ts`, why]))(
    'leaves %s, and says why',
    (_, file, why) => {
      expect(out).toMatch(new RegExp(`^- ${file}:.*${why}`, 'm'));
    },
  );

  it.each(
    BORROWED.map(
      ([what, , part], index) => [what, `case${LEFT.length + CONVERTED.length + index}.ts`, part] as const,
    ),
  )('borrows for %s', (_, file, part) => expect(app.read(file)).toMatch(part));

  it.each(CONVERTED.map(([what, , part], index) => [what, `case${LEFT.length + index}.ts`, part]))(
    '%s',
    (_, file, part) => expect(app.read(file)).toContain(part),
  );

  const shown = async (more: Record<string, string>) => {
    const texts = Object.entries(more).map(([name, code]) => [name, withImports(code)]);
    return (await project({ ...NAMESAKES, ...Object.fromEntries(texts) }).run(['migrate'])).out;
  };

  it.each([
    ['an own', 'class ValidationPipe {}\nnew ValidationPipe();'],
    ["another package's", "import { ValidationPipe } from 'namesakes';\nnew ValidationPipe();"],
    [
      "Nest's, made elsewhere,",
      "import { ValidationPipe } from '@nestjs/common';\nexport const pipes = [ValidationPipe];",
    ],
  ])(
    'does not open a property with no rule because %s ValidationPipe shows no whitelist',
    async (_, pipe) => {
      expect(
        await shown({ 'a.ts': one(`${FIELD} @ApiProperty() role: string;`), 'pipe.ts': pipe }),
      ).toContain('@ReadOnly() role');
    },
  );

  it.each([
    'const excludeExtraneousValues = true;\nexport const options = { excludeExtraneousValues };',
    "export const options = (isStrict: boolean) => ({ strategy: isStrict ? 'excludeAll' : 'exposeAll' });",
  ])('finds the option that may hide a property in %j', async (options) => {
    const code = one('@Expose() x: string; @ApiProperty() secret: string;');
    expect(await shown({ 'a.ts': code, 'options.ts': options })).toContain('@borrow(ApiProperty()) secret');
  });

  it("takes a path alias with a library's name for what it leads to", async () => {
    const files = {
      'shims/validator.ts': withImports(
        "export { Length } from '../node_modules/class-validator';\nexport const IsString = () => applyDecorators(Exclude());",
      ),
      'shims/secrets.ts': withImports('export const Secret = () => Exclude();'),
      'own.ts': withImports(one(FIELD)),
      'spaced.ts': `import * as rules from 'class-validator';\n${one('@rules.IsString() x: string;')}`,
      'scoped.ts': `import { Secret } from '@nestjs/secrets';\n${withImports(one('@Secret() @Length(1) x: string;'))}`,
      'passed-on.ts': withImports(one('@Length(1) x: string;')),
      'real.ts': withImports(one('@Exclude() x: string;')),
    };
    const paths = {
      'class-validator': ['./shims/validator.ts'],
      '@nestjs/secrets': ['./shims/secrets.ts'],
      'class-transformer': ['./node_modules/class-transformer'],
    };
    const aliased = project(files, { paths });
    await aliased.run(['migrate', '--write']);
    for (const file of ['own.ts', 'spaced.ts', 'scoped.ts'])
      expect(aliased.read(file)).toMatch(/\{ @borrow\(.+\) x/);
    expect(aliased.read('passed-on.ts')).toContain('@MinLength(1)');
    expect(aliased.read('real.ts')).toContain('@Ignore()');
  });

  it("converts nothing where this package's name leads to the project's own file", async () => {
    const files = { 'own.ts': 'export const Field = () => () => {};', 'a.ts': withImports(one(FIELD)) };
    const aliased = project(files, { paths: { 'strict-mapper': ['./own.ts'] } });
    expect((await aliased.run(['migrate', '--write'])).err).toContain('Rename that path alias');
    expect(aliased.read('a.ts')).toBe(files['a.ts']);
  });

  it('tells two inherited rules apart that are only written alike', async () => {
    const summary = await shown({
      'a.ts': `const LEAST = 9;\n${one('@Min(LEAST) x: number;')}`,
      'b.ts':
        "import { A } from './a';\nconst LEAST = 1;\nexport class B extends A { @Min(LEAST) x: number; }\nexport class C extends B {}\nclass D { @Min(LEAST) x: number; }\nexport class E extends IntersectionType(A, D) {}",
    });
    expect(summary).toContain('C inherits a @Min that uses a name which its file does not export');
    expect(summary).toContain('E joins two classes that both declare x');
  });

  it('marks each class that a type which is too large to follow may hold', async () => {
    const chain = Array.from({ length: 600 }, (_, index) => `interface I${index} { next: I${index + 1} }`);
    const code = `${one('@Exclude() x: string; @Transform(() => 1) y: number;')}\n${chain.join('\n')}\ninterface I600 { a: A }\nexport class B { @ApiProperty() box: I0; }\nnew B();`;
    expect(await shown({ 'a.ts': code })).toMatch(/@borrow\(\)\s+\+?export class A/);
  });
});

describe('check', () => {
  const route = (parameter: string, above = '') => `class C { ${above} run(${parameter}) {} }`;
  /** What the sentence is about, the code, and the rule that must speak. */
  const FOUND: [string, string, string][] = [
    [
      'a route under an own Unchecked',
      `function Unchecked(): any {}\n${route('@Body() x: unknown', '@Unchecked()')}`,
      'argument',
    ],
    [
      'a route under an own UsePipes',
      `function UsePipes(): any {}\n${route('@Body() x: unknown', '@UsePipes()')}`,
      'argument',
    ],
    [
      'an argument whose only pipe is a DefaultValuePipe in a constant',
      `const none = new DefaultValuePipe([]);\n${route("@Query('x', none) x: object")}`,
      'argument',
    ],
    [
      'an argument whose options are in a constant',
      `const options = { optional: true };\n${route('@JsonBody(options) x: object')}`,
      'argument',
    ],
    [
      'a property that has only an own Field',
      `function Field(): any {}\n${one('@Optional() x?: string; @Field() y: string;')}`,
      'undecorated',
    ],
    [
      'an optional property that has only an own Optional',
      `function Optional(): any {}\n${one('@Field() @Optional() x?: string;')}`,
      'optional',
    ],
    [
      'an enum whose type comes from an own enum()',
      `const own = { enum: () => String };\n${one("@Field(own.enum()) x: 'a' | 'b';")}`,
      'enum',
    ],
  ];
  const app = project({
    ...Object.fromEntries(FOUND.map(([, code], index) => [`case${index}.ts`, withImports(code)])),
    'renamed.ts': `import { Field, t as types } from 'strict-mapper';\n${one("@Field(types.set(types.objectId)) x: Set<'a' | 'b'>;")}`,
  });
  let found: string;
  beforeAll(async () => {
    found = (await app.run(['check'])).out;
    await app.run(['check', '--fix']);
  });

  it.each(FOUND.map(([what, , rule], index) => [what, `case${index}.ts`, rule]))(
    'finds %s',
    (_, file, rule) => {
      expect(found).toMatch(new RegExp(`^${file}:.*\\[${rule}\\]$`, 'm'));
    },
  );

  it('keeps a type that says more than the values do, whatever the file calls t', () => {
    expect(app.read('renamed.ts')).toContain('types.objectId');
  });
});
