import 'reflect-metadata';
import { applyDecorators } from '@nestjs/common';
import * as swagger from '@nestjs/swagger';
import * as transformer from 'class-transformer';
import * as validator from 'class-validator';
import fc from 'fast-check';
import * as mapper from 'strict-mapper';
import * as bridge from 'strict-mapper/class-transformer';
import { loader, project, withImports } from '../support/cli-project.js';
import { FULL_RUNS } from '../support/generated-models.js';

const text = fc.oneof(
  fc.string({ maxLength: 6 }),
  fc.constantFrom('', ' ', ' Ab ', 'abc', 'ABC', 'é😀', 'red', 'blue'),
);
const number = fc.oneof(fc.integer({ min: -3, max: 12 }), fc.constantFrom(0.5, 1.25, -0.125));
const among = (...values: unknown[]) => fc.constantFrom(...values);
const listOf = (item: fc.Arbitrary<unknown>) => fc.array(item, { maxLength: 4 });
const line = fc.record({ sku: fc.oneof(text, number), count: number }, { requiredKeys: [] });
const stray = among(null, true, 7, 'x', {}, [], [null]);
const EMAILS = [
  'a@b.co',
  'ü@bücher.de',
  'a.b+c@d.example',
  'a@localhost',
  'a@b',
  'a b@c.de',
  '@c.de',
  'a..b@c.de',
  ' A@B.CO ',
];
const UUIDS = ['3b241101-e2bb-4255-8caf-4136c566a962', '3b241101-e2bb-9255-0caf-4136c566a962', '3b241101'];

