import { project, withImports } from '../support/cli-project.js';

const one = (members: string) => `export class A { ${members} }`;

const WRAPPERS = `const read = <T>(type: new () => T) => plainToInstance(type, {});\nfunction load<T>(given: { type: new () => T }) { return read(given.type); }`;

/** What the sentence is about, the code, and a part of what it becomes. */
const CONVERTED: [string, string, string][] = [
  [
    'a transform that it does not know',
    one('@IsString() a: string; @Transform(({ value }) => value * 2) x: number;'),
    '{ @Field() a: string; @borrow(Transform(({ value }) => value * 2)) x',
  ],
  [
    'a transform that reads the object',
    one('@Transform(({ value, obj }) => value.trim(obj)) @IsString() x: string;'),
    '@borrow(Transform(',
  ],
  [
    'a transform that calls its own isString',
    `const isString = (_: unknown) => false;\n${one('@Transform(({ value }) => (isString(value) ? value.trim() : value)) @IsString() x: string;')}`,
    '@borrow(Transform(',
  ],
  [
    'validation groups',
    one("@IsString({ groups: ['a'] }) x: string;"),
    "@borrow(IsString({ groups: ['a'] })) x",
  ],
  [
    'options that are made at run time',
    `declare const make: () => object;\n${one('@ApiProperty(make()) x: string;')}`,
    '@borrow(ApiProperty(make())) x',
  ],
  ['versions', one('@Expose({ since: 2 }) x: string;'), '@borrow(Expose({ since: 2 })) x'],
  [
    'a composed decorator',
    `const Name = () => applyDecorators(IsOptional(), IsString());\n${one('@Name() x: string;')}`,
    '{ @borrow(Name()) x',
  ],
  [
    'a decorator that the compiler cannot find',
    `import { Secret } from 'nowhere';\n${one('@Secret() @IsString() x: string;')}`,
    '@borrow(Secret(), IsString()) x',
  ],
  [
    'a custom rule that alone decides about absence',
    `class Rule { validate() { return true; } }\n${one('@Validate(Rule) x?: string;')}`,
    '@borrow(Validate(Rule)) x',
  ],
  ['a rule for strings on a list', one('@IsString() x: string[];'), '@borrow(IsString()) x'],
  [
    'rules that contradict each other',
    one('@IsString() @Min(1) x: string;'),
    '@borrow(IsString(), Min(1)) x',
  ],
  ['a required value of no type', one('@IsNotEmpty() x: any;'), '@borrow(IsNotEmpty()) x'],
  ['a list that no rule checks', one('@IsOptional() x: [];'), '{ @Field(t.unknown) @Optional() x'],
  [
    'a string whose type lists its values',
    one("@IsString() x: 'on' | 'off';"),
    '{ @Field(String as TypeLike) x',
  ],
  [
    'a nested class that is declared as an interface',
    `${one('@IsString() x: string;')}\nexport class B { @IsObject() @ValidateNested() @Type(() => A) a: { x: string }; }`,
    '{ @Field(A as TypeLike) a',
  ],
  [
    'a rule that the others imply',
    one('@IsNumber({ maxDecimalPlaces: 0 }) @IsInt() x: number;'),
    '{ @Field(t.int) x',
  ],
  [
    'a transform that throws on null, where null is refused',
    one('@Transform(({ value }) => value.trim()) @IsString() x: string;'),
    '{ @Trim() x',
  ],
  [
    'a transform that makes 0 of null',
    one('@Transform(({ value }) => Number(value)) @IsInt() x: number;'),
    '{ @borrow(Transform(',
  ],
  [
    'that transform in a query, which holds no null',
    `${one('@Transform(({ value }) => Number(value)) @IsInt() x: number;')}\nclass C { run(@Query() a: A) {} }`,
    '{ @Field(t.int) x',
  ],
  [
    'a class that only the request object holds, which no pipe reads',
    `import { Req } from '@nestjs/common';\n${one('@ApiProperty() x: string;')}\nclass C { run(@Req() request: { user: A }, @Body() rest: Partial<A>) {} }`,
    'export class A { @Field() x',
  ],
  [
    'a class whose static method may make one',
    `${one('@IsString() x: string; static make() { return new this(); }')}\nA.make();`,
    '@borrow() export class A',
  ],
  [
    'a message that would come to stand for another rule',
    one("@IsNotEmpty({ message: 'is needed' }) @IsNumber() x: number;"),
    '{ @borrow(IsNotEmpty(',
  ],
  [
    "the message of a field's type",
    one("@IsNumber({}, { message: 'no number' }) @IsOptional() x?: number;"),
    "{ @Field({ message: 'no number' }) @Optional() x",
  ],
  ['an optional string', one('@IsOptional() @IsString() x?: string;'), '{ @Optional() x'],
  ['a getter that is not exposed', one('@ApiProperty() get x() { return 1; }'), '@Ignore() get x'],
  ['an exposed method', one('@Expose() x() { return 1; }'), '@borrow() export class A { @Expose() x()'],
  [
    'properties of a constructor',
    one('@IsString() x: string; constructor(public y: string) {}'),
    '@borrow() export class A { @Field() x',
  ],
  [
    'an undecorated property',
    one('@IsString() x: string; y: string;'),
    '@borrow() export class A { @Field() x: string; y',
  ],
  ['a generic class', 'export class A<T> { @ApiProperty() x: T[]; }', '@borrow(ApiProperty()) x'],
  ['a class that hides everything', '@Exclude() export class A {}', '@borrow(Exclude()) export class A'],
  [
    'a mixin that is out of sight',
    'declare function mix(): new () => object;\nexport class A extends mix() { @IsString() x: string; }',
    '@borrow() export class A extends mix() { @Field() x',
  ],
  [
    'a class that the project validates itself',
    `${one('@IsString() x: string;')}\nvalidateSync(new A());`,
    '@borrow() export class A',
  ],
  [
    'a class that reaches class-transformer through two functions',
    `${one('@IsString() x: string;')}\n${WRAPPERS}\nload({ type: A });`,
    '@borrow() export class A',
  ],
  [
    'the items of a ParseArrayPipe',
    `${one('@IsString() x: string;')}\nnew ParseArrayPipe({ items: A });`,
    '@borrow() export class A',
  ],
  [
    "a class that a route's own pipe reads",
    `${one('@IsString() x: string;')}\nclass C { run(@Body(new ValidationPipe({ whitelist: true })) a: A) {} }`,
    '@borrow() export class A',
  ],
  [
    'an argument that its route sends back',
    `${one('@IsString() x: string;')}\nclass C { @ApiOkResponse() run(@Body() a: A) { return a; } }`,
    '@borrow() export class A',
  ],
  [
    'a class that a request holds with no @ValidateNested',
    `${one('@ApiProperty() x: string;')}\nexport class B { @IsObject() @Type(() => A) a: A; }\nclass C { run(@Body() b: B) {} }`,
    'export class A { @Field() x',
  ],
  [
    'a property that would not compile',
    one('@IsIn([{ a: 1 }]) x: object; @IsString() y: string;'),
    '{ @borrow(IsIn([{ a: 1 }])) x: object; @Field() y',
  ],
  [
    'a class that a borrowed decorator leads into',
    `${one('@IsString() x: string;')}\nexport class B { @Transform(() => 1) @Type(() => A) a: A; }`,
    '@borrow() export class A',
  ],
  [
    'a base whose properties a subclass hides',
    `${one('@ApiProperty() x: string;')}\n@Exclude() export class B extends A {}`,
    '{ @borrow(ApiProperty()) x',
  ],
];

