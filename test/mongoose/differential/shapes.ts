/** Generated descriptions of documents, from which a class and a hand-written schema are made independently. */
import mongoose from 'mongoose';
import {
  CreatedAt,
  decorate,
  Field,
  Flatten,
  Optional,
  Rename,
  Subtypes,
  t,
  UpdatedAt,
  WriteOnly,
} from 'strict-mapper';

const { Types } = mongoose.Schema;

/** Draws from a sequence that its seed decides. */
export class Dice {
  constructor(private state: number) {}
  below(limit: number) {
    this.state = (Math.imul(this.state, 1_664_525) + 1_013_904_223) >>> 0;
    return Math.floor((this.state / 2 ** 32) * limit);
  }
  chance(share: number) {
    return this.below(100) < share * 100;
  }
  pick<T>(items: readonly T[]) {
    return items[this.below(items.length)]!;
  }
  several<T>(least: number, most: number, make: (index: number) => T) {
    return Array.from({ length: least + this.below(most - least + 1) }, (_, index) => make(index));
  }
}

export const idOf = (index: number) => `65f${String(index).padStart(21, '0')}`;
const ids = [1, 2, 3].map(idOf);
const Target = decorate(class Target {}, { id: [Field(t.objectId), Rename('_id', { in: 'mongo' })] });
const Cents = t.codec(t.int, { decode: (cents) => cents / 100, encode: (euros) => Math.round(euros * 100) });

/** Each stored type: its declaration, Mongoose's, and a few values. */
export const LEAVES = {
  string: [String, String, ['a', 'b', 'ab', '$x']],
  int: [t.int, Number, [0, 1, 2, -7]],
  number: [Number, Number, [0.5, 1, -2.25]],
  boolean: [Boolean, Boolean, [true, false]],
  date: [Date, Date, [new Date(0), new Date(1e12), new Date(2e12)]],
  objectId: [t.objectId, Types.ObjectId, ids],
  ref: [t.ref(() => Target), Types.ObjectId, ids],
  decimal: [t.decimal, Types.Decimal128, ['1.5', '2.50', '-3']],
  bigint: [BigInt, BigInt, [1n, 2n ** 60n, -5n]],
  uuid: [t.uuid, Types.UUID, [1, 2].map((digit) => `0b0e5a4e-8f6e-4c0a-9d55-0d1c2b3a4f5${digit}`)],
  bytes: [t.bytes, Buffer, [Buffer.from('a'), Buffer.from('bc')]],
  choice: [t.enum(['red', 'blue']), String, ['red', 'blue']],
  cents: [Cents, Number, [1, 2.5, 0.25]],
  json: [t.json, Types.Mixed, ['a', 3, { x: 1 }]],
} as const;
export type Leaf = keyof typeof LEAVES;

export interface Property {
  name: string;
  key: string;
  shape: Shape;
  isOptional: boolean;
  initial?: unknown;
  isHidden: boolean;
  isFlat: boolean;
}
export type Shape =
  | { kind: 'leaf'; leaf: Leaf }
  | { kind: 'list' | 'set' | 'map' | 'record'; item: Shape }
  | { kind: 'object'; properties: Property[] }
  | { kind: 'cases'; properties: Property[]; cases: Record<string, Property[]> };
export type Root = Shape & { kind: 'object' | 'cases'; isStamped: boolean };

function shapeOf(dice: Dice, depth: number, next: () => number): Shape {
  const leaf = (but: Leaf[] = []): Shape => ({
    kind: 'leaf',
    leaf: dice.pick((Object.keys(LEAVES) as Leaf[]).filter((each) => !but.includes(each))),
  });
  const object = () => objectOf(dice, depth + 1, next, false);
  const cases = () => objectOf(dice, depth + 1, next, true);
  const makers: (() => Shape)[] = [
    () => ({ kind: 'list', item: leaf(['json']) }),
    () => ({ kind: 'set', item: leaf(['json', 'bytes', 'date']) }),
    () => ({ kind: dice.pick(['map', 'record'] as const), item: leaf(['json']) }),
    object,
    object,
    () => ({ kind: 'list', item: object() }),
    () => ({ kind: 'list', item: object() }),
    () => ({ kind: dice.pick(['map', 'record'] as const), item: object() }),
    cases,
    () => ({ kind: 'list', item: cases() }),
  ];
  return dice.chance([0.4, 0.7, 1][depth]!) ? leaf() : dice.pick(makers)();
}

