import fc from 'fast-check';
import { BSON } from 'mongodb';
import {
  Check,
  CheckAsync,
  createMapper,
  Field,
  MappingError,
  Optional,
  ReadOnly,
  Rename,
  t,
  Views,
  type MapperOptions,
} from 'strict-mapper';
import { mongoMapper } from 'strict-mapper/mongo';
import { js, sourceOf } from '../../../src/core/compile/code.js';
import type { Mode } from '../../../src/core/compile/emitter.js';
import { Scanner } from '../../../src/core/json/scanner.js';
import { Call } from '../../../src/core/mapper/call.js';
import { wrapperText } from '../../../src/core/mapper/write.js';
import { MODEL_READER } from '../../../src/core/models/emit/emit-object-in.js';
import { MODEL_WRITERS } from '../../../src/core/mapper/writers.js';
import { DEFAULTS } from '../../../src/core/options/defaults.js';
import { settle } from '../../../src/core/options/settings.js';
import { FAIL } from '../../../src/core/walk/fail.js';
import { bsonOf } from '../../../src/mongo/driver/driver-bson.js';
import { anyJson, cases, COMPILED, fingerprint, RUNS } from '../../support/generated-models.js';
import { model, places } from '../../support/outcomes.js';

/** Runs the generated functions alone, with no plain stage behind them to hide a failure. */
function generated(type: unknown, options: MapperOptions, base = DEFAULTS) {
  const call = new Call(settle(base, { ...options, compile: true }));
  const run = (mode: Mode, input: unknown, position?: number) =>
    call.plan.generate(call.entry(type), mode, { ...MODEL_READER, ...MODEL_WRITERS })(
      input,
      0,
      call.settings,
      position,
    );
  return {
    decode: (value: unknown) => run('decode', value),
    form: (value: unknown) => run('form', value),
    encode: (value: unknown) => run('encode', value),
    text: (value: unknown) => run('text', value),
    read: (text: string) =>
      run('read', Scanner.open({ content: Buffer.from(text), origin: 'UTF-8' }, call.settings.limits), 0),
  };
}