/** A property, and values near the edge of what it accepts. One that is marked may refuse values of other types that it once took. */
const PROPERTIES: [string, fc.Arbitrary<unknown>, 'narrower'?][] = [
  ['@IsString() x: string', text],
  ['@IsOptional() @IsString() x?: string', text],
  ['@IsString() x?: string | null', text],
  ["@IsString() x = 'start'", text],
  ["@IsString() @IsNotEmpty() x = ''", text],
  ['@IsString() @IsNotEmpty() @MaxLength(3) x: string', text],
  ['@Length(2, 4) x: string', text],
  ['@Matches(/^[a-c]+$/i) x: string', text],
  ["@Matches('^[a-c]+$', 'i') x: string", text],
  ['@IsEmail() x: string', among(...EMAILS)],
  ['@IsEmail({ require_tld: false }) x: string', among(...EMAILS)],
  ['@IsUUID() x: string', among(...UUIDS)],
  ["@IsUUID('loose') x: string", among(...UUIDS)],
  [
    '@IsUrl() x: string',
    among('example.com', 'https://example.com/a', 'http://localhost', 'ftp://a.de', 'no url'),
  ],
  ['@IsDateString() x: Date', among('2026-03-01', '2026-03-01T10:00:00Z', '2026-13-01')],
  ['@IsNumberString() x: number', among('1', '1.5', 'one')],
  ['@IsInt() @Min(1) @Max(10) x: number', number],
  ['@IsPositive() x: number', number],
  ['@IsNegative() x: number', number],
  ['@IsNumber({ maxDecimalPlaces: 1 }) x: number', number],
  ['@IsInt() @IsDivisibleBy(3) x: number', number],
  ['@IsNumber({ allowNaN: false, maxDecimalPlaces: 0 }) @IsInt() x: number', number],
  ['@IsNumber({ allowNaN: false, maxDecimalPlaces: 0 }) x: number', number],
  ['@IsBoolean() x: boolean', fc.boolean()],
  ['@IsOptional() @IsDate() x?: Date', among('2026-03-01T10:00:00Z', null)],
  ['@IsEnum(Colour) @IsNotEmpty() x: string', text],
  ["@IsIn(['', 'red']) @IsNotEmpty() x: string", text],
  ['@IsArray() @ValidateNested({ each: true }) @Type(() => Line) x: { sku: string }[]', listOf(line)],
  ['@IsObject() @ValidateNested() @Type(() => Line) x: Record<string, unknown>', line],
  ['@ValidateIf(async (_, value) => value !== null) @IsString() x: string | null', text],
  ['@IsOptional() @Transform(({ value }) => Number(value)) @IsInt() x?: number', among('3', 'x', '', null)],
  [
    '@IsOptional() @Transform(({ value }) => (value ? +value : undefined)) @IsInt() x?: number',
    among('3', 'x', 0),
  ],
  [
    '@IsOptional() @Transform(({ value }) => (numeric(value) === value ? undefined : +value)) @Min(2) x?: number',
    among('3', '1', 'x'),
  ],
  ['@IsOptional() @Transform(({ value }) => value?.trim?.()) @MinLength(2) x?: string', text],
  [
    '@IsOptional() @Transform((given) => (isText(given.value) ? given.value?.trim() : given.value ?? undefined)) @MinLength(2) x?: string',
    text,
  ],
  [
    '@Transform(({ value }) => (value == null || !isText(value) ? value : value.trim())) @IsOptional() @MinLength(2) x?: string',
    text,
  ],
  ['@Transform(tidy) @IsNotEmpty() x: string', text],
  ['@IsEnum(Colour) x: Colour', text],
  ["@IsEnum(Colour, { message: 'no colour' }) @IsOptional() x?: Colour", text],
  ['@IsString() x: Colour', text],
  ['@IsIn([1, 2]) @Min(2) x: number', number],
  ["@Equals('abc') x: string", text],
  ["@IsString() @IsNotIn(['abc']) x: string", text],
  ['@IsArray() @IsEnum(Colour, { each: true }) x: Colour[]', listOf(among('red', 'blue', 'green'))],
  [
    '@ArrayNotEmpty() @ArrayMaxSize(3) @ArrayUnique() @IsInt({ each: true }) @Min(0, { each: true }) x: number[]',
    listOf(number),
  ],
  ["@IsArray() @Contains('a', { each: true }) x: string[]", listOf(text)],
  ['@IsArray() x: { any: string }[]', listOf(stray)],
  [
    '@IsObject() x: { any: string }',
    fc.dictionary(among('a', 'b') as fc.Arbitrary<string>, stray, { noNullPrototype: true }),
  ],
  ['@ValidateIf((_, value) => value !== null) @IsString() x: string | null', text],
  ['@ValidateIf((self) => self.x !== undefined) @IsInt() x?: number', number],
  ['@IsString() @IsEven() x: string', text],
  [
    "@Transform(({ value }) => (typeof value === 'string' ? value.trim().toUpperCase() : value)) @Length(2, 3) x: string",
    text,
  ],
  ['@Tidy({ trims: true }) @Length(2, 3) x: string', text],
  ['@Tidy({ trims: false, lowers: true }) @IsOptional() @IsString() x?: string', text],
  ['@Tidy({ cuts: true }) @Length(2, 3) x: string', text],
  ['@Tidy({ trims: true }) @IsDefined() x: string', text],
  ['@Blank() @IsString() x: string', text],
  ['@Transform(({ value }) => tidied(value, { lowers: true })) @Matches(/^[a-c]+$/) x: string', text],
  ['@Transform(tidy) @IsEnum(Colour) x: Colour', among(' RED ', 'blue', 'green')],
  ['@Transform(tidy) @IsMongoId() x: string', among(' 5f1d7f3e9b1e8a3c4d5e6f70 ', '5f1d7f3e')],
  ['@Transform(tidy) @IsEmail() x: string', among(...EMAILS)],
  [
    "@Transform(({ value }) => (typeof value === 'string' ? value.split(',') : value)) @IsArray() @MinLength(2, { each: true }) x: string[]",
    fc.oneof(among('ab,cd', 'ab,c'), listOf(text)),
  ],
  ['@IsObject() @ValidateNested() @Type(() => Line) x: Line', line],
  ['@IsArray() @ValidateNested({ each: true }) @Type(() => Line) x: Line[]', listOf(line)],
  ['@ValidateNested() @Type(() => Line) x: Line', line],
  ['@IsObject() @Type(() => Line) x: Line', line],
  ['@IsNotEmpty() x: string', text, 'narrower'],
  ['@IsNotEmpty() x: string | number', fc.oneof(text, number)],
  ['@IsDefined() x: { any: string }', among({ any: 'a' })],
  ['@IsOptional() @IsArray() x: []', listOf(stray)],
  ['@IsString({ each: true }) x: string[]', fc.oneof(text, listOf(text))],
  ['@IsMongoId() x: string', among('5f1d7f3e9b1e8a3c4d5e6f70', '5f1d7f3e', 'z'.repeat(24))],
  [
    '@IsUrl({ require_protocol: true }) x: string',
    among('example.com', 'https://example.com/a?b=c', 'http://localhost', 'ftp://a.de', 'no url'),
  ],
  ["@IsUUID('4') x: string", among(...UUIDS)],
  ["@IsString({ groups: ['a'] }) @MaxLength(3, { always: true }) x: string", text],
  ["@Matches(/a/) x = ''", text],
  ["@IsIn(['red', null]) x: string", text],
  ['@Name() x?: string', text],
  ['@Transform(({ value }) => double(value)) @IsInt() @Max(9) x: number', number],
  ["@Transform(({ value }) => value === 'true') @IsBoolean() x: boolean", among('true', 'false', '1', 'no')],
  ['@Transform(({ value, obj }) => value ?? obj.isStray) @Expose() @IsString() x: string', text],
  ['@Type(() => Number) @IsInt() @Min(1) x: number', among('3', '0', 'x', 3, '1.5'), 'narrower'],
  ['@Transform(({ value }) => numeric(value)) @IsInt() x: number', among('3', '-1', 'x', 3, '1.5')],
  [
    "@Type(() => Date) @MinDate(new Date('2026-01-01')) x: Date",
    among('2026-03-01', '2026-03-01T10:00', 1.8e12, '2025-03-01T10:00:00Z', 'never'),
  ],
];

