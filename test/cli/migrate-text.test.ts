import { project, withImports } from '../support/cli-project.js';

const one = (members: string) => `export class A { ${members} }`;

/** What the sentence is about, the code, and why it is left. */
const LEFT: [string, string, string][] = [
  [
    'a transform that it does not know',
    one('@IsString() a: string; @Transform(({ value }) => value * 2) x: number;'),
    'A has @Transform on x, and what its function does is not certain.\n  Write @Normalize',
  ],
  [
    'a transform that reads the object',
    one('@Transform(({ value, obj }) => value.trim(obj)) x: string;'),
    'not certain',
  ],
  [
    'a transform that calls its own isString',
    `const isString = (_: unknown) => false;\n${one('@Transform(({ value }) => (isString(value) ? value.trim() : value)) x: string;')}`,
    'not certain',
  ],
  [
    'validation groups',
    one("@IsString({ groups: ['a'] }) x: string;"),
    'option "groups" has no equal.\n  Derive a class',
  ],
  [
    'options that are made at run time',
    `declare const make: () => object;\n${one('@ApiProperty(make()) x: string;')}`,
    'known only at run time',
  ],
  ['versions', one('@Expose({ since: 2 }) x: string;'), 'option "since" has no equal'],
  [
    'a composed decorator',
    `const Name = () => applyDecorators(IsOptional(), IsString());\n${one('@Name() x: string;')}`,
    'has @Name on x, which may be built on the old packages',
  ],
  [
    'a decorator that the compiler cannot find',
    `import { Secret } from 'nowhere';\n${one('@Secret() @IsString() x: string;')}`,
    'has @Secret on x',
  ],
  [
    'a custom rule that alone decides about absence',
    `class Rule { validate() { return true; } }\n${one('@Validate(Rule) x?: string;')}`,
    'alone decides',
  ],
  ['an initializer that may fail its rule', one("@Matches(/a/) x = '';"), "initializer '' may not pass"],
  ['a rule for strings on a list', one('@IsString() x: string[];'), 'the rule never passes'],
  ['rules that contradict each other', one('@IsString() @Min(1) x: string;'), 'both string and number'],
  ['a required value of no type', one('@IsNotEmpty() x: any;'), 'must not be null'],
  ['a field that only OpenAPI hides', one('@ApiHideProperty() x: string;'), 'OpenAPI shows every field'],
  ['an exposed method', one('@Expose() x() { return 1; }'), 'on a method'],
  ['properties of a constructor', one('@IsString() x: string; constructor(public y: string) {}'), '@Creator'],
  ['a generic class', 'export class A<T> { @ApiProperty() x: T[]; }', 't.generic'],
  ['a class that hides everything and has no field', '@Exclude() export class A {}', 'hides everything'],
  [
    'a class that derives from itself',
    'export class A extends PartialType(A) { @IsString() x: string; }',
    'extends PartialType(A)',
  ],
  [
    'a mixin',
    'declare function mix(): new () => object;\nexport class A extends mix() { @IsString() x: string; }',
    'extends mix()',
  ],
  [
    'a class that the project validates itself',
    `${one('@IsString() x: string;')}\nvalidateSync(new A());`,
    'is given to validateSync at',
  ],
  [
    'a class that reaches class-transformer through two functions',
    `${one('@IsString() x: string;')}\nconst read = <T>(type: new () => T) => plainToInstance(type, {});\nfunction load<T>(given: { type: new () => T }) { return read(given.type); }\nload({ type: A });`,
    'is given to plainToInstance at',
  ],
  [
    'the items of a ParseArrayPipe',
    `${one('@IsString() x: string;')}\nnew ParseArrayPipe({ items: A });`,
    'Use new ParseAsPipe([Class])',
  ],
  [
    'a class that would not compile',
    one('@IsIn([{ a: 1 }]) x: object;'),
    'A would not compile when converted',
  ],
  [
    'what derives from a class that stays',
    `${one('@Transform(() => 1) x: number;')}\nexport class B extends PartialType(A) { @IsString() y: string; }`,
    'B derives from A, which stays',
  ],
  [
    'the base of a class that stays',
    `${one('@IsString() x: string;')}\nexport class B extends A { @Transform(() => 1) y: number; }`,
    'A is a base of B, which stays',
  ],
  [
    'a class inside one that stays',
    `${one('@IsString() x: string;')}\nexport class B { @Transform(() => 1) y: number; @ValidateNested() a: A; }`,
    'A is read as a part of B, which stays',
  ],
  [
    'a class that could uncover one that stays, however deep',
    `${one('@Exclude() x: string; @Transform(() => 1) y: number;')}\ninterface Box { all: A[] }\nexport class B { @ApiProperty() box: Box; }`,
    'B holds A, which stays',
  ],
  [
    'a subclass that hides all that its base shows',
    `${one('@ApiProperty() x: string;')}\n@Exclude() export class B extends A {}`,
    'differ in their @Exclude()',
  ],
  [
    'rules from two base classes',
    `${one('@MinLength(2) x: string;')}\nexport class B extends A { @MaxLength(3) x: string; }\nexport class C extends B {}`,
    'from two base classes',
  ],
];