/** What the sentence is about, the code, and why it is left. */
const LEFT: [string, string, string][] = [
  ['a getter that is only validated', one('@IsString() get x() { return 1; }'), 'validates the getter x'],
  [
    'a class with decorators of both kinds',
    one('@Field() @IsString() x: string;'),
    'has decorators of both kinds',
  ],
  [
    'what derives from a class that stays',
    `${one('@Field() @IsString() x: string;')}\nexport class B extends PartialType(A) { @IsString() y: string; }`,
    'B derives from A, which stays',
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

\t@ApiProperty({
\t\tdescription: "when"
\t})
\t@IsOptional() // may wait
\t@IsString()
\tdue?: Date
}
`;

const TIDIED = `// Licence header.

import { ApiProperty, ApiTags } from "@nestjs/swagger"
import {
\t// rules
\tIsIBAN,
\tIsOptional,
\tIsString,
\tMinLength
} from "class-validator"
import { Enum, Field, Optional, ReadOnly } from "strict-mapper"
import { borrow, validatedBy } from "strict-mapper/class-transformer"

/** A payment. */
@ApiTags("payments")
export class Payment {
\t/** Who pays. */
\t// shown in the docs
\t/* the type */
\t@Field({
\t\tdescription: "it's \\"quoted\\" \${and} */ \`odd\`",
\t\tschema: { default: "x", required: true },
\t})
\t// any text
\t@validatedBy(MinLength(2, { message: "$property is short" }))
\t@Optional()
\tname?: string

\t@Field({ schema: { hidden: true } }) @validatedBy(IsIBAN()) account: string // where from

\t@Enum(["café", "b"]) @ReadOnly() kind: "café" | "b"

\t@borrow(
\t\tApiProperty({
\t\t\tdescription: "when"
\t\t}),
\t\tIsOptional(),
\t\tIsString(),
\t)
\t// may wait
\tdue?: Date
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
  ...Object.fromEntries(CONVERTED.map(([, code], index) => [`case${index}.ts`, withImports(code)])),
  ...Object.fromEntries(Object.values(SAVED).map((save, index) => [`saved${index}.ts`, save(TIDY)])),
  'mixed.ts': withImports(
    `const t = 1;\n${one('@IsInt() @Min(t) x: number;')}\nexport class B { @Min(1) @Transform(() => 1) y: number; }`,
  ),
  'late.ts': withImports(
    `@ApiSchema({ name: 'First' })\n${one('@ApiProperty() x: string; @ApiPropertyOptional({ type: () => B }) b?: B;')}\nexport class B { @ApiProperty({ enum: ['s', 'm'], enumName: 'Size' }) size: 's' | 'm'; }`,
  ),
  'user.ts': withImports("export class User { @Expose({ groups: ['me'] }) email: string; }"),
  'users.ts': withImports(`import type { User } from './user';
export class Users {
  @SerializeOptions({ groups: ['me'] }) async one(): Promise<User | null> { return null; }
  @SerializeOptions({ groups: ['me'] }) page(): { rows: User[] } { return { rows: [] }; }
}
new ValidationPipe({ whitelist: true, errorHttpStatusCode: 422, skipMissingProperties: true });`),
});
const { status } = await app.run(['migrate', '--write']);