const SHARED = `
import { isNumberString } from 'class-validator';
export const isText = (value: unknown) => typeof value === 'string';
export const double = (value: any) => value * 2;
export const numeric = (value: unknown) => (isNumberString(value) ? Number(value) : value);
export const Name = () => applyDecorators(IsOptional(), IsString(), Transform(({ value }) => value?.slice?.(1) ?? value));
export enum Colour { Red = 'red', Blue = 'blue' }
export const tidy = ({ value }: { value: any }) => (typeof value === 'string' ? value.trim().toLowerCase() : value);
export function tidied(value: unknown, options: { trims?: boolean; lowers?: boolean; cuts?: boolean } = {}) {
  if (typeof value !== 'string') return value;
  const { trims = true, lowers } = options;
  let text = value;
  if (trims) text = text.trim();
  if (options.cuts) text = text.slice(1);
  return lowers ? text.toLowerCase() : text;
}
export const Tidy = (options: Parameters<typeof tidied>[1]) => Transform(({ value }) => tidied(value, options));
export const Blank = () => Transform(({ value }) => (typeof value === 'string' ? value.trim() : value === null ? '' : value));
export class Loose { @ApiProperty() @Allow() name: string; @ApiProperty({ type: Number }) @IsOptional() age?: number; @IsInt() pin: number; }
export function IsEven() {
  return (target: object, propertyName: string) =>
    registerDecorator({ target: target.constructor, propertyName, validator: { validate: (value: any) => value?.length % 2 === 0 } });
}
export class Line { @IsString() sku: string; @IsInt() @IsOptional() count?: number; }
${PROPERTIES.map(([property], index) => `export class P${index} { ${property}; }`).join('\n')}`;

const BASE = `
export class Person {
  @IsString() @MinLength(2) name: string;
  @IsOptional() @IsInt() age?: number;
  @IsAlpha() nick: string;
  role: string;
}`;

