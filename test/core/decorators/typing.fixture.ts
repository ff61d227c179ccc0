import {
  applyPatch,
  Check,
  Combine,
  CreatedAt,
  Creator,
  deserialize,
  Email,
  Enum,
  Field,
  Flatten,
  Index,
  Max,
  MinLength,
  Normalize,
  Nullable,
  omitOf,
  Optional,
  parse,
  partialOf,
  ReadOnly,
  Rest,
  Result,
  StrictUnknown,
  Subtypes,
  t,
  Trim,
  tryDeserialize,
  type FieldDecorator,
  type JsonValue,
  type Ref,
} from 'strict-mapper';

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
const typeOf = <Actual>(_: Actual) => ({
  is: <Expected>(...proof: Same<Actual, Expected> extends true ? [] : [never]) => proof,
});

enum Contact {
  Morning = 'morning',
  Evening = 'evening',
}
declare const untyped: any;
interface Settings {
  theme: string;
}

@StrictUnknown
@Check((user: User) => user.name !== '')
export class User {
  @Field name!: string;
  @Field(String) @Trim @Email() @Optional @Nullable readonly email?: string | null;
  @Field(t.objectId) @ReadOnly({ in: 'json' }) id!: string & { brand: 'id' };
  @Field(Number) private secret!: number;
  @Enum(Contact) @Optional(Contact.Morning) contact!: Contact;
  @Enum(['a', 'b'], { each: true }) @Optional(['a']) letters!: readonly ('a' | 'b')[];
  @Field([String]) @Optional([]) @Email({ each: true }) @MinLength(1) tags!: readonly string[];
  @Field(Date) @Optional(() => new Date()) @Max(new Date()) at!: Date;
  @Field(() => User) @Flatten @Optional() boss?: Ref<User>;
  @Field(t.json) settings!: Settings;
  @Field(t.record(t.json)) loose!: Record<string, unknown>;
  @Field(t.map(String, [t.int])) map!: ReadonlyMap<string, number[]>;
  @Field(t.nullable(String)) @Optional(null) note!: string | null;
  @Field(t.union(String, Number)) @Check((value) => value !== 0) either!: string | number;
  @Combine({ a: String, b: t.int }, ({ a, b }) => a.repeat(b))
  @Normalize((text: string) => text.trim())
  joined!: string;
  @Rest rest!: Record<string, JsonValue>;
  @Field(Number) get size(): number {
    return this.secret;
  }
}

@Subtypes(() => ({ page: Page }), { tag: 'type' })
export abstract class Base {}

export class Page<T> extends Base {
  @Field([t.param(0)]) rows!: T[];
  @Field(t.param(0)) @Optional() first?: T;
  @Field(t.record(t.param(0))) named!: Record<string, T>;
}

@Creator((fields: { cents: number }) => new Money(fields.cents))
export class Money {
  @Field(t.int) readonly cents: number;
  private constructor(cents: number) {
    this.cents = cents;
  }
}

@Index({ list: 1, data: -1 }, { unique: true })
@Index({ name: 'text' })
export class Wider<T> {
  @CreatedAt @Index({ name: 'by age' }) at!: Date;
  @Field(t.ref(() => User)) @Index owner!: string | User;
  @Field(t.unknown) @Index() anything!: unknown;
  @Enum(['a', 'b'], { each: true }) list!: string[];
  @Enum(['a', 'b'], { each: true }) set!: Set<string>;
  @Field(Buffer) data!: Buffer;
  @Check((value: T) => value !== null) any!: T;
  @Field() plain!: T;
  @Field(t.json) json!: T;
  @Field(untyped) unchecked!: number;
  @Field(() => untyped) later!: number;
  @Field([untyped]) several!: number[];
  @Field(() => String) text!: string;
  @Field([() => Money]) prices!: readonly Money[];
  @Field([Money], { description: 'Paid' }) payments?: Money[];
  @Field(() => [Money]) refunds!: Money[];
  @Field([Date]) dates!: Date[];
  @Field(Boolean) flag!: true;
  @Field(String) loose!: any;
}

export const decorators: FieldDecorator<string>[] = [Field(), Field(String), Trim(), Optional()];

export class Wrong {
  // @ts-expect-error an enum of strings on a list of numbers
  @Enum(['a'], { each: true }) numbers!: number[];
  // @ts-expect-error a string type on a number
  @Field(String) age!: number;
  // @ts-expect-error an item type on a list
  @Field(String) list!: string[];
  // @ts-expect-error the wrong item type
  @Field([Number]) texts!: string[];
  // @ts-expect-error the wrong class
  @Field(() => Money) user!: User;
  // @ts-expect-error the wrong class in a list
  @Field([() => Money]) users!: User[];
  // @ts-expect-error a list type on one model
  @Field([Money]) price!: Money;
  // @ts-expect-error a model type on a list
  @Field(() => Money) prices!: Money[];
  // @ts-expect-error the wrong type behind a thunk
  @Field(() => String) later!: number;
  // @ts-expect-error the wrong enum
  @Enum(['x']) contact!: Contact;
  // @ts-expect-error a default of the wrong type
  @Optional('none') count!: number;
  // @ts-expect-error a text rule on a number
  @Email() phone!: number;
  // @ts-expect-error the same, bare
  @Trim height!: number;
  // @ts-expect-error a check for another type
  @Check((value: Date) => value.getTime() > 0) name!: string;
  // @ts-expect-error the wrong type on a getter
  @Field(Date) get total(): number {
    return 1;
  }
}

typeOf(deserialize([User], [])).is<User[]>();
typeOf(deserialize([[() => Money]], [])).is<Money[][]>();
typeOf(deserialize(Base, {})).is<Base>();
typeOf(deserialize(Date, '')).is<Date>();
typeOf(parse(t.map(BigInt, t.set(Boolean)), '')).is<Map<bigint, Set<boolean>>>();
typeOf(deserialize(t.tuple(String, t.rest(Boolean), t.int), [])).is<[string, ...boolean[], number]>();
typeOf(deserialize(t.union(t.literal('a'), t.enum(Contact), t.nullable(Number)), 1)).is<
  'a' | Contact | number | null
>();
typeOf(deserialize(t.tagged({ a: User, b: Money }, { tag: 'type' }), {})).is<User | Money>();
typeOf(deserialize(t.generic(Page<User>, User), {})).is<Page<User>>();
typeOf(
  deserialize(t.codec(String, { decode: (text) => new URL(text), encode: (url) => url.href }), ''),
).is<URL>();
typeOf(deserialize(partialOf(Money), {}).cents).is<number | undefined>();
typeOf(Result.getOrElse(Result.all([tryDeserialize(String, ''), tryDeserialize(Money, {})]), null)).is<
  [string, Money] | null
>();
// @ts-expect-error the helper itself can fail
typeOf(deserialize(String, '')).is<number>();

const user = deserialize(User, {});
applyPatch(user, deserialize(t.patch(User), {}));
applyPatch(user, { email: null, boss: { name: 'x' } });
// @ts-expect-error a required property cannot be removed
applyPatch(user, { name: null });
// @ts-expect-error an omitted property is gone
typeOf(deserialize(omitOf(User, ['name']), {}).name);

const result = tryDeserialize(User, {});
for (const issue of result.ok ? [] : result.issues)
  if (issue.code === 'too_small') typeOf(issue.params.minimum).is<number | string>();
