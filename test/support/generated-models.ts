import fc from 'fast-check';
import * as m from 'strict-mapper';
import { t } from 'strict-mapper';
import { Opaque, stateOf, STYLES } from './generated-classes.js';
import {
  CLASS_HOOK,
  type FieldType,
  type Generated,
  HOOKS,
  isLockedFor,
  ROLES,
  RULED,
  UNDESCRIBED,
} from './generated-fields.js';
import { model } from './outcomes.js';

const AWKWARD = [
  'a"b',
  'back\\slash',
  'new\nline',
  '${x}',
  '`',
  "'",
  '*/',
  'é',
  '名',
  '😀',
  '0',
  '7',
  'x',
  '\u2028',
  'a.b',
];
/** Keys that Ajv cannot handle. */
const RARE = ['__proto__', 'constructor', 'toString', '\ud800', ''];

export const text = fc.oneof(
  fc.string({ maxLength: 20 }),
  fc.string({ unit: 'binary', maxLength: 8 }),
  fc.constantFrom(...AWKWARD, '\ud800'),
);
export const anyJson = fc.jsonValue({ maxDepth: 2 }).map((value) => JSON.parse(JSON.stringify(value)));
const instant = fc.date({
  min: new Date('0001-01-01T00:00:00Z'),
  max: new Date('9999-12-30T00:00:00Z'),
  noInvalidDate: true,
});
const double = fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0 || 0);
const hex = fc.stringMatching(/^[0-9a-f]{24}$/);
const leaf = (
  label: string,
  type: unknown,
  input: fc.Arbitrary<unknown>,
  sent?: Generated['sent'],
): Generated => ({ label, type, input, sent });

/** What the API must write for a value, given what storage writes for it. */
const sentOf = ({ sent }: Generated, stored: unknown, value: unknown) =>
  sent && value !== null ? sent(stored, value) : stored;

const OpaqueText = t.codec(String, { decode: (wire) => new Opaque(wire), encode: (value) => value.reveal() });

const LEAVES = [
  leaf('string', String, text),
  leaf('string', String, text),
  leaf(
    'number',
    Number,
    fc.oneof(
      double,
      fc.integer().map((cents) => cents / 100),
    ),
  ),
  leaf('int', t.int, fc.oneof(fc.integer({ min: -9, max: 99 }), fc.maxSafeInteger())),
  leaf('boolean', Boolean, fc.boolean()),
  leaf(
    'date',
    Date,
    instant.map((date) => date.toISOString()),
  ),
  leaf(
    'dateOnly',
    t.dateOnly,
    instant.map((date) => date.toISOString().slice(0, 10)),
  ),
  leaf(
    'dateIn',
    t.dateIn('Asia/Kolkata'),
    instant
      .map((date) => date.toISOString())
      .chain((text) => fc.constantFrom(text, text.startsWith('2') ? text.slice(0, 19) : text)),
  ),
  leaf(
    'with',
    t.with(t.int, m.Min(0, { exclusive: true }), m.Max(9, { exclusive: true })),
    fc.integer({ min: 1, max: 8 }),
  ),
  leaf('namedEnum', t.enum(['a', 'b'], { name: 'Letter' }), fc.constantFrom('a', 'b')),
  leaf('epochMillis', t.epochMillis, instant.map(Number)),
  leaf('bigint', BigInt, fc.bigInt().map(String)),
  leaf('decimal', t.decimal, fc.stringMatching(/^[1-9]\d{0,20}\.\d{1,8}$/)),
  leaf('objectId', t.objectId, hex),
  leaf(
    'bytes',
    t.bytes,
    fc.uint8Array().map((bytes) => Buffer.from(bytes).toString('base64')),
  ),
  leaf('json', t.json, anyJson),
  leaf('unknown', t.unknown, anyJson),
  leaf('enum', t.enum(AWKWARD), fc.constantFrom(...AWKWARD)),
  leaf('smallEnum', t.enum(['a', 'ab', 'abc']), fc.constantFrom('a', 'ab', 'abc')),
  leaf('mixedEnum', t.enum([1, -2.5, 'x', true]), fc.constantFrom(1, -2.5, 'x', true)),
  leaf(
    'union',
    t.union(Boolean, Number, [String]),
    fc.oneof(fc.boolean(), fc.integer(), fc.array(text, { maxLength: 2 })),
  ),
  leaf('codec', t.codec(String, { decode: (wire) => ({ wire }), encode: ({ wire }) => wire }), text),
  leaf('opaque', OpaqueText, text),
  leaf('opaques', t.set(OpaqueText), fc.uniqueArray(text, { maxLength: 3 })),
  leaf(
    'dates',
    t.set(Date),
    fc.uniqueArray(
      instant.map((date) => date.toISOString()),
      { maxLength: 3 },
    ),
  ),
];