const FAMILY = `
import { Person } from './base';
export class Adult extends Person { @IsInt() @Min(5) age?: number; }
export class Shy extends Person { @IsOptional() name: string; @IsOptional() nick: string; }
export class Boss extends Person { @IsIn(['abc', 'red']) role: string; }
export class Rename extends PartialType(Person) { @MaxLength(3) name?: string; }
export class Named extends PickType(Person, ['name'] as const) {}
export class Ageless extends OmitType(Person, ['age']) {}
export class Brief extends Person { @MaxLength(3) name: string; }
export class Briefer extends Brief {}
export class Doubled { @Transform(({ value }) => value * 2) @IsInt() age: number; }
export class Small extends Doubled { @Max(5) age: number; }
export class Vague { @IsString() @IsInt() name: string; @IsInt() pin: number; }
export class Plain extends Vague { @MaxLength(3) name: string; }
export class Coded { @IsOptional() @IsInt() pin?: number = 4; @IsString() name: string; }
export class Recoded extends PartialType(Coded) {}
export class Box<T> { @IsDefined() name: T; @IsInt() pin: number; constructor(public role?: string) {} }
export function Pinned<T extends new (...args: any[]) => object>(base: T) {
  class WithPin extends base { @IsInt() pin: number; }
  return WithPin;
}
export class Mixed extends Pinned(Person) {}
@Exclude() export class Closed { @Expose() @IsString() name: string; @IsOptional() @IsInt() pin?: number; }
export class Pin { @IsInt() pin: number; }
export class Locked extends IntersectionType(Named, Pin) {}
export class Company {
  @IsOptional() @IsInt() age?: number;
  @ValidateIf((self) => self.age) @MinLength(2) @IsAlpha() name?: string;
}
export class Card { @IsIn(['card']) kind: string; @IsInt() pin: number; }
export class Cash { @IsIn(['cash']) kind: string; }
export class Till {
  @IsObject() @ValidateNested()
  @Type(() => Cash, { keepDiscriminatorProperty: true, discriminator: { property: 'kind', subTypes: [{ name: 'card', value: Card }, { name: 'cash', value: Cash }] } })
  paid: Card | Cash;
}
export class Search {
  @Transform(({ value }) => (value ? Number(value) : 1)) @IsOptional() @IsInt() page?: number;
  @Transform(({ value }) => value === 'true') @IsBoolean() open = false;
  @Transform(({ value }) => (value ? plainToInstance(Pin, JSON.parse(value)) : undefined)) @IsOptional() @ValidateNested({ each: true }) @Type(() => Pin) pins?: Pin[];
}
export const routes = () => { class Routes { find(@Query() search: Search) { return search; } } return Routes; };`;

const HIDING = `
export class Stored { id: number; @Exclude() internal: string; }
export class Account extends Stored {
  @ApiProperty() name: string;
  @Exclude({ toPlainOnly: true }) password: string;
  @Expose({ groups: ['admin', 'owner'] }) email: string;
  @Expose({ name: 'created_by' }) createdBy: string;
  @Transform(({ value }) => \`/files/\${value}\`, { toPlainOnly: true }) photo: string;
  @Transform(({ value }) => { return value.length; }, { toPlainOnly: true }) motto: string;
  @Expose() get label(): string { return \`#\${this.id}\`; }
  @ApiProperty() get digest(): string { return this.password; }
}
export class Admin extends Account { @ApiProperty() password: string; @ApiProperty() email: string; }
@Exclude()
export class Token { @Expose() name: string; password: string; @Expose({ toClassOnly: true }) email: string; }
export class Login { id: number; @IsString() name: string; #secret: string; @MinLength(2) get password(): string { return this.#secret; } set password(given: string) { this.#secret = given; } }
export class Team { @Type(() => Account) members: Account[]; extra: { lead: Account }; }`;