const escapeAll = (text: string) =>
  text.replace(/\\.|[a-df-kqv-z\u0080-\uffff]/g, (match) =>
    match.length > 1 ? match : `\\u${match.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );

/** The value as different clients would send it. */
function spellings(value: unknown) {
  const compact = JSON.stringify(value);
  const inStrings = (change: (text: string) => string) => compact.replace(/"(?:[^"\\]|\\.)*"/g, change);
  return [
    compact,
    JSON.stringify(value, null, 4),
    JSON.stringify(value, null, '\t').replaceAll('\n', '\r\n'),
    inStrings((text) => ` ${text} `),
    inStrings((text) => (text.includes('\\u') ? text : escapeAll(text))),
  ];
}

function outcome(action: () => unknown) {
  try {
    return fingerprint(action());
  } catch (error: any) {
    return fingerprint(error.issues ?? error.faults ?? error.stack);
  }
}

const optionSets = fc.constantFrom<MapperOptions>(
  {},
  { unknown: 'reject' },
  { nulls: 'absent' },
  { nulls: 'optional' },
  { coerce: true },
  { duplicateKeys: 'last' },
  { storage: true, constraints: true },
  { limits: { maxDepth: 3 } },
);

const allCases = fc.oneof({ arbitrary: cases(), weight: 2 }, cases({ leaves: COMPILED }));

describe('generated code', () => {
  it('gives the values and key order of the plain stages, and does so by itself', () => {
    let ran = 0;
    fc.assert(
      fc.property(allCases, optionSets, ({ type, valid }, options) => {
        const plain = createMapper({ ...options, compile: false });
        const fast = generated(type, options);
        for (const input of valid) {
          const result = plain.tryDeserialize(type, input);
          if (!result.ok && (options.limits ?? options.nulls)) continue;
          if (!result.ok) throw new MappingError(result.issues);
          const expected = fingerprint(result.value);
          expect(fast.decode(input)).not.toBe(FAIL);
          expect(fingerprint(fast.decode(input))).toBe(expected);
          for (const text of spellings(input)) expect(fingerprint(fast.read(text))).toBe(expected);
          if (options.limits) continue;
          expect(fingerprint(fast.encode(result.value))).toBe(fingerprint(plain.serialize(result.value)));
          expect(fast.text(result.value)).toBe(plain.stringify(result.value));
          ran++;
        }
      }),
      RUNS,
    );
    expect(ran).toBeGreaterThan(RUNS.numRuns);
  });

  // The properties draw too few of these types to meet each of them.
  it.each(COMPILED)(
    'reads and writes the type $label as the plain stages do, by itself',
    ({ type, input }) => {
      const Holder = model({ value: [Field(type)] });
      const [plain, fast] = [createMapper({ compile: false }), generated(Holder, {})];
      for (const value of fc.sample(input, { seed: RUNS.seed, numRuns: 10 })) {
        const instance = plain.deserialize(Holder, { value });
        expect(fingerprint(fast.decode({ value }))).toBe(fingerprint(instance));
        expect(fingerprint(fast.read(JSON.stringify({ value })))).toBe(fingerprint(instance));
        expect(fingerprint(fast.encode(instance))).toBe(fingerprint(plain.serialize(instance)));
        expect(fast.text(instance)).toBe(plain.stringify(instance));
      }
    },
  );

  it('gives the same outcome on damaged values, texts and instances', () => {
    let failed = 0;
    const edits = fc.array(
      fc.tuple(
        fc.noBias(fc.nat()),
        fc.nat(2),
        fc.constantFrom(
          '',
          ',',
          '"',
          '}',
          ']',
          '{',
          '0',
          '-',
          '.',
          'e',
          '\\',
          ' ',
          ':',
          'null',
          '\n',
          'é',
          '"x":1,',
        ),
      ),
      { minLength: 8, maxLength: 8 },
    );
    fc.assert(
      fc.property(allCases, optionSets, edits, ({ type, valid, damaged, refused }, options, changes) => {
        const [plain, fast] = [false, true].map((compile) => createMapper({ ...options, compile }));
        const same = (action: (mapper: NonNullable<typeof plain>) => unknown) =>
          expect(outcome(() => action(fast!))).toBe(outcome(() => action(plain!)));
        const text = JSON.stringify(valid[0]);
        const texts = changes.map(
          ([at, length, insert]) =>
            text.slice(0, at % text.length) + insert + text.slice((at % text.length) + length),
        );
        for (const input of [...damaged, ...refused.map((each) => each.input)]) {
          if (!plain!.tryDeserialize(type, input).ok) failed++;
          same((mapper) => mapper.tryDeserialize(type, input));
          texts.push(JSON.stringify(input));
        }
        texts.push(`${text.slice(0, -1)},${text.slice(1)}`);
        for (const each of texts) same((mapper) => mapper.tryParse(type, Buffer.from(each)));
        const read = plain!.tryDeserialize(type, valid[0]);
        for (const junk of read.ok ? [undefined, null, 1.5, 'x', [], {}, [null], new Date(NaN)] : []) {
          const instance = plain!.deserialize(type, valid[0]) as object;
          Reflect.set(instance, `p${changes[0]![1]}`, junk);
          same((mapper) => mapper.serialize(instance));
          same((mapper) => mapper.stringify(instance));
        }
      }),
      RUNS,
    );
    expect(failed).toBeGreaterThan(RUNS.numRuns);
  });

  it('reads a form as the plain stages do', () => {
    const [plain, fast] = [false, true].map((compile) => createMapper({ compile, from: 'form' }));
    const asText = (value: any): unknown =>
      Array.isArray(value)
        ? value.map(asText)
        : typeof value === 'object' && value
          ? Object.fromEntries(Object.entries(value).map(([key, each]) => [key, asText(each)]))
          : String(value);
    let accepted = 0;
    fc.assert(
      fc.property(allCases, ({ type, valid, damaged }) => {
        for (const input of [...valid, ...damaged].map(asText)) {
          const result = plain!.tryDeserialize(type, input);
          if (result.ok) {
            accepted++;
            expect(fingerprint(generated(type, { from: 'form' }).form(input))).toBe(
              fingerprint(result.value),
            );
          }
          expect(outcome(() => fast!.tryDeserialize(type, input))).toBe(
            outcome(() => plain!.tryDeserialize(type, input)),
          );
        }
      }),
      RUNS,
    );
    expect(accepted).toBeGreaterThan(RUNS.numRuns / 2);
  });

  it('writes an envelope as the plain stages do', async () => {
    const [plain, fast] = [false, true].map((compile) => createMapper({ compile }));
    await fc.assert(
      fc.asyncProperty(cases(), anyJson, async ({ type, valid }, other) => {
        const data = valid.map((input) => plain!.deserialize(type, input));
        const envelope = { data, 'é"': other, meta: { first: data[0], none: undefined, at: [] }, total: NaN };
        expect(fast!.stringify(envelope)).toBe(plain!.stringify(envelope));
        // An async write first learns that the outputs give no promises.
        const usual = { ...envelope, 'é"': 'é"' };
        expect(await fast!.stringifyAsync(usual)).toBe(plain!.stringify(usual));
        expect(wrapperText(new Call({ ...DEFAULTS, compile: true }), usual, true)).toBe(
          plain!.stringify(usual),
        );
      }),
      { ...RUNS, numRuns: Math.ceil(RUNS.numRuns / 3) },
    );
  });

  it('stores and loads a document as the plain stages do', () => {
    const [plain, fast] = [false, true].map((compile) => mongoMapper({ compile }));
    const options = { representation: 'mongo', storage: true };
    const exactly = (value: unknown) => BSON.EJSON.stringify(value, { relaxed: false });
    let ran = 0;
    fc.assert(
      fc.property(allCases, ({ type, valid }) => {
        const code = generated(type, options, { ...DEFAULTS, bson: bsonOf(undefined) });
        for (const instance of valid.map((input) => createMapper().deserialize<any>(type, input))) {
          let document: unknown;
          try {
            document = plain!.serialize(instance);
          } catch {
            expect(outcome(() => fast!.serialize(instance))).toBe(outcome(() => plain!.serialize(instance)));
            continue;
          }
          expect(exactly(code.encode(instance))).toBe(exactly(document));
          expect(fingerprint(code.decode(document))).toBe(fingerprint(plain!.deserialize(type, document)));
          ran++;
        }
      }),
      RUNS,
    );
    expect(ran).toBeGreaterThan(RUNS.numRuns);
  });

  it('runs each async check once, in the order of the plain stages', async () => {
    let seen: string[] = [];
    const taken = CheckAsync(
      (name: string) => (seen.push(name), Promise.resolve(name !== 'taken' || 'is taken')),
    );
    const Tag = model({ name: [Field(String), taken], size: [Field(t.int)] });
    const Post = model({ title: [Field(String), taken], tags: [Field([Tag])] });
    for (const [name, size] of [
      ['b', 1],
      ['taken', 1],
      ['b', 'wrong'],
    ]) {
      const input = {
        title: 't',
        tags: [
          { name: 'a', size: 1 },
          { name, size },
        ],
      };
      const outcomes = [];
      for (const compile of [false, true]) {
        const mapper = createMapper({ compile });
        seen = [];
        const results = [
          await mapper.tryDeserializeAsync(Post, input),
          await mapper.tryParseAsync(Post, JSON.stringify(input)),
        ];
        outcomes.push(fingerprint([results, seen]));
      }
      expect(seen).toEqual(['t', 'a', name, 't', 'a', name]);
      expect(outcomes[1]).toBe(outcomes[0]);
    }
  });

  it('is kept for a type that is made again from the same arguments', () => {
    const Item = model({ a: [Field(Number)] });
    expect(t.nullable([Item])).toBe(t.nullable([Item]));
    expect(t.literal(1)).not.toBe(t.literal('1'));
    const values = ['a'];
    const before = t.enum(values);
    values.push('b');
    expect(t.enum(values)).not.toBe(before);
  });

  it('is what the public functions run, unless compile is false', () => {
    let stack = '';
    const Probe = model({
      a: [
        Field(
          t.codec(String, {
            decode: (text) => ((stack = new Error().stack!), text),
            encode: (text) => ((stack = new Error().stack!), text),
          }),
        ),
      ],
    });
    for (const compile of [true, false]) {
      const mapper = createMapper({ compile });
      const instance = Object.assign(new Probe(), { a: '' });
      const actions = {
        decode: () => mapper.deserialize(Probe, { a: '' }),
        read: () => mapper.parse(Probe, '{"a":""}'),
        encode: () => mapper.serialize({ data: instance }),
        text: () => mapper.stringify([instance]),
      };
      for (const [mode, action] of Object.entries(actions)) {
        action();
        expect([mode, new RegExp(`at ${mode}\\d+ \\(eval`).test(stack)]).toEqual([mode, compile]);
      }
    }
  });

  it('quotes every string that is put into it', () => {
    const hostile = [
      '"; throw 1; "',
      "'); throw 1; ('",
      '`${globalThis.hit = 1}`',
      '\\',
      '\n}\u2028',
      '*/ hit /*',
      '</script>',
    ];
    for (const text of hostile) {
      expect(JSON.parse(sourceOf(js`${text}`))).toBe(text);
      const Case = model({
        [text]: [Field(t.enum([text])), Rename(`k${text}`), Views(text), Optional(text), Check(() => true)],
      });
      Object.defineProperty(Case, 'name', { value: text });
      const fast = generated(t.tagged({ [text]: Case }, { tag: `t${text}` }), { view: text });
      const input = { [`t${text}`]: text, [`k${text}`]: text };
      expect([fast.decode(input), fast.read(JSON.stringify(input))]).toEqual([
        { [text]: text },
        { [text]: text },
      ]);
      expect([fast.encode(fast.decode(input)), fast.text(fast.decode(input))]).toEqual([
        input,
        JSON.stringify(input),
      ]);
    }
    expect('hit' in globalThis).toBe(false);
  });

  it('reads a model with more keys than one bit mask holds', () => {
    const keys = Array.from({ length: 70 }, (_, index) => `key${index}`);
    const Wide = model(Object.fromEntries(keys.map((key) => [key, [Field(Number)]])));
    const input = Object.fromEntries(keys.toReversed().map((key, index) => [key, index]));
    expect(generated(Wide, {}).read(JSON.stringify(input))).toEqual(input);
    expect(generated(Wide, {}).read(JSON.stringify(input).replace('{', '{"key65":1,'))).toBe(FAIL);
  });

  it('finds repeated keys in what it skips', () => {
    const Small = model({ a: [Field(Number)], id: [Field(Number), ReadOnly()] });
    const many = Array.from({ length: 5000 }, (_, index) => `"k${index}":0`).join();
    const mapper = createMapper({ compile: true });
    expect(generated(Small, {}).read(`{"a":1,"x":{${many}},"y":[{"k":1},{"k":1}],"id":{"a":1}}`)).toEqual({
      a: 1,
    });
    expect(places(mapper.tryParse(Small, `{"a":1,"x":{${many},"k17":1}}`))).toEqual(['duplicate_key x.k17']);
    expect(places(mapper.tryParse(Small, '{"x":{"y":1},"a":1,"\\u0078":2}'))).toEqual(['duplicate_key x']);
    expect(places(mapper.tryParse(Small, '{"id":1,"a":1,"id":{"é":1,"\\u00e9":2}}'))).toEqual([
      'duplicate_key id',
      'duplicate_key id.é',
    ]);
  });

  it('lets a codec parse another text while the first is being read', () => {
    const mapper = createMapper({ compile: true });
    const Outer = model({
      a: [Field(t.codec(String, { decode: (text) => mapper.parse([String], text), encode: String }))],
      b: [Field(String)],
    });
    expect(mapper.parse(Outer, '{"a":"[\\"a rather long inner string\\"]","b":"after"}')).toEqual({
      a: ['a rather long inner string'],
      b: 'after',
    });
  });
});