const TIDY = `// Licence header.

import { ApiProperty, ApiTags } from "@nestjs/swagger"
import {
\t// rules
\tIsIBAN,
\tIsOptional,
\tIsString,
\tMinLength
} from "class-validator"

/** A payment. */
@ApiTags("payments")
export class Payment {
\t/** Who pays. */
\t@ApiProperty({
\t\t// shown in the docs
\t\tdescription: "it's \\"quoted\\" \${and} */ \`odd\`",
\t\ttype: String /* the type */,
\t\tdefault: "x"
\t})
\t@IsString() // any text
\t@MinLength(2, { message: "$property is short" })
\t@IsOptional()
\tname?: string

\t@IsString() @IsIBAN() account: string // where from

\t@ApiProperty() kind: "café" | "b"
}
`;

const TIDIED = `// Licence header.

import { ApiTags } from "@nestjs/swagger"
import {
\t// rules
\tIsIBAN,
\tMinLength
} from "class-validator"
import { Field, Nullable, Optional, ReadOnly } from "strict-mapper"
import { validatedBy } from "strict-mapper/class-transformer"

/** A payment. */
@ApiTags("payments")
export class Payment {
\t/** Who pays. */
\t// shown in the docs
\t/* the type */
\t@Field({
\t\tdescription: "it's \\"quoted\\" \${and} */ \`odd\`",
\t})
\t// any text
\t@validatedBy(MinLength(2, { message: "$property is short" }))
\t@Optional()
\t@Nullable()
\tname?: string

\t@Field() @validatedBy(IsIBAN()) account: string // where from

\t@Field(String) @Optional() @Nullable() @ReadOnly() kind: "café" | "b"
}
`;