export interface Features {
  /** Leave out what JSON Schema or Ajv cannot say exactly. */
  readonly describable?: boolean;
  /** More types, which are then common among the fields. */
  readonly leaves?: readonly Generated[];
  /** Fields say who may read and write them. Only storage then reads all of a valid input. */
  readonly roles?: boolean;
  /** The keys that the outermost model, and one that is flattened into it, may have. */
  readonly topKeys?: RegExp;
}

const Left = model({ left: [m.Field(Number)], note: [m.Field(String), m.Optional()] });
const Right = model({ right: [m.Field([String])] });
const Open = model({ id: [m.Field(t.int)], others: [m.Rest()] });
const Kept = model({ id: [m.Field(t.int), m.Rename('key')], raw: [m.Source()] });
const Span = model({
  span: [
    m.Field([t.int]),
    m.Combine({ from: t.int, to: t.int }, ({ from, to }) => [from, to], {
      split: ([from, to]) => ({ from: from!, to: to! }),
    }),
  ],
});

/** Types with generated code of their own, for the tests that compare it with the plain stages. */
export const COMPILED = [
  leaf(
    'models',
    t.union(Left, Right),
    fc.oneof(
      fc.record({ left: double, note: text }, { requiredKeys: ['left'] }),
      fc.record({ right: fc.array(text, { maxLength: 2 }) }),
    ),
  ),
  leaf(
    'rest',
    Open,
    fc.record({ b: anyJson, id: fc.nat(), 'é"': anyJson }, { requiredKeys: ['id'], noNullPrototype: true }),
  ),
  leaf(
    'source',
    Kept,
    fc.record({ b: anyJson, key: fc.nat() }, { requiredKeys: ['key'], noNullPrototype: true }),
  ),
  leaf('combine', Span, fc.record({ to: fc.nat(), from: fc.nat() })),
  leaf('fallback', t.fallback(t.int, 7), fc.oneof(fc.integer(), fc.constantFrom('seven', 1.5))),
  leaf('pair', t.tuple(String, t.nullable(Number)), fc.tuple(text, fc.option(double))),
  leaf(
    'intMap',
    t.map(t.int, Boolean),
    fc
      .uniqueArray(fc.integer({ min: -9, max: 9 }), { maxLength: 3 })
      .map((keys) => Object.fromEntries(keys.map((key) => [key, key > 0]))),
  ),
  leaf('uuid', t.uuid, fc.uuid()),
  leaf(
    'long',
    String,
    fc
      .tuple(text, fc.constantFrom('é', 'a', '\n', '"', '😀'), fc.nat(700), text)
      .map(([a, unit, count, b]) => a + unit.repeat(count) + b),
  ),
];

interface GeneratedField {
  readonly of: FieldType;
  readonly hook: string;
  readonly key: string;
  readonly optional: boolean;
  readonly nullable: boolean;
  readonly layout: string;
  readonly role: string;
}

interface GeneratedModel extends Generated {
  /** Inputs that have one wrong value each, with its path. Undefined if no field knows a wrong value. */
  readonly refused: fc.Arbitrary<{ input: unknown; path: string[] }> | undefined;
}

