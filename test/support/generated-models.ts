import fc from 'fast-check';
import * as m from 'strict-mapper';
import { t } from 'strict-mapper';
import { Opaque, stateOf, STYLES } from './generated-classes.js';
import { model } from './outcomes.js';

/** A type, with a source of outside values that it accepts. */
export interface Generated {
  readonly type: any;
  readonly input: fc.Arbitrary<unknown>;
  readonly label: string;
}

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
const leaf = (label: string, type: unknown, input: fc.Arbitrary<unknown>): Generated => ({
  label,
  type,
  input,
});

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

const RULED = [
  { ...leaf('1…5', t.int, fc.integer({ min: 1, max: 5 })), rules: [m.Min(1), m.Max(5)] },
  {
    ...leaf('2…4 long', String, fc.string({ unit: 'binary', minLength: 2, maxLength: 4 })),
    rules: [m.MinLength(2), m.MaxLength(4)],
  },
  { ...leaf('pattern', String, fc.stringMatching(/^[a-c]+$/)), rules: [m.Pattern(/^[a-c]+$/)] },
  {
    ...leaf('unique', [t.int], fc.uniqueArray(fc.nat(9), { maxLength: 3 })),
    rules: [m.Unique(), m.MaxLength(3), m.Min(0, { each: true })],
  },
  { ...leaf('default', [String], fc.array(text, { maxLength: 2 })), rules: [m.Optional(['x'])] },
];

