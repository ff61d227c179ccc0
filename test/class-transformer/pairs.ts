/** Old classes beside their converted forms, and inputs for both. */
import { applyDecorators } from '@nestjs/common';
import { Exclude, Expose, Transform, Type } from 'class-transformer';
import * as cv from 'class-validator';
import fc from 'fast-check';
import * as ours from 'strict-mapper';
import { borrow, validatedBy } from 'strict-mapper/class-transformer';

const { Field, Optional, t } = ours;

@cv.ValidatorConstraint({ name: 'isFree' })
class IsFree {
  validate(value: unknown) {
    return Promise.resolve(value !== 'taken');
  }
  defaultMessage() {
    return '$value is taken';
  }
}
const SameAs = (other: string) =>
  cv.ValidateBy({
    name: 'sameAs',
    constraints: [other],
    validator: {
      validate: (value, args) => value === (args?.object as any)[other],
      defaultMessage: () => '$property must equal $constraint1',
    },
  });
const toNumber = ({ value }: any) => (typeof value === 'string' && value !== '' ? Number(value) : value);
const append = (tail: string) => Transform(({ value }) => (typeof value === 'string' ? value + tail : value));
const Name = () => applyDecorators(cv.IsString(), append('1'), cv.MaxLength(8), append('2'));

class Part {
  @cv.IsInt() @cv.Min(1) size!: number;
  @cv.IsOptional() @cv.IsString() @Exclude({ toPlainOnly: true }) note?: string;
}

/** By property: its decorators, and the type that the compiler would emit. */
const PROPERTIES: Record<string, readonly [() => PropertyDecorator[], unknown]> = {
  page: [() => [cv.IsOptional(), cv.IsInt(), cv.Min(1), Transform(toNumber)], Number],
  name: [() => [Name(), append('3')], String],
  code: [() => [cv.IsOptional(), cv.Validate(IsFree)], String],
  again: [() => [cv.ValidateIf((self) => self.code !== undefined), SameAs('code')], String],
  tags: [
    () => [cv.IsOptional(), cv.IsString({ each: true, message: 'tags hold text' }), cv.ArrayMaxSize(1)],
    Array,
  ],
  part: [() => [cv.ValidateNested(), Type(() => Part)], Part],
  when: [() => [cv.IsOptional(), cv.IsDate(), Type(() => Date)], Date],
  flag: [() => [cv.IsOptional(), cv.IsBoolean()], Boolean],
  from: [
    () => [
      Expose(),
      cv.Allow(),
      Transform(({ obj, key, type }) => `${key} ${type} ${typeof obj.page}`, { toClassOnly: true }),
    ],
    String,
  ],
  shown: [() => [cv.IsOptional(), Transform(() => 'masked', { toPlainOnly: true })], String],
  admin: [() => [cv.IsOptional(), Expose({ groups: ['admin'] })], String],
  role: [() => [Exclude({ toClassOnly: true })], String],
  loose: [() => [append('!')], String],
};

function classOf(wrap: (decorators: PropertyDecorator[]) => any[]): new () => any {
  class Dto {}
  for (const [property, [decorators, type]] of Object.entries(PROPERTIES))
    Reflect.decorate([...wrap(decorators()), Reflect.metadata('design:type', type)], Dto.prototype, property);
  return Dto;
}

const scalar = fc.constantFrom<unknown>(
  null,
  '',
  'a',
  'taken',
  '2',
  '1.5',
  'a long text',
  0,
  1,
  2.5,
  7,
  true,
  '2020-01-02',
);
const junk = fc.oneof(scalar, scalar, fc.array(scalar, { maxLength: 2 }));
/** Mostly one of the good values, so that a fair share of the inputs is accepted. */
const mostly = (...good: unknown[]) => fc.oneof({ weight: 12, arbitrary: fc.constantFrom(...good) }, junk);
const inputs = (shape: Record<string, fc.Arbitrary<unknown>>) =>
  fc.record(shape).map((each) => JSON.parse(JSON.stringify(each)) as Record<string, unknown>);
const rarely = mostly(undefined);