const FLAG: GeneratedField = {
  of: leaf('boolean', Boolean, fc.boolean()),
  hook: 'none',
  key: 'flag',
  optional: false,
  nullable: false,
  layout: 'key',
  role: 'open',
};

const propertyOf = (field: GeneratedField, index: number) =>
  field === FLAG ? 'flag' : `${field.role === 'open' ? 'p' : field.role}${index}`;
const pathOf = ({ layout, key }: GeneratedField) => (layout === 'path' ? ['parent', key] : [key]);
const prefixed = (flat: unknown) =>
  Object.entries(flat as object).map(([key, value]) => [`flat_${key}`, value]);

function decoratorsOf(field: GeneratedField, property: string): any[] {
  const { of, key, optional, nullable, layout, hook } = field;
  return [
    ...HOOKS[hook]!.decorators(property, of.type),
    ...ROLES[field.role]!(),
    m.Field(of.type),
    m.Rename(layout === 'path' ? pathOf(field) : key),
    ...(of.rules ?? []),
    ...(optional && of.label !== 'default' ? [m.Optional()] : []),
    ...(nullable ? [m.Nullable()] : []),
    ...(layout === 'alias' ? [m.Alias(`old_${key}`)] : []),
  ];
}

/** The entries of an object that has these values under these keys. An undefined value is left out. */
function laidOut(fields: readonly GeneratedField[], pairs: readonly [string, unknown][]) {
  const at = (isPath: boolean) =>
    pairs.filter(([, value], index) => value !== undefined && (fields[index]!.layout === 'path') === isPath);
  return at(true).length > 0 ? [...at(false), ['parent', Object.fromEntries(at(true))]] : at(false);
}

function valuesOf(field: GeneratedField, flag: boolean): fc.Arbitrary<unknown> {
  const { of, optional, nullable } = field;
  if (field === FLAG) return fc.constant(flag);
  const allowed = of.isConditional && !flag ? fc.oneof(of.input, fc.constantFrom(...of.wrong!)) : of.input;
  const value = nullable ? fc.option(allowed) : allowed;
  return optional ? fc.option(value, { nil: undefined }) : value;
}

/** @param broken - The field that gets one of its wrong values. */
function inputsOf(
  fields: readonly GeneratedField[],
  flattened: Generated | undefined,
  flag: boolean,
  broken?: GeneratedField,
) {
  const pairs = fields.map((field) =>
    fc.tuple(
      fc.constantFrom(
        field.key,
        ...(field.layout === 'alias' && field !== broken ? [`old_${field.key}`] : []),
      ),
      field === broken ? fc.constantFrom(...field.of.wrong!) : valuesOf(field, flag),
    ),
  );
  return fc
    .tuple(fc.tuple(...pairs), flattened?.input ?? fc.constant({}), fc.boolean())
    .map(([chosen, flat, reversed]) => {
      const all = [...laidOut(fields, chosen), ...prefixed(flat)];
      return Object.fromEntries(reversed ? all.reverse() : all);
    });
}

/** What the API must write for an instance. It uses the hooks' own descriptions, and nothing of the mapper. */
function sentBy(fields: readonly GeneratedField[], flattened: Generated | undefined, tidies: boolean) {
  return (stored: any, self: any) => {
    const pairs = fields.map((field, index): [string, unknown] => {
      const value = self[propertyOf(field, index)];
      const { omits, gives } = HOOKS[field.hook]!;
      if (value === undefined || omits?.(value, self) || (tidies && CLASS_HOOK.omits(value)))
        return [field.key, undefined];
      const own = pathOf(field).reduce((holder, key) => holder[key], stored);
      return [field.key, gives ? gives(value) : sentOf(field.of, own, value)];
    });
    const flat = Object.fromEntries(
      Object.entries(stored).flatMap(([key, value]) =>
        key.startsWith('flat_') ? [[key.slice(5), value]] : [],
      ),
    );
    return Object.fromEntries([
      ...laidOut(fields, pairs),
      ...(flattened ? prefixed(sentOf(flattened, flat, self.flat)) : []),
    ]);
  };
}