function objectOf(dice: Dice, depth: number, next: () => number, hasCases: boolean) {
  const property = (): Property => {
    const name = `p${next()}`;
    const shape = shapeOf(dice, depth, next);
    const isOptional = dice.chance(0.5);
    const hasDefault = isOptional && shape.kind === 'leaf' && shape.leaf !== 'json' && dice.chance(0.4);
    const isSimple = shape.kind === 'object' && shape.properties.some((each) => !each.isOptional);
    return {
      ...{
        name,
        key: dice.chance(0.6) ? `k${next()}` : name,
        shape,
        isOptional,
        isHidden: dice.chance(0.15),
      },
      ...(hasDefault && { initial: LEAVES[shape.leaf][2][1] }),
      isFlat: depth === 0 && isSimple && dice.chance(0.3),
    };
  };
  const properties = depth === 0 ? dice.several(3, 5, property) : dice.several(1, 3, property);
  if (!hasCases) return { kind: 'object' as const, properties };
  const cases = { one: dice.several(1, 2, property), two: dice.several(1, 2, property) };
  return { kind: 'cases' as const, properties, cases };
}

export function rootOf(dice: Dice): Root {
  let count = 0;
  return { ...objectOf(dice, 0, () => count++, dice.chance(0.25)), isStamped: dice.chance(0.4) };
}

/** The properties of an object of this shape, given its tag. */
export function propertiesOf(shape: Shape, tag: unknown) {
  if (shape.kind === 'cases') return [...shape.properties, ...(shape.cases[tag as string] ?? [])];
  return shape.kind === 'object' ? shape.properties : [];
}

export function valueOf(dice: Dice, shape: Shape): any {
  if (shape.kind === 'leaf') {
    const value = dice.pick<unknown>(LEAVES[shape.leaf][2]);
    return shape.leaf === 'json' ? JSON.parse(JSON.stringify(value)) : value;
  }
  if (shape.kind === 'list') return dice.several(0, 3, () => valueOf(dice, shape.item));
  if (shape.kind === 'set') return [...new Set(dice.several(0, 3, () => valueOf(dice, shape.item)))];
  if ('item' in shape) {
    const entries = dice.several(0, 2, (index) => ['xy'[index]!, valueOf(dice, shape.item)] as const);
    return shape.kind === 'map' ? new Map(entries) : Object.fromEntries(entries);
  }
  const kind = shape.kind === 'cases' ? dice.pick(['one', 'two']) : undefined;
  // Mongoose fills in a subdocument's defaults, but not those inside a value that it holds as Mixed.
  const given = propertiesOf(shape, kind).filter(
    (each) => !each.isOptional || 'initial' in each || dice.chance(0.7),
  );
  return {
    ...(kind && { kind }),
    ...Object.fromEntries(given.map((each) => [each.name, valueOf(dice, each.shape)])),
  };
}

function typeOf(shape: Shape): any {
  if (shape.kind === 'leaf') return LEAVES[shape.leaf][0];
  if (!('item' in shape)) return classOf(shape).base;
  const item = typeOf(shape.item);
  if (shape.kind === 'list') return [item];
  return shape.kind === 'map' ? t.map(String, item) : t[shape.kind](item);
}

function decoratorsOf(properties: Property[]) {
  return Object.fromEntries(
    properties.map((each) => [
      each.name,
      [
        Field(typeOf(each.shape)),
        each.isFlat ? Flatten({ prefix: `${each.key}_`, in: 'mongo' }) : Rename(each.key, { in: 'mongo' }),
        ...('initial' in each ? [Optional(() => each.initial)] : each.isOptional ? [Optional()] : []),
        ...(each.isHidden ? [WriteOnly()] : []),
      ],
    ]),
  );
}

export function classOf(shape: Root | (Shape & { kind: 'object' | 'cases' })) {
  const own: any = decoratorsOf(shape.properties);
  if ('isStamped' in shape) own.id = [Field(t.objectId), Rename('_id', { in: 'mongo' })];
  if ('isStamped' in shape && shape.isStamped) {
    own.createdAt = [Field(Date), CreatedAt(), Rename('made', { in: 'mongo' })];
    own.updatedAt = [Field(Date), UpdatedAt(), Rename('changed', { in: 'mongo' })];
  }
  const subtypes: Record<string, any> = {};
  const onClass = shape.kind === 'cases' ? [Subtypes(() => subtypes, { tag: 'kind' })] : [];
  const base: any = decorate(class Base {}, own, onClass);
  for (const [name, properties] of Object.entries(shape.kind === 'cases' ? shape.cases : {}))
    subtypes[name] = decorate({ [name]: class extends base {} }[name]!, {
      kind: [Field(t.literal(name))],
      ...decoratorsOf(properties),
    });
  return { base, subtypes };
}