describe('migrate', () => {
  it.each(CONVERTED.map(([what, , part], index) => [what, `case${index}.ts`, part]))(
    'converts %s',
    (_, file, part) => {
      expect(app.read(file).replace(/(?<=@borrow\(\))\n/g, ' ')).toContain(part);
    },
  );

  it.each(LEFT)('leaves %s untouched, and says why', async (_, code, why) => {
    const left = project({ 'a.ts': withImports(code) });
    const { status, out } = await left.run(['migrate', '--write']);
    left.expectLeft('a.ts', out, why);
    expect(status).toBe(0);
  });

  it.each(Object.keys(SAVED).map((name, index) => [name, index]))(
    'keeps the comments, text and layout of a file saved with %s',
    (name, index) => {
      expect(app.bytes(`saved${index}.ts`).toString('latin1')).toBe(SAVED[name]!(TIDIED).toString('latin1'));
    },
  );

  it('imports under another name what the file already uses', () => {
    expect(app.read('mixed.ts')).toContain(
      "import { Field, Min as StrictMin, t as strictT } from 'strict-mapper';",
    );
    expect(app.read('mixed.ts')).toContain('@Field(strictT.int) @StrictMin(t) x');
  });

  it('defers a class that is declared later, and keeps the names in OpenAPI', () => {
    expect(app.read('late.ts')).toContain(
      "@Describe({ name: 'First' })\nexport class A { @Field() x: string; @Field(() => B) @Optional() b?: B; }",
    );
    expect(app.read('late.ts')).toContain("@Enum(['s', 'm'], { name: 'Size' }) size");
  });

  it('keeps @SerializeOptions, and marks only the classes that it reaches', () => {
    expect(app.read('users.ts')).toContain("@SerializeOptions({ groups: ['me'] }) async one()");
    expect(app.read('user.ts')).toMatch(
      /@borrow\(\)\s+export class User \{ @Views\('me'\) @ReadOnly\(\) email/,
    );
    expect(app.read('late.ts')).not.toMatch(/@borrow\(\)\s+export class B/);
  });

  it('says each cause of borrowing once, and ends with the differences and the counts', async () => {
    const small = project({
      'a.ts': withImports(
        one(
          '@IsOptional() @IsInt() a?: number; @IsString() @IsIBAN() b: string; @IsOptional() @IsDateString() c: Date; @IsDateString() d: Date; @IsString() @IsNotEmpty() e: string;',
        ),
      ),
    });
    const summary = (await small.run(['migrate'])).out;
    expect(summary).toContain(
      'The rules were followed. (A.c, A.d)\n- A rule has no equal, and runs in @validatedBy. (A.b)',
    );
    expect(summary).toMatch(/Differences that remain on purpose:[^]*An integer must be a safe one\. \(A\)/);
    expect(summary.split('\n').slice(-3)).toEqual([
      'Nothing is borrowed by 2 of 5 properties.',
      'Decorators: 9 before, 7 after, with a bare @borrow() on 0 classes.',
      'Would convert 1 of 1 class, in 1 file. Add --write to do it.',
    ]);
    expect(status).toBe(0);
  });

  it('changes nothing on a second run', async () => {
    const texts = app.snapshot();
    expect((await app.run(['migrate', '--write'])).out).toBe('Found no class to convert.');
    expect(app.snapshot()).toEqual(texts);
  });

  it('shows a diff of the given paths, writes nothing, and leaves a subclass outside them', async () => {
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
    expect(shown).toMatch(/\+@borrow\(\)\s+\+?export class B/);
    expect(shown).toMatch(/Would convert 2 of 2 classes, in 2 files\. Add --write to do it\.$/);
    expect(small.snapshot()).toEqual(texts);
  });

  it('borrows for a property that an option may hide, in the classes that the option reaches', async () => {
    const strict = project({
      'a.ts': withImports(`${one('@Expose() x: string; @ApiProperty() secret: string;')}
export class B { @ApiProperty() open: string; }
class C { @SerializeOptions({ type: A, excludeExtraneousValues: true }) run() {} }`),
    });
    await strict.run(['migrate', '--write']);
    expect(strict.read('a.ts')).toContain(
      '@borrow(ApiProperty()) secret: string; }\nexport class B { @Field() open',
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

  it('lists every option in its usage', async () => {
    const { out } = await faulty.run(['--help']);
    const options = 'fix all skip write project storage uri collection upgrade options json help'.split(' ');
    expect(options.filter((name) => !out.includes(`--${name}`))).toEqual([]);
  });

  it('prints its usage when asked', async () => {
    expect(await faulty.run(['--help'])).toMatchObject({
      status: 0,
      out: expect.stringContaining('strict-mapper migrate [paths…]'),
    });
  });
});

it('names the nested values that lose the fields of a subclass', async () => {
  const app = project({
    'a.ts': withImports(`export class Account { @ApiProperty() id: number; }
export class Admin extends Account { @ApiProperty() level: number; }
export class Page { @ApiProperty() owner: Account; }`),
  });
  const { out } = await app.run(['migrate']);
  expect(out).toMatch(/without the fields that a subclass adds.*\(Page\)/);
});

it('keeps our rule apart from an inherited one of class-validator that has its name', async () => {
  const app = project({
    'base.ts': withImports("export class Base { @MinLength(3, { message: '$value is short' }) a: string; }"),
    'child.ts': withImports(
      "import { Base } from './base';\nexport class Child extends Base { @IsOptional() a: string; @MinLength(2) b: string; }",
    ),
  });
  await app.run(['migrate', '--write']);
  const text = app.read('child.ts');
  expect(text).toMatch(/import \{[^}]*\bMinLength as StrictMinLength\b[^}]*\} from 'strict-mapper'/);
  expect(text).toContain('@validatedBy(MinLength(3, ');
  expect(text).toContain('@StrictMinLength(2) b');
});

it('imports what an inherited decorator names, and leaves the class if that is not exported', async () => {
  const app = project({
    'shared/limits.ts': 'export const LEAST = 2;',
    'shared/base.ts': withImports(`import { LEAST } from './limits';
export const MOST = 9;
const OWN = 1;
export class Base { @Length(LEAST, MOST) a: string; @Min(OWN) b: number; }`),
    'child.ts': withImports(`import { Base } from './shared/base';
export class Child extends Base { @IsOptional() a: string; }
export class Other extends Base { @IsOptional() b: number; }`),
  });
  const [base, child] = [app.read('shared/base.ts'), app.read('child.ts')];
  const { out } = await app.run(['migrate', '--write']);
  expect(app.read('child.ts')).toContain("import { MOST, Base } from './shared/base';");
  expect(app.read('child.ts')).toContain("import { LEAST } from './shared/limits';");
  expect(app.read('child.ts')).toContain('{ @Optional() @MinLength(LEAST) @MaxLength(MOST) a');
  expect(out).toContain('Other inherits a @Min that uses a name which its file does not export');
  expect(out).toContain('Export that name before you run migrate --write, or undo that run first');

  const advised = project({
    'shared/limits.ts': app.read('shared/limits.ts'),
    'shared/base.ts': base.replace('const OWN', 'export const OWN'),
    'child.ts': child,
  });
  expect((await advised.run(['migrate'])).out).toContain('Would convert 3 of 3 classes');
});

it('puts new imports above the first statement that is no import', async () => {
  const dto = 'export class A { @IsString() a: string; @IsIBAN() b: string; }';
  const rules = "import { IsIBAN, IsString } from 'class-validator';";
  const files = {
    'after.ts': `${rules}\n${dto}\nimport { x } from './x';\nexport const y = x;\n`,
    'joined.ts': `${rules}\n${dto}\nimport { Field, t } from 'strict-mapper';\nexport const y = [Field, t];\n`,
    'vacated.ts': `'use strict';\nexport class A { @IsString() a: string; }\n${rules}\n`,
    'headless.ts': `${dto}\n${rules}\nnew A();\n`,
  };
  const app = project({ ...files, 'x.ts': 'export const x = 1;' });
  await app.run(['migrate', '--write']);
  for (const name of Object.keys(files)) {
    const [head] = app.read(name).split(/(?:@borrow\(\)\s+)?export class/);
    expect(head).toMatch(/import \{ Field\b.*'strict-mapper';/);
    if (name !== 'vacated.ts') expect(head).toMatch(/validatedBy \} from/);
  }
  expect(app.read('vacated.ts')).toMatch(/^'use strict';/);
});

it('borrows a guarded conversion to a number where class-transformer reads the class', async () => {
  const member = '@Transform(({ value }) => (value ? Number(value) : value)) @IsInt() x: number;';
  const app = project({
    'a.ts': withImports(`${one(member)}\nexport class B { ${member} }\nplainToInstance(A, {});`),
  });
  await app.run(['migrate', '--write']);
  expect(app.read('a.ts')).toContain('class A { @borrow(Transform(');
  expect(app.read('a.ts')).toMatch(/class B \{.*@Coerce\(\)/);
});

it('names each field that is hidden from now on, unless a global serializer hid it', async () => {
  const code = `export class A {
  @Exclude() a: string;
  @Exclude({ toPlainOnly: true }) b: string;
  @Expose({ groups: ['admin'] }) c: string;
  @Exclude({ toClassOnly: true }) shown: string;
}
@Exclude() export class B { @Expose() shown: string; d: string; }`;
  const summaryOf = async (text: string) => (await project({ 'a.ts': text }).run(['migrate'])).out;
  expect(await summaryOf(withImports(code))).toMatch(/from now on.*:\n- A\.a\n- A\.b\n- A\.c\n- B\.d\n\n/);
  expect(await summaryOf(withImports(`${code}\nplainToInstance(A, {});`))).toContain(
    'groups:\n- A.b\n- B.d\n\n',
  );
  const imports = `import { ClassSerializerInterceptor, UseInterceptors } from '@nestjs/common';
import { Prop } from '@nestjs/mongoose';`;
  const onRoute = `${imports}\n${code}\n@UseInterceptors(ClassSerializerInterceptor) class C {}`;
  expect(await summaryOf(withImports(onRoute))).toContain('groups:\n- A.a\n- A.b\n- A.c\n- B.d\n\n');
  const everywhere = `${imports}\n${code}\nexport class User { @Prop() @Exclude() hash: string; }
declare const app: any;\napp.useGlobalInterceptors(new ClassSerializerInterceptor(app));`;
  expect(await summaryOf(withImports(everywhere))).toContain('groups:\n- User.hash\n\n');
});