let classes = 0;

function modelOf(
  inner: fc.Arbitrary<Generated>,
  { describable, roles, topKeys }: Features,
  mayFlatten = true,
): fc.Arbitrary<GeneratedModel> {
  const names = [...AWKWARD, 'id', 'name', 'names', 'a_rather_long_key', ...(describable ? [] : RARE)];
  const field = fc
    .record({
      of: fc.oneof(
        { arbitrary: inner, weight: 2 },
        fc.noBias(fc.constantFrom(...RULED, ...(describable ? [] : UNDESCRIBED))),
      ),
      hook: fc.oneof(fc.constant('none'), fc.noBias(fc.constantFrom(...Object.keys(HOOKS)))),
      key: fc.constantFrom(...names.filter((name) => topKeys?.test(name) ?? true)),
      optional: fc.boolean(),
      nullable: fc.constantFrom(false, false, true),
      layout: fc.oneof({ arbitrary: fc.constant('key'), weight: 9 }, fc.constantFrom('path', 'alias')),
      role: roles
        ? fc.noBias(fc.oneof(fc.constant('open'), fc.constantFrom(...Object.keys(ROLES))))
        : fc.constant('open'),
    })
    // A patch that sets the flag then also replaces each value that the flag would refuse.
    .map((each): GeneratedField => ({ ...each, optional: each.optional && !each.of.isConditional }));
  return fc
    .record({
      own: fc.uniqueArray(field, {
        selector: ({ key }) => key,
        minLength: 1,
        maxLength: 10,
        size: 'xsmall',
      }),
      strict: fc.boolean(),
      tidies: fc.oneof({ arbitrary: fc.constant(false), weight: 6 }, fc.constant(true)),
      style: fc.oneof(
        fc.constantFrom('plain' as const, 'defining' as const),
        fc.constantFrom(...(Object.keys(STYLES) as (keyof typeof STYLES)[])),
      ),
      flattened: mayFlatten
        ? fc.oneof(
            { arbitrary: fc.constant(undefined), weight: 9 },
            modelOf(fc.constantFrom(...LEAVES), { describable, roles, topKeys }, false),
          )
        : fc.constant(undefined),
    })
    .map(({ own, strict, tidies, style, flattened }) => {
      const hasFlag = own.some(({ of, hook }) => of.isConditional ?? HOOKS[hook]!.readsFlag);
      const fields = hasFlag ? [...own, FLAG] : own;
      const properties: Record<string, any[]> = Object.fromEntries(
        fields.map((each, index) => [propertyOf(each, index), decoratorsOf(each, propertyOf(each, index))]),
      );
      if (flattened) properties.flat = [m.Field(flattened.type), m.Flatten({ prefix: 'flat_' })];
      const type = STYLES[style](properties, [
        ...(strict ? [m.StrictUnknown()] : []),
        ...(tidies ? [CLASS_HOOK.decorator] : []),
      ]);
      Object.defineProperty(type, 'name', { value: `M${classes++ % 5}` });
      const refused = fields
        .filter(({ of }) => of.wrong?.length)
        .map((each) =>
          inputsOf(fields, flattened, true, each).map((input) => ({ input, path: pathOf(each) })),
        );
      return {
        type,
        input: fc.oneof(
          ...(hasFlag ? [false, true] : [true]).map((flag) => inputsOf(fields, flattened, flag)),
        ),
        refused: refused.length > 0 ? fc.oneof(...refused) : undefined,
        sent: sentBy(fields, flattened, tidies),
        label: `{${fields.map((f) => `${JSON.stringify(f.key)}/${f.layout}/${f.hook}${roles ? `/${f.role}` : ''}${f.optional ? '?' : ''}: ${f.of.label}${f.nullable ? '|null' : ''}`).join(', ')}${flattened ? ` ...${flattened.label}` : ''}}${strict ? '!' : ''}${tidies ? ' tidy' : ''} ${style}`,
      };
    });
}