export interface Features {
  /** Leave out what JSON Schema or Ajv cannot say exactly. */
  readonly describable?: boolean;
  /** More types, which are then common among the fields. */
  readonly leaves?: readonly Generated[];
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
  leaf('fallback', t.fallback(t.int, 7), fc.integer()),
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

/** Rules that a schema leaves out. */
const UNDESCRIBED = [
  { ...leaf('when', t.int, fc.nat(5)), rules: [m.Max(5, { when: (self) => self.p0 !== undefined })] },
  {
    ...leaf('when each', [t.int], fc.array(fc.nat(5), { maxLength: 2 })),
    rules: [m.Max(() => 5, { each: true, when: (self) => self.p1 === undefined })],
  },
  { ...leaf('by', [t.int], fc.uniqueArray(fc.nat(2))), rules: [m.Unique({ by: (item) => item % 3 })] },
  { ...leaf('requiredIf', String, text), rules: [m.RequiredIf((self) => self.p0 === 'abcde')] },
];

/** Hooks that leave a sound value as it is, so that it still reads back. */
const HOOKS: Record<string, (property: string, type: unknown) => unknown[]> = {
  none: () => [],
  output: (property) => [m.Output((self) => self[property])],
  omit: () => [m.OmitIf((value) => Number.isNaN(Number(value instanceof Date && value)))],
  message: (_, type) => [m.Field(type as any, { message: 'is off' })],
};

let classes = 0;

function modelOf(
  inner: fc.Arbitrary<Generated>,
  { describable }: Features,
  mayFlatten = true,
): fc.Arbitrary<Generated> {
  const names = [...AWKWARD, 'id', 'name', 'names', 'a_rather_long_key', ...(describable ? [] : RARE)];
  const field = fc.record({
    of: fc.oneof(
      { arbitrary: inner, weight: 3 },
      fc.constantFrom(...RULED, ...(describable ? [] : UNDESCRIBED)),
    ),
    hook: fc.oneof({ arbitrary: fc.constant('none'), weight: 6 }, fc.constantFrom(...Object.keys(HOOKS))),
    key: fc.constantFrom(...names),
    optional: fc.boolean(),
    nullable: fc.constantFrom(false, false, true),
    layout: fc.oneof({ arbitrary: fc.constant('key'), weight: 25 }, fc.constantFrom('path', 'alias')),
  });
  return fc
    .record({
      fields: fc.uniqueArray(field, {
        selector: ({ key }) => key,
        minLength: 1,
        maxLength: 10,
        size: 'xsmall',
      }),
      strict: fc.boolean(),
      style: fc.oneof(
        fc.constantFrom('plain' as const, 'defining' as const),
        fc.constantFrom(...(Object.keys(STYLES) as (keyof typeof STYLES)[])),
      ),
      flattened: mayFlatten
        ? fc.oneof(
            { arbitrary: fc.constant(undefined), weight: 9 },
            modelOf(fc.constantFrom(...LEAVES), { describable }, false),
          )
        : fc.constant(undefined),
    })
    .map(({ fields, strict, style, flattened }) => {
      const entries = fields.map(({ of, key, optional, nullable, layout, hook }, index) => {
        const decorators: any[] = [
          ...HOOKS[hook]!(`p${index}`, of.type),
          m.Field(of.type),
          m.Rename(layout === 'path' ? ['parent', key] : key),
          ...('rules' in of ? of.rules : []),
        ];
        if (optional && of.label !== 'default') decorators.push(m.Optional());
        if (nullable) decorators.push(m.Nullable());
        if (layout === 'alias') decorators.push(m.Alias(`old ${key}`));
        const value = nullable ? fc.option(of.input) : of.input;
        const pair = fc.tuple(
          layout === 'alias' ? fc.constantFrom(key, `old ${key}`) : fc.constant(key),
          optional ? fc.option(value, { nil: undefined }) : value,
        );
        return { property: `p${index}`, decorators, pair };
      });
      const properties: Record<string, any[]> = Object.fromEntries(
        entries.map(({ property, decorators }) => [property, decorators]),
      );
      if (flattened) properties.flat = [m.Field(flattened.type), m.Flatten({ prefix: 'flat_' })];
      const type = STYLES[style](properties, strict ? [m.StrictUnknown()] : []);
      Object.defineProperty(type, 'name', { value: `M${classes++ % 5}` });
      const input = fc
        .tuple(
          fc.tuple(...entries.map(({ pair }) => pair)),
          flattened?.input ?? fc.constant({}),
          fc.boolean(),
        )
        .map(([pairs, flat, reversed]) => {
          const at = (isPath: boolean) =>
            pairs.filter(
              ([, value], index) => value !== undefined && (fields[index]!.layout === 'path') === isPath,
            );
          const all = [
            ...at(false),
            ...Object.entries(flat as object).map(([key, value]) => [`flat_${key}`, value] as const),
          ];
          if (at(true).length > 0) all.push(['parent', Object.fromEntries(at(true))]);
          return Object.fromEntries(reversed ? all.reverse() : all);
        });
      const label = `{${fields.map((f) => `${JSON.stringify(f.key)}/${f.layout}/${f.hook}${f.optional ? '?' : ''}: ${f.of.label}${f.nullable ? '|null' : ''}`).join(', ')}${flattened ? ` ...${flattened.label}` : ''}}${strict ? '!' : ''} ${style}`;
      return { type, input, label };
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
  const tagged = fc
    .tuple(models, models, fc.constantFrom('beside', 'content', 'external'))
    .map(([a, b, style]) => {
      const options =
        style === 'beside' ? { tag: 'ki"nd' } : style === 'content' ? { tag: 'ki"nd', content: 'data' } : {};
      const wrap = (name: string, of: Generated) =>
        fc.tuple(of.input, fc.boolean()).map(([value, last]: [any, boolean]) => {
          if (style === 'beside') return last ? { ...value, 'ki"nd': name } : { 'ki"nd': name, ...value };
          return style === 'content' ? { 'ki"nd': name, data: value } : { [name]: value };
        });
      return leaf(
        `${style}(${a.label}, ${b.label})`,
        t.tagged({ a: a.type, 'b\\': b.type }, options),
        fc.oneof(wrap('a', a), wrap('b\\', b)),
      );
    });
  return fc.oneof(
    { arbitrary: leaves, weight: 6 },
    { arbitrary: models, weight: 2 },
    inner.map((of) => leaf(`[${of.label}]`, [of.type], few(of))),
    inner.map((of) => leaf(`record(${of.label})`, t.record(of.type), dictionary(of))),
    inner.map((of) => leaf(`map(${of.label})`, t.map(String, of.type), dictionary(of))),
    fc.tuple(inner, inner).map(([a, b]) =>
      leaf(
        `tuple(${a.label}, ...${b.label})`,
        t.tuple(a.type, t.rest(b.type)),
        fc.tuple(a.input, few(b)).map(([x, y]) => [x, ...y]),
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

/** A generated model, inputs that it accepts, and damaged ones that it may not. */
export function cases(features: Features = {}) {
  const junk = fc.oneof(
    fc.constantFrom(null, 0, 6, 1.5, '', 'x', 'abcde', true, [], {}),
    fc.constantFrom('007', '+1', '1.0', '1e3', '.5', '-0', 'TRUE', 'off', '-2.50'),
    fc.string(),
    fc.array(fc.nat(3)),
  );
  return modelOf(typeOf(2, features), features).chain(({ type, input, label }) => {
    const damaged = fc
      .tuple(input, fc.array(fc.noBias(fc.nat(65_535)), { minLength: 2, maxLength: 6 }), junk)
      .map((args) => damage(...args));
    return fc.record({
      type: fc.constant(type),
      label: fc.constant(label),
      valid: fc.array(input, { minLength: 2, maxLength: 3 }),
      damaged: fc.array(damaged, { minLength: 6, maxLength: 6 }),
    });
  });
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

export const RUNS = {
  seed: Number(process.env.SEED ?? 20_261),
  numRuns: Number(process.env.RUNS ?? 30),
  endOnFailure: true,
};

/** For a property that meets what it is about only now and then, and would prove nothing in fewer runs. */
export const FULL_RUNS = { ...RUNS, numRuns: Math.max(RUNS.numRuns, 300) };