const SAVED: Record<string, (text: string) => Buffer> = {
  LF: (text) => Buffer.from(text),
  'CRLF and a BOM': (text) => Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`),
  'UTF-16LE': (text) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
  'UTF-16BE': (text) => Buffer.from(`\uFEFF${text}`, 'utf16le').swap16(),
  'a legacy code page': (text) => Buffer.from(text, 'latin1'),
};

const app = project({
  ...Object.fromEntries(LEFT.map(([, code], index) => [`left${index}.ts`, withImports(code)])),
  ...Object.fromEntries(Object.values(SAVED).map((save, index) => [`saved${index}.ts`, save(TIDY)])),
  'mixed.ts': withImports(
    `const t = 1;\n${one('@IsInt() @Min(t) x: number;')}\nexport class B { @Min(1) @Transform(() => 1) y: number; }`,
  ),
  'late.ts': withImports(
    `@ApiSchema({ name: 'First' })\n${one('@ApiProperty() x: string; b?: B;')}\nexport class B { @ApiProperty({ enumName: 'Size' }) size: 's' | 'm'; }`,
  ),
  'user.ts': withImports("export class User { @Expose({ groups: ['me'] }) email: string; }"),
  'users.ts': withImports(`import type { User } from './user';
export class Users {
  @SerializeOptions({ groups: ['me'] }) async one(): Promise<User | null> { return null; }
  @SerializeOptions({ groups: ['me'] }) page(): { rows: User[] } { return { rows: [] }; }
}
new ValidationPipe({ whitelist: true, errorHttpStatusCode: 422, skipMissingProperties: true });`),
});
const { out, status } = await app.run(['migrate', '--write']);

describe('migrate', () => {
  it.each(LEFT.map(([what, , why], index) => [what, `left${index}.ts`, why]))(
    'leaves %s untouched, and says why',
    (_, file, why) => {
      app.expectLeft(file, out, why);
    },
  );

  it.each(Object.keys(SAVED).map((name, index) => [name, index]))(
    'keeps the comments, text and layout of a file saved with %s',
    (name, index) => {
      expect(app.bytes(`saved${index}.ts`).toString('latin1')).toBe(SAVED[name]!(TIDIED).toString('latin1'));
    },
  );

  it('names each option that it drops', () => {
    expect(out).toContain(
      'saved0.ts:16:2 Payment.name: OpenAPI no longer shows "default" from @ApiProperty.',
    );
  });

  it('imports under another name what the file already uses', () => {
    expect(app.read('mixed.ts')).toContain(
      "import { Field, Min as StrictMin, t as strictT } from 'strict-mapper';",
    );
    expect(app.read('mixed.ts')).toContain('@Field(strictT.int) @StrictMin(t) x');
  });

  it('defers a class that is declared later, and keeps the names in OpenAPI', () => {
    expect(app.read('late.ts')).toContain(
      "@Describe({ name: 'First' })\nexport class A { @Field() x: string; @Field(() => B) @Optional() b?: Ref<B>; }",
    );
    expect(app.read('late.ts')).toContain("@Enum(['s', 'm'], { name: 'Size' }) size");
  });

  it('turns groups into the view of @Returns, and names the route whose type is no model', () => {
    expect(app.read('users.ts')).toContain("import { User } from './user';");
    expect(app.read('users.ts')).toContain("@Returns(t.nullable(User), { view: ['me'] }) async one()");
    expect(out).toMatch(/users\.ts:5:3 Replace @SerializeOptions with @Returns/);
  });

  it("ends with the set-up that matches the app's pipe, the differences and the counts", () => {
    expect(out).toMatch(/forRoot\(\{\s+sealed: true,\s+unknown: 'strip',\s+errorHttpStatusCode: 422,\s+\}\)/);
    expect(out).toMatch(
      /users\.ts:7:5 Remove this ValidationPipe\.\n- users\.ts:7:\d+ Fields are now required/,
    );
    expect(out).toMatch(/Differences that remain on purpose:[^]*An integer must be a safe one\. \(A\)/);
    expect(out).toMatch(/\nConverted 9 of \d+ classes, in 9 files\.$/);
    expect(status).toBe(0);
  });

  it('changes nothing on a second run', async () => {
    const texts = app.snapshot();
    expect((await app.run(['migrate', '--write'])).out).toMatch(/Converted 0 of \d+ classes, in 0 files\.$/);
    expect(app.snapshot()).toEqual(texts);
  });

  it('shows a diff of the given paths, writes nothing, and keeps a family together', async () => {
    const small = project({
      'in/a.ts': "import { IsString } from 'class-validator';\nexport class A {\n  @IsString() x: string;\n}",
      'in/b.ts': withImports('export class B { @IsString() x: string; }'),
      'out/c.ts': withImports(
        "import { B } from '../in/b';\nexport class C extends B { @IsString() y: string; }",
      ),
    });
    const texts = small.snapshot();
    const shown = (await small.run(['migrate', 'in'])).out;
    expect(shown).toContain(
      "--- a/in/a.ts\n+++ b/in/a.ts\n@@ -1,4 +1,4 @@\n-import { IsString } from 'class-validator';\n+import { Field } from 'strict-mapper';\n export class A {\n-  @IsString() x: string;\n+  @Field() x: string;\n }\n\\ No newline at end of file\n",
    );
    expect(shown).toContain('B is a base of C, which stays');
    expect(shown).toMatch(/Would convert 1 of 2 classes, in 1 file\. Add --write to do it\.$/);
    expect(small.snapshot()).toEqual(texts);
  });

  it('leaves a class whose property an option of the serializer may hide', async () => {
    const strict = project({
      'a.ts': withImports(
        `${one('@Expose() x: string; secret: string;')}\nexport const options = { excludeExtraneousValues: true };`,
      ),
    });
    expect((await strict.run(['migrate'])).out).toMatch(
      /A has the property secret, which the option at a\.ts:3:26 may hide/,
    );
  });
});

describe('the command line', () => {
  const VALID = withImports(one('@IsString() x: string;'));

  it.each([
    ['check', '--fix'],
    ['migrate', '--write'],
  ])('%s %s writes nothing if a file does not parse', async (...args) => {
    const broken = project({
      'a.ts': VALID,
      'b.ts': withImports(one('@Field() x?: string;')),
      'c.ts': '\nclass C {',
    });
    const texts = broken.snapshot();
    expect(await broken.run(args)).toEqual({
      status: 2,
      out: '',
      err: "c.ts:2:10 does not parse: '}' expected.\nNothing was written.",
    });
    expect(broken.snapshot()).toEqual(texts);
  });

  it('writes nothing if a file has changed while it ran, and shows progress when time passes', async () => {
    const busy = project({ 'a.ts': VALID, 'b.ts': VALID });
    let calls = 0;
    const slowly = () => {
      if (++calls === 400) busy.write('b.ts', `${VALID}// edited\n`);
      return calls * 100;
    };
    const { err } = await busy.run(['migrate', '--write'], slowly);
    expect(err).toMatch(/^Reading files: \d+$/m);
    expect(err).toMatch(
      /b\.ts cannot be written: it has changed since it was read\.\nNothing was written\.$/,
    );
    expect(busy.read('a.ts')).toBe(VALID);
  });

  const faulty = project(
    {
      'a.ts': 'export {};',
      'bad/tsconfig.json': '{ "files": [',
      'solution.json': '{ "files": [], "references": [{ "path": "tsconfig.json" }] }',
      'notes/a.txt': '',
    },
    { lib: ['es5'] },
  );

  it.each([
    [[], 'Name a command.'],
    [['convert'], 'There is no command "convert".'],
    [['check', '--force'], "Unknown option '--force'"],
    [['check', '--write'], 'check takes --fix, not --write.'],
    [['check', 'src'], 'check takes no paths.'],
    [['check', '-p', 'notes'], 'notes/tsconfig.json does not exist.'],
    [['migrate', '-p', 'bad'], 'bad/tsconfig.json cannot be read: '],
    [['migrate', '-p', 'solution.json'], 'Name one of its references with -p: tsconfig.json.'],
    [['migrate', 'nowhere'], 'nowhere does not exist.'],
    [['migrate', 'notes'], 'notes holds no source file of tsconfig.json.'],
  ])('refuses %j with a message and status 2', async (args, message) => {
    expect(await faulty.run(args)).toMatchObject({
      status: 2,
      out: '',
      err: expect.stringContaining(message),
    });
  });

  it('prints its usage when asked', async () => {
    expect(await faulty.run(['--help'])).toMatchObject({
      status: 0,
      out: expect.stringContaining('strict-mapper migrate [paths…]'),
    });
  });
});