function typeOf(depth: number, features: Features): fc.Arbitrary<Generated> {
  const leaves = fc.oneof(
    ...[LEAVES, ...(features.leaves ? [features.leaves] : [])].map((each) => fc.constantFrom(...each)),
  );
  if (depth === 0) return leaves;
  const inner = typeOf(depth - 1, features);
  const models = modelOf(inner, features);
  const few = (of: Generated) => fc.array(of.input, { maxLength: 3 });
  const dictionary = (of: Generated) =>
    fc
      .array(fc.tuple(features.describable ? text : fc.oneof(text, fc.constantFrom(...RARE)), of.input), {
        maxLength: 3,
      })
      .map(Object.fromEntries);
  const entriesSent = (of: Generated, stored: object, valueAt: (key: string) => unknown) =>
    Object.fromEntries(Object.entries(stored).map(([key, each]) => [key, sentOf(of, each, valueAt(key))]));
  const itemsSent = (first: Generated, others: Generated) => (stored: unknown[], values: unknown[]) =>
    stored.map((each, index) => sentOf(index === 0 ? first : others, each, values[index]));
  const tagged = fc
    .tuple(models, models, fc.constantFrom('beside', 'content', 'external'))
    .map(([a, b, style]) => {
      const options =
        style === 'beside' ? { tag: 'ki"nd' } : style === 'content' ? { tag: 'ki"nd', content: 'data' } : {};
      const wrap = (name: string, value: any, isTagLast = false) => {
        if (style === 'beside') return isTagLast ? { ...value, 'ki"nd': name } : { 'ki"nd': name, ...value };
        return style === 'content' ? { 'ki"nd': name, data: value } : { [name]: value };
      };
      const inputs = (name: string, of: Generated) =>
        fc.tuple(of.input, fc.boolean()).map(([value, isTagLast]) => wrap(name, value, isTagLast));
      return leaf(
        `${style}(${a.label}, ${b.label})`,
        t.tagged({ a: a.type, 'b\\': b.type }, options),
        fc.oneof(inputs('a', a), inputs('b\\', b)),
        (stored, value) => {
          const [name, of] = value instanceof a.type ? ['a', a] : ['b\\', b];
          const own = style === 'beside' ? stored : stored[style === 'content' ? 'data' : name];
          return wrap(name, sentOf(of, own, value));
        },
      );
    });
  return fc.oneof(
    { arbitrary: leaves, weight: 6 },
    { arbitrary: models, weight: 2 },
    inner.map((of) => leaf(`[${of.label}]`, [of.type], few(of), itemsSent(of, of))),
    inner.map((of) =>
      leaf(`record(${of.label})`, t.record(of.type), dictionary(of), (stored, record) =>
        entriesSent(of, stored, (key) => record[key]),
      ),
    ),
    inner.map((of) =>
      leaf(`map(${of.label})`, t.map(String, of.type), dictionary(of), (stored, map) =>
        entriesSent(of, stored, (key) => map.get(key)),
      ),
    ),
    fc.tuple(inner, inner).map(([a, b]) =>
      leaf(
        `tuple(${a.label}, ...${b.label})`,
        t.tuple(a.type, t.rest(b.type)),
        fc.tuple(a.input, few(b)).map(([x, y]) => [x, ...y]),
        itemsSent(a, b),
      ),
    ),
    fc.constant(leaf('set', t.set(String), fc.uniqueArray(text, { maxLength: 3 }))),
    tagged,
  );
}