const CALLS = `
import { instanceToPlain } from 'class-transformer';
export class Part { @Expose() sku: string; cost: number; }
export class Badge {
  @Expose() @ApiProperty() name: string;
  @Expose() @Type(() => Part) parts: Part[];
  @Expose() @Transform(({ obj }) => obj.parts?.length, { toClassOnly: true }) count: number;
  @ApiProperty() password: string;
  internal: string;
  @Expose() shout() { return this.name?.toUpperCase(); }
}
export class Settings { @Type(() => Number) @IsInt() @Min(1) port: number; @IsOptional() @IsString() name?: string; }
export class Server { @IsOptional() @IsString() url?: string; @ValidateIf((self) => !self.url) @IsInt() @Min(1) port: number; }
export const serverFaults = (row: object) => validateSync(plainToInstance(Server, row));
export class Row { toJSON() { return instanceToPlain(this); } }
export class Invoice extends Row { @ApiProperty() total: number; }
export class Ask { @IsInt() total: number; }
export const asking = () => { class Routes { ask(@Query() ask: Ask) { return ask.total; } } return Routes; };
export class Untouched { @ApiProperty() name: string; }
const show = <T>(type: new () => T, row: object) => plainToInstance(type, row, { excludeExtraneousValues: true });
export const badgeOf = (row: object) => show(Badge, row);
export const faultsOf = (row: object) => validateSync(plainToInstance(Settings, row));`;

const app = project(
  Object.fromEntries(
    Object.entries({
      'shared.ts': SHARED,
      'base.ts': BASE,
      'family.ts': FAMILY,
      'hiding.ts': HIDING,
      'calls.ts': CALLS,
      'index.ts': "export * from './bulk';\nexport * from './item';",
      'bulk.ts':
        "import { Item } from './index';\nexport class Bulk { @IsArray() @ValidateNested() @Type(() => Item) items: Item[]; }",
      'item.ts': 'export class Item { @IsInt() count: number; }',
    }).map(([name, code]) => [name, withImports(code)]),
  ),
);
const packages = {
  'class-validator': validator,
  'class-transformer': transformer,
  '@nestjs/swagger': swagger,
  '@nestjs/common': { applyDecorators },
  'strict-mapper': mapper,
  'strict-mapper/class-transformer': bridge,
};
const before = loader(app.snapshot(), packages);
const migration = await app.run(['migrate', '--write']);
const after = loader(app.snapshot(), packages);

const plain = (value: unknown) => JSON.parse(JSON.stringify(value));

/** What a handler got behind a whitelisting ValidationPipe, or undefined for a 400. */
function oldReading(type: any, input: object) {
  const instance = transformer.plainToInstance(type, plain(input)) as object;
  return validator.validateSync(instance, { whitelist: true }).length === 0 ? plain(instance) : undefined;
}

function newReading(type: any, input: object, options = {}) {
  const result = mapper.tryDeserialize(type, input, { nulls: 'optional', ...options });
  return result.ok ? plain(result.value) : undefined;
}

function compare(
  file: string,
  name: string,
  inputs: fc.Arbitrary<object>,
  mayRefuse: (input: any) => boolean = () => false,
) {
  const verdicts = new Set<boolean>();
  fc.assert(
    fc.property(inputs, (input) => {
      const now = newReading(after(file)[name], input);
      verdicts.add(now !== undefined);
      if (now !== undefined || !mayRefuse(input)) expect(now).toEqual(oldReading(before(file)[name], input));
    }),
    FULL_RUNS,
  );
  expect([...verdicts].sort()).toEqual([false, true]);
}