it('names what a subclass, a transformed null and a stricter pipe on one route come to', async () => {
  const app = project({
    'a.ts': `import { Body, Post, UsePipes, ValidationPipe } from '@nestjs/common';
import { Transform, Type } from 'class-transformer';
import { IsInt, IsOptional } from 'class-validator';
export class Account { @IsInt() id: number; }
export class Admin extends Account { @IsInt() level: number; }
export class Team {
  @IsOptional() @Type(() => Account) owner?: Account;
  @IsOptional() @Transform(({ value }) => Number(value)) @IsInt() size?: number;
}
export class Routes {
  @Post() @UsePipes(new ValidationPipe({ whitelist: true, forbidNonWhitelisted: true })) add(@Body() team: Team) {}
}
export const everywhere = new ValidationPipe({ transform: true });
`,
  });
  const { out } = await app.run(['migrate']);
  expect(out).toMatch(/without the fields that a subclass adds.*\(Team\)/);
  expect(out).toMatch(/null stays null.*\(Team\)/);
  expect(out).toMatch(/^ +unknown: 'strip',$/m);
  expect(out).toMatch(/a\.ts:11:\d+ It refused unknown keys/);
});

it('keeps our rule apart from an inherited one of class-validator that has its name', async () => {
  const app = project({
    'base.ts': withImports("export class Base { @MinLength(3, { message: '$value is short' }) a: string; }"),
    'child.ts': withImports(
      "import { Base } from './base';\nexport class Child extends Base { a = 'abc'; @MinLength(2) b: string; }",
    ),
  });
  await app.run(['migrate', '--write']);
  const text = app.read('child.ts');
  expect(text).toMatch(/import \{[^}]*\bMinLength as StrictMinLength\b[^}]*\} from 'strict-mapper'/);
  expect(text).toContain('@validatedBy(MinLength(3, ');
  expect(text).toContain('@StrictMinLength(2) b');
});

it('says what a sealed app needs for a class that keeps its Mongoose schema', async () => {
  const stored = `import { Prop, Schema } from '@nestjs/mongoose';\n@Schema() ${one('@Prop() @IsString() a: string;')}`;
  const summaryOf = async (code: string) =>
    (await project({ 'a.ts': withImports(code) }).run(['migrate'])).out;
  expect(await summaryOf(stored)).toContain('tie each schema to its class with mappedBy');
  expect(await summaryOf(one('@IsString() a: string;'))).not.toContain('mappedBy');
});
