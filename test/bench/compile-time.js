// Gives the CPU time of one run of tsc. Usage: compile-time.js <ours|theirs> <models>. The project is written to build/.
import assert from 'node:assert/strict';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { cpuTime } from './measure.js';

const [side, count] = [process.argv[2], Number(process.argv[3])];
const ROOT = new URL('../../', import.meta.url);
const folder = fileURLToPath(new URL(`build/compile-time-${side}`, ROOT));

/** Ten fields, each with our decorators and with those that check the same under class-validator. */
const fieldsOf = (next, related) => [
  ['id!: string', '@Uuid()', '@IsUUID()'],
  ['name!: string', '@MinLength(1) @MaxLength(80)', '@IsString() @MinLength(1) @MaxLength(80)'],
  ['email!: string', '@Email()', '@IsEmail()'],
  ['note?: string', '@Field() @Optional()', '@IsString() @IsOptional()'],
  ['status!: Status', '@Enum(Status)', '@IsEnum(Status)'],
  ['count!: number', '@Field(t.int) @Min(0)', '@IsInt() @Min(0)'],
  ['createdAt!: Date', '@Field()', '@IsDate() @Type(() => Date)'],
  ['tags!: string[]', '@Field([String])', '@IsArray() @IsString({ each: true })'],
  [
    `next?: ${next}`,
    `@Field(() => ${next}) @Optional()`,
    `@ValidateNested() @Type(() => ${next}) @IsOptional()`,
  ],
  [
    `related!: ${related}[]`,
    `@Field([() => ${related}])`,
    `@IsArray() @ValidateNested({ each: true }) @Type(() => ${related})`,
  ],
];

const IMPORTS = {
  ours: "import { Email, Enum, Field, MaxLength, Min, MinLength, Optional, t, Uuid } from 'strict-mapper';",
  theirs: `import { Type } from 'class-transformer';
import { IsArray, IsDate, IsEmail, IsEnum, IsInt, IsOptional, IsString, IsUUID, MaxLength, Min, MinLength, ValidateNested } from 'class-validator';`,
};

function sourceOf(index) {
  const others = [index + 1, index * 7 + 3].map((other) => `Model${other % count}`);
  const imported = [...new Set(others)].filter((name) => name !== `Model${index}`);
  return [
    IMPORTS[side],
    ...imported.map((name) => `import { ${name} } from './${name}.js';`),
    "export enum Status { New = 'new', Active = 'active', Closed = 'closed' }",
    `export class Model${index} {`,
    ...fieldsOf(...others).map(([field, ours, theirs]) => `  ${{ ours, theirs }[side]} ${field};`),
    '}',
  ].join('\n');
}

mkdirSync(folder, { recursive: true });
const files = Array.from({ length: count }, (_, index) => `${folder}/Model${index}.ts`);
files.forEach((file, index) => writeFileSync(file, sourceOf(index)));

// The compiler is the one that the package is built with, and the options are those of a new Nest project.
const ts = createRequire(ROOT)('typescript');
const began = cpuTime();
const program = ts.createProgram(files, {
  module: ts.ModuleKind.NodeNext,
  target: ts.ScriptTarget.ES2023,
  types: ['node'],
  strict: true,
  skipLibCheck: true,
  declaration: true,
  sourceMap: true,
  experimentalDecorators: true,
  emitDecoratorMetadata: true,
  rootDir: folder,
  outDir: `${folder}/out`,
});
const errors = [
  ...ts.getPreEmitDiagnostics(program),
  ...program.emit(undefined, () => undefined).diagnostics,
];
const elapsed = cpuTime() - began;
rmSync(folder, { recursive: true });
assert.deepEqual(
  errors.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, ' ')),
  [],
);
console.log(JSON.stringify(elapsed));