/** A schema as an app would write it: in property names, or in the stored ones for `mappedBy`. */
export function schemaOf(properties: Property[], naming: 'name' | 'key', options: object): mongoose.Schema {
  const nested = { _id: false, discriminatorKey: 'kind' };
  const pathOf = (shape: Shape): any => {
    if (shape.kind === 'leaf') return { type: LEAVES[shape.leaf][1] };
    if (shape.kind === 'list' || shape.kind === 'set') {
      const item = pathOf(shape.item);
      return { type: [shape.item.kind === 'leaf' ? item : item.type], default: undefined };
    }
    if ('item' in shape) return { type: Map, of: pathOf(shape.item).type };
    return { type: schemaOf(shape.properties, naming, nested) };
  };
  const keyed = properties.flatMap((each) =>
    each.isFlat && naming === 'key'
      ? propertiesOf(each.shape, undefined).map(({ initial, ...part }) => ({
          ...part,
          key: `${each.key}_${part.key}`,
        }))
      : [each],
  );
  const schema = new mongoose.Schema(
    Object.fromEntries(
      keyed.map((each) => [
        each[naming],
        { ...pathOf(each.shape), ...('initial' in each && { default: each.initial }) },
      ]),
    ),
    { minimize: false, autoCreate: false, autoIndex: false, ...options },
  );
  for (const { shape, [naming]: path } of keyed) {
    const inner = shape.kind === 'list' ? shape.item : shape;
    for (const [name, own] of Object.entries(inner.kind === 'cases' ? inner.cases : {}))
      schema.path<any>(path).discriminator(name, schemaOf(own, naming, nested));
  }
  return schema;
}

/** What the hand-written schema would store for a value that a mapped one has stored. It fails on a key that should not be there. */
export function inPropertyNames(shape: Shape, stored: any): any {
  if (shape.kind === 'leaf') return shape.leaf === 'cents' ? stored / 100 : stored;
  if (shape.kind === 'list' || shape.kind === 'set')
    return stored.map((item: any) => inPropertyNames(shape.item, item));
  if ('item' in shape)
    return Object.fromEntries(
      Object.entries(stored).map(([key, item]) => [key, inPropertyNames(shape.item, item)]),
    );
  const [left, renamed] = [{ ...stored }, {} as any];
  for (const { name, key, shape: inner, isFlat } of propertiesOf(shape, stored.kind)) {
    const keys = Object.keys(left).filter((each) => (isFlat ? each.startsWith(`${key}_`) : each === key));
    const parts = Object.fromEntries(keys.map((each) => [each.slice(key.length + 1), left[each]]));
    if (keys.length > 0) renamed[name] = inPropertyNames(inner, isFlat ? parts : left[key]);
    for (const each of keys) Reflect.deleteProperty(left, each);
  }
  const { made, changed, kind, _id, __v, ...others } = left;
  expect(others).toEqual({});
  const own = { createdAt: made, updatedAt: changed, kind, _id };
  return {
    ...renamed,
    ...Object.fromEntries(Object.entries(own).filter(([, value]) => value !== undefined)),
  };
}

/** Whether what the hand-written schema has stored is a whole value of its shape. */
export function isWhole(shape: Shape, stored: any): boolean {
  if (stored === undefined || stored === null) return false;
  if (shape.kind === 'leaf') return true;
  if ('item' in shape) {
    const isListed = shape.kind === 'list' || shape.kind === 'set';
    return (
      Array.isArray(stored) === isListed && Object.values(stored).every((item) => isWhole(shape.item, item))
    );
  }
  if (shape.kind === 'cases' && !(stored.kind in shape.cases)) return false;
  const properties = propertiesOf(shape, stored.kind);
  return (
    Object.keys(stored).every((key) => !/^p\d/.test(key) || properties.some(({ name }) => name === key)) &&
    properties.every(
      ({ name, shape: inner, isOptional }) =>
        (isOptional && !(name in stored)) || isWhole(inner, stored[name]),
    )
  );
}

/** Whether a whole value has an object in it that lacks a key with a default. */
export function lacksDefault(shape: Shape, stored: any): boolean {
  if ('item' in shape) return Object.values(stored).some((item) => lacksDefault(shape.item, item));
  return propertiesOf(shape, stored.kind).some((each) =>
    each.name in stored ? lacksDefault(each.shape, stored[each.name]) : 'initial' in each,
  );
}