/** Every property borrows all that it had. */
export const BORROWED = {
  Old: classOf((decorators) => decorators),
  New: classOf((decorators) => [borrow(...decorators)]),
  Marked: ours.decorate(
    classOf((decorators) => [borrow(...decorators)]),
    {},
    [borrow()],
  ),
  inputs: inputs({
    page: mostly(undefined, '3', 4),
    name: mostly('ada'),
    code: mostly(undefined, undefined, 'a'),
    again: mostly('a'),
    tags: mostly(undefined, ['a']),
    part: mostly(
      undefined,
      { size: 1 },
      { size: 2, note: 'n' },
      [{ size: 1 }],
      { size: 0 },
      { size: 1, more: 1 },
    ),
    when: mostly(undefined, '2020-01-02T00:00:00Z'),
    flag: mostly(undefined, true, false, 'false'),
    from: rarely,
    shown: mostly(undefined, 'a'),
    admin: mostly(undefined, 'a'),
    role: mostly(undefined, 'root'),
    loose: rarely,
  }),
};

enum Colour {
  red = 'red',
  blue = 'blue',
}
class OldLine {
  @cv.IsInt() @cv.Min(1) @cv.Max(5) count!: number;
}
class OldBase {
  @cv.IsString() @cv.IsNotEmpty() @cv.MaxLength(5) title!: string;
  @cv.IsOptional() @cv.IsString() @append('1') slug?: string;
}
class OldOrder extends OldBase {
  @cv.IsOptional() @cv.IsString() @append('2') declare slug?: string;
  @cv.IsOptional() @cv.IsEmail() email?: string;
  @cv.IsEnum(Colour) colour!: Colour;
  @cv.IsOptional() @cv.IsBoolean() paid?: boolean = false;
  @cv.IsOptional() @cv.IsNumber() @cv.IsPositive() price?: number;
  @cv.IsOptional() @cv.IsArray() @cv.IsString({ each: true }) @cv.ArrayMaxSize(1) notes?: string[];
  @cv.IsOptional() @cv.IsString() @cv.IsIBAN() account?: string;
  @cv.IsOptional() @cv.IsArray() @cv.ValidateNested({ each: true }) @Type(() => OldLine) lines?: OldLine[];
  @cv.IsString() @cv.Matches(/^a/) @Exclude({ toPlainOnly: true }) password!: string;
}

@borrow()
class Line {
  @Field(t.int) @ours.Min(1) @ours.Max(5) count!: number;
}
@borrow()
class Base {
  @Field() @ours.MinLength(1) @ours.MaxLength(5) title!: string;
  @borrow(cv.IsOptional(), cv.IsString(), append('1')) slug?: string;
}
class Order extends Base {
  @borrow(append('1'), cv.IsOptional(), cv.IsString(), append('2')) declare slug?: string;
  @Field(String) @Optional() @ours.Email({ requireDot: true }) email?: string;
  @ours.Enum(Colour) colour!: Colour;
  @Field(Boolean) @Optional() paid?: boolean = false;
  @Field(Number) @Optional() @ours.Min(0, { exclusive: true }) price?: number;
  @Field([String]) @Optional() @ours.MaxLength(1) notes?: string[];
  @Field(String) @Optional() @validatedBy(cv.IsIBAN()) account?: string;
  @Field([Line]) @Optional() lines?: Line[];
  @Field() @ours.Pattern(/^a/) @ours.WriteOnly() password!: string;
}

/** Nearly every property has our decorators. */
export const CONVERTED = {
  Old: OldOrder,
  Marked: Order,
  inputs: inputs({
    title: mostly('tea'),
    slug: mostly(undefined, 's'),
    email: mostly(undefined, 'a@b.co'),
    colour: mostly('red', 'blue'),
    paid: mostly(undefined, true),
    price: mostly(undefined, 2.5),
    notes: mostly(undefined, [], ['a']),
    account: mostly(undefined, 'FR1420041010050500013M02606'),
    lines: fc.constantFrom(
      undefined,
      null,
      [],
      [{ count: 1 }],
      [{ count: 2 }],
      [{ count: 1 }, { count: 9 }],
      [{}],
    ),
    password: mostly('abc', 'abc', 'abc', undefined),
    other: rarely,
  }),
};