/** The value with one thing wrong, or at least different, somewhere inside. */
function damage(value: any, [choice = 0, ...rest]: number[], junk: unknown): unknown {
  const keys = typeof value === 'object' && value !== null ? Object.keys(value) : [];
  if (keys.length === 0 || rest.length === 0) return junk;
  const key = keys[choice % keys.length]!;
  const action = (choice >> 8) % 8;
  const entries = Object.entries(value).flatMap(([name, each]): [string, unknown][] => {
    if (name !== key) return [[name, each]];
    if (action === 0) return [];
    return action === 1
      ? [
          [name, each],
          [`${name}_`, junk],
        ]
      : action === 2
        ? [
            [name, each],
            [`${name}+`, each],
          ]
        : [[name, damage(each, rest, junk)]];
  });
  return Array.isArray(value) ? entries.map(([, each]) => each) : Object.fromEntries(entries);
}

/** A generated model, with inputs that it accepts, inputs that it must refuse, and damaged ones that may be either. */
export function cases(features: Features = {}) {
  const junk = fc.oneof(
    fc.constantFrom(null, 0, 6, 1.5, '', 'x', 'abcde', true, [], {}),
    fc.constantFrom('007', '+1', '1.0', '1e3', '.5', '-0', 'TRUE', 'off', '-2.50'),
    fc.string(),
    fc.array(fc.nat(3)),
  );
  return modelOf(typeOf(2, { ...features, topKeys: undefined }), features).chain(
    ({ type, input, label, sent, refused }) => {
      const damaged = fc
        .tuple(input, fc.array(fc.noBias(fc.nat(65_535)), { minLength: 2, maxLength: 6 }), junk)
        .map((args) => damage(...args));
      return fc.record({
        type: fc.constant(type),
        label: fc.constant(label),
        sent: fc.constant(sent!),
        refused: refused ? fc.array(refused, { minLength: 2, maxLength: 2 }) : fc.constant([]),
        valid: fc.array(input, { minLength: 2, maxLength: 3 }),
        damaged: fc.array(damaged, { minLength: 6, maxLength: 6 }),
      });
    },
  );
}

/** Text that differs whenever two values do: in class, content or key order. */
export function fingerprint(value: unknown): string {
  return JSON.stringify(value, function (this: any, key) {
    const each = this[key];
    if (each === undefined || typeof each === 'bigint' || Object.is(each, -0))
      return `${typeof each} ${each}`;
    if (typeof each !== 'object' || each === null || Array.isArray(each)) return each;
    const kind = Object.getPrototypeOf(each)?.constructor.name;
    return [kind, kind === 'Date' ? each.getTime() : Symbol.iterator in each ? [...each] : stateOf(each)];
  });
}

/** The fingerprint of each property in the value that no input in this view may change, by its path. */
export function lockedValuesOf(value: any, view: string | undefined, path = ''): Record<string, string> {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return {};
  const isModel = /^M\d$/.test(Object.getPrototypeOf(value)?.constructor.name);
  const parts = (value instanceof Map ? [...value] : stateOf(value)).map(([key, part]) => {
    const here = `${path}/${JSON.stringify(key)}`;
    return isModel && isLockedFor(key, view)
      ? { [here]: fingerprint(part) }
      : lockedValuesOf(part, view, here);
  });
  return Object.assign({}, ...parts);
}

/** An input cut down to a patch: each key stays, goes or becomes null, at any depth. */
export function pruned(value: any, choices: Iterator<number>): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(
    Object.entries(value).flatMap(([key, part]) => {
      const choice = choices.next().value % 6;
      return choice < 3 ? [] : [[key, choice === 3 ? null : pruned(part, choices)]];
    }),
  );
}

/** Mongoose takes no other keys for its paths. A nested model that has one is kept as a single value. */
export const MONGOOSE_KEYS = /^(?!\d+$|__proto__|constructor|toString)[^$.\s\p{Surrogate}]+$/u;

export const RUNS = {
  seed: Number(process.env.SEED ?? 20_261),
  numRuns: Number(process.env.RUNS ?? 30),
  endOnFailure: true,
};

/** For a property that meets what it is about only now and then, and would prove nothing in fewer runs. */
export const FULL_RUNS = { ...RUNS, numRuns: Math.max(RUNS.numRuns, 300) };