describe('a migrated class', () => {
  it('is made of every class here, and a second run changes nothing', async () => {
    expect(migration.out).not.toContain('Left as they are');
    const texts = app.snapshot();
    expect((await app.run(['migrate', '--write'])).out).toBe('Found no class to convert.');
    expect(app.snapshot()).toEqual(texts);
  });

  it.each(PROPERTIES.map(([code, values, narrower], index) => ({ code, values, narrower, index })))(
    'reads what $code read',
    ({ values, narrower, index }) => {
      const own = values.map((x) => ({ x }));
      const others = fc.oneof(fc.record({ x: stray, isStray: among(true) }), fc.constant({}));
      compare(
        'shared.ts',
        `P${index}`,
        fc.oneof(own, own, others),
        (input) => narrower !== undefined && 'isStray' in input,
      );
    },
  );

  const person = fc.record(
    {
      name: fc.oneof(text, among('ab', null)),
      age: among(1, 7, 0.5, null),
      nick: among('abc', 'Ab', '1', null),
      role: text,
      pin: among(1, 2, '1'),
    },
    { requiredKeys: [] },
  );

  it.each([
    'Adult',
    'Shy',
    'Boss',
    'Rename',
    'Named',
    'Ageless',
    'Locked',
    'Briefer',
    'Small',
    'Plain',
    'Recoded',
    'Box',
    'Mixed',
    'Closed',
  ])('inherits in %s the rules that class-validator gave it', (name) => {
    compare('family.ts', name, person);
  });

  it('lets no null into a partial class that refused it, and names one that now refuses it', async () => {
    const mixed = project({
      'a.ts':
        withImports(`export class Person { @IsString() name: string; @IsOptional() @IsString() nick?: string; }
export class Change extends PartialType(Person, { skipNullProperties: false }) {}
export class Rename extends PartialType(Person) {}`),
    });
    const old = loader(mixed.snapshot(), packages)('a.ts');
    const { out } = await mixed.run(['migrate', '--write']);
    const { Change } = loader(mixed.snapshot(), packages)('a.ts');
    for (const input of [{}, { name: 'a' }, { name: null }, { nick: null }])
      expect(newReading(Change, input, { nulls: 'strict' })).toEqual(oldReading(old.Change, input));
    expect(out).toMatch(/partialOf takes null only under nulls: 'optional'.*\(Rename\)/);
  });

  it("keeps what Swagger's PartialType let past the whitelist, and a null that a transform dropped", async () => {
    const partial = project({
      'a.ts': withImports(`export class Note {
  @Transform(({ value }) => value?.trim()) @IsString() text: string;
  @ApiProperty() by: string;
}
export class Change extends PartialType(Note) {}
export const routes = () => { class Routes { edit(@Body() change: Change) { return change.by; } } return Routes; };`),
    });
    // Swagger 11 makes each documented property optional, and 12 only those with rules.
    const PartialType = (type: any) => {
      const derived = swagger.PartialType(type);
      for (const key of Reflect.getMetadata('swagger/apiModelPropertiesArray', type.prototype))
        validator.IsOptional()(derived.prototype, key.slice(1));
      return derived;
    };
    const older = { ...packages, '@nestjs/swagger': { ...swagger, PartialType } };
    const old = loader(partial.snapshot(), older)('a.ts');
    const { out } = await partial.run(['migrate', '--write']);
    const now = loader(partial.snapshot(), older)('a.ts');
    expect(out).toContain('Change may read by, which has no rule');
    const input = { text: null, by: 'Ada' };
    expect([oldReading(old.Change, input), oldReading(now.Change, input)]).toEqual([
      { by: 'Ada' },
      { by: 'Ada' },
    ]);
    expect(oldReading(now.Note, { text: ' a', by: 'Ada' })).toEqual(
      oldReading(old.Note, { text: ' a', by: 'Ada' }),
    );
  });

  it("keeps what Swagger's PartialType let past the whitelist of a call of validate", async () => {
    const app = project({
      'a.ts': withImports(`export class Note { @IsString() text: string; @ApiProperty() by: string; }
export class Change extends PartialType(Note) {}
export const faults = (change: Change) => validateSync(change, { whitelist: true });`),
    });
    expect((await app.run(['migrate'])).out).toContain('Change may read by, which has no rule');
  });

  it('has plainToInstance run no constructor that it did not, and imports a type in one as a type', async () => {
    const app = project(
      {
        'counts.ts': 'export type Counts = { page: number };',
        'a.ts': withImports(`import { Counts } from './counts';
export class Meta { @ApiProperty() page: number; constructor({ page }: Counts) { this.page = page; } }
export class Page { @ApiProperty({ type: () => Meta }) meta: Meta; }
export const blank = () => new Page();`),
      },
      { isolatedModules: true },
    );
    expect((await app.run(['migrate', '--write'])).out).toContain('Converted 2 of 2 classes');
    expect(app.read('a.ts')).toContain("import { type Counts } from './counts';");
    const { Page } = loader(app.snapshot(), packages)('a.ts');
    expect(transformer.plainToInstance<any, object>(Page, { meta: { page: 1 } }).meta).toStrictEqual({
      page: 1,
    });
    expect((await app.run(['check'])).out).toMatch(/Passed over 1 finding .*\[creator\]/);
  });

  it('writes no @borrow() on a class that inherits it from a mixin', async () => {
    const app = project({
      'a.ts': withImports(`export class Named { @IsString() name: string; }
function WithId<Base extends new (...args: any[]) => object>(base: Base) {
  class Identified extends base { @IsString() id: string; }
  return Identified;
}
export class Stored extends WithId(Named) {}`),
    });
    await app.run(['migrate', '--write']);
    const migrated = app.snapshot();
    expect(app.read('a.ts')).toMatch(/\}\nexport class Stored/);
    const { Stored } = loader(migrated, packages)('a.ts');
    const readings = [{ id: 'a', name: 'b' }, { id: 1, name: 'b' }, { id: 'a' }].map((each) =>
      oldReading(Stored, each),
    );
    expect(readings).toEqual([{ id: 'a', name: 'b' }, undefined, undefined]);
    await app.run(['migrate', '--write']);
    expect(app.snapshot()).toEqual(migrated);
  });

  it("gives the app's own plainToInstance what it gave, and hides what had no @Expose", () => {
    const parts = listOf(fc.record({ sku: text, cost: number }));
    const row = fc.record({ name: text, parts, password: text, internal: text }, { requiredKeys: [] });
    const shown = (load: typeof before, input: object) =>
      plain(transformer.instanceToPlain(load('calls.ts').badgeOf(input)));
    fc.assert(
      fc.property(row, (input) => {
        expect(shown(after, input)).toEqual(shown(before, input));
      }),
      FULL_RUNS,
    );
    expect(app.read('calls.ts')).toContain('\nexport class Untouched { @Field() name');
    expect(app.read('calls.ts')).not.toMatch(/borrow\(\)\s+export class Untouched/);
  });

  it("gives the app's own validateSync the faults that it found", () => {
    const faults = (load: typeof before, row: object) =>
      load('calls.ts')
        .faultsOf(row)
        .map(({ property, constraints }: any) => [property, constraints]);
    for (const row of [{ port: '80' }, { port: '0', name: null }, { port: 'x', name: 1 }, {}])
      expect(faults(after, row)).toEqual(faults(before, row));
  });

  it('has normalisers for a composed transform that only tidies text', () => {
    const code = app.read('shared.ts');
    expect(code).toContain('{ @Trim() @StrictMinLength(2) @StrictMaxLength(3) x');
    expect(code).toContain('{ @Lowercase() @Optional() x');
    expect(code).toContain('{ @Trim() @Lowercase() @Pattern(');
  });

  it('takes any value where Swagger alone gave the type', () => {
    compare('shared.ts', 'Loose', fc.record({ name: stray, age: stray, pin: number }, { requiredKeys: [] }));
    expect(app.read('shared.ts')).not.toMatch(/class Loose .*borrow/);
  });

  it("keeps a condition for the app's own validateSync as @RequiredIf", () => {
    const faults = (load: typeof before, row: object) =>
      load('calls.ts')
        .serverFaults(row)
        .map(({ property, constraints }: any) => [property, constraints]);
    for (const url of [undefined, '', 'db'])
      for (const port of [undefined, null, 0, 80, 'x'])
        expect(faults(after, { url, port })).toEqual(faults(before, { url, port }));
    expect(app.read('calls.ts')).toContain('@RequiredIf((self) => !self.url)');
  });

  it('has @borrow() for a call on `this` only if it inherits that call', () => {
    expect(app.read('calls.ts')).toMatch(/borrow\(\)\s+export class Invoice/);
    expect(app.read('calls.ts')).not.toMatch(/borrow\(\)\s+export class Ask/);
  });

  it('holds an accessor to its rule', () => {
    compare('hiding.ts', 'Login', fc.record({ name: text, password: text }));
  });

  it('applies conditional rules under their condition', () => {
    compare('family.ts', 'Company', person);
  });

  it('picks a subtype by its discriminator', () => {
    compare(
      'family.ts',
      'Till',
      fc.record({
        paid: fc.record({ kind: among('card', 'cash', 'gold'), pin: among(1, 'x') }, { requiredKeys: [] }),
      }),
    );
  });

  it('reads a class that comes through the barrel which exports it too', () => {
    compare('index.ts', 'Bulk', fc.record({ items: listOf(fc.record({ count: number })) }));
  });

  it('reads a query as its transforms did', () => {
    for (const query of [
      { page: '3', open: 'true', pins: '[{"pin":1}]' },
      { page: '', open: 'false' },
      { page: 'x' },
      { page: '1', pins: '[{"pin":"1"}]' },
    ])
      expect(newReading(after('family.ts').Search, query, { from: 'form' })).toEqual(
        oldReading(before('family.ts').Search, query),
      );
  });

  const filling = fc.record(
    {
      id: fc.nat(),
      internal: text,
      name: text,
      password: text,
      email: text,
      createdBy: text,
      photo: text,
      motto: text,
    },
    { requiredKeys: [] },
  );
  const groups = fc.subarray(['admin', 'owner', 'guest']);

  it.each(['Account', 'Admin', 'Token', 'Login', 'Team'])(
    'shows and hides in %s what it did, also under the old serializer',
    (name) => {
      const make = (classes: any, values: object) => {
        const account = Object.assign(new classes.Account(), values);
        return Object.assign(
          new classes[name](),
          name === 'Team' ? { members: [account], extra: { lead: account } } : values,
        );
      };
      fc.assert(
        fc.property(filling, groups, (values, view) => {
          const expected = plain(
            transformer.instanceToPlain(make(before('hiding.ts'), values), { groups: view }),
          );
          const instance = make(after('hiding.ts'), values);
          // Our own writer wants each required field, and leaves out the properties that have no decorator.
          if (Object.keys(values).length === 8)
            expect(expected).toMatchObject(plain(mapper.serialize(instance, { view })));
          expect(plain(transformer.instanceToPlain(instance, { groups: view }))).toEqual(expected);
        }),
        FULL_RUNS,
      );
    },
  );

  it('is made neither optional, nullable nor read-only by check --fix', async () => {
    expect((await app.run(['check', '--fix'])).out).not.toContain('[ignore]');
    const fixed = loader(app.snapshot(), packages);
    const strict =
      fixed('shared.ts')[`P${PROPERTIES.findIndex(([code]) => code === '@IsString() x?: string | null')}`];
    expect([newReading(strict, {}), newReading(strict, { x: null })]).toEqual([undefined, undefined]);
    expect(newReading(fixed('family.ts').Boss, { name: 'Ada', nick: 'a', role: 'red' })).toHaveProperty(
      'role',
      'red',
    );
  });

  it('keeps out of input what groups and @Exclude kept out', () => {
    const input = { name: 'a', password: 'b', email: 'c', internal: 'd', created_by: 'e' };
    expect(newReading(after('hiding.ts').Account, input)).toEqual(
      plain(transformer.plainToInstance(before('hiding.ts').Account, input)),
    );
  });
});
