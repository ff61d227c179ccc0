import { ObjectId } from 'mongodb';
import {
  applyPatch,
  Combine,
  createMapper,
  Creator,
  deserialize,
  Field,
  Normalize,
  Optional,
  parse,
  serialize,
  t,
  tryDeserialize,
  Unique,
} from 'strict-mapper';
import { Opaque, STYLES } from '../../support/generated-classes.js';
import { faults, messages, model, places, thrown } from '../../support/outcomes.js';

describe('a converter', () => {
  const later = (): any => Promise.reject(new Error('nobody awaits this'));

  it.each<[string, any]>([
    ['a codec', model({ a: [Field(t.codec(String, { decode: later, encode: String }))] })],
    ['a normaliser', model({ a: [Field(String), Normalize(later)] })],
    ['a join', model({ b: [Combine({ a: String }, later)] })],
    ['a creator', model({ a: [Field(String)] }, [Creator(later)])],
  ])('that is async is a fault of the definition, as %s', (_, type) => {
    expect(faults(() => deserialize(type, { a: '' }))[0]).toMatch('returned a promise');
    expect(faults(() => parse(type, '{"a":""}'))[0]).toMatch('returned a promise');
  });

  it('that writes asynchronously is one too', () => {
    expect(
      faults(() => serialize([1], { as: [t.codec(t.json, { decode: Number, encode: later })] }))[0],
    ).toMatch("codec's encode for [0]");
  });

  it('that gives an invalid Date or NaN refuses the value', () => {
    const Day = t.codec(String, { decode: (text) => new Date(text), encode: String });
    expect(
      messages(
        tryDeserialize(t.tuple([Day], t.codec(String, { decode: Number, encode: String })), [['soon'], 'x']),
      ),
    ).toEqual(['is not a valid date', 'is not a number']);
    expect(places(tryDeserialize([Day], ['2026-03-01', 'soon']))).toEqual(['custom [1]']);
  });
});

describe('a repeat', () => {
  const day = '2026-03-01T00:00:00Z';
  const Secretive = t.codec(String, {
    decode: (text) => new Opaque(text),
    encode: (value) => value.reveal(),
  });
  const Private = STYLES.private({ a: [Field(String)], tags: [Field(t.set(String)), Optional()] }, []);

  it.each<[string, any, unknown, unknown, unknown]>([
    ['dates', Date, day, '2026-03-01T01:00:00+01:00', '2026-03-02T00:00:00Z'],
    ['bytes', t.bytes, 'AA==', 'AA==', 'AQ=='],
    ['values of a codec with private state', Secretive, 'a', 'a', 'b'],
    [
      'models with private state',
      Private,
      { a: 'a', tags: ['x', 'y'] },
      { a: 'a', tags: ['y', 'x'] },
      { a: 'b' },
    ],
    ['long lists', [Number], Array(99).fill(1), Array(99).fill(1), Array(999).fill(1)],
  ])('is found by content among %s, in a set and under @Unique', (_, item, one, same, other) => {
    for (const decorators of [[Field(t.set(item))], [Field([item]), Unique()]]) {
      expect(places(tryDeserialize(model({ a: decorators }), { a: [one, other, same] }))).toEqual([
        'not_unique a[2]',
      ]);
      expect(places(tryDeserialize(model({ a: decorators }), { a: [one, other] }))).toEqual([]);
    }
  });

  it('is refused in a patch, and among the keys of a map', () => {
    expect(
      thrown(() =>
        applyPatch(new (model({ a: [Field(t.set(Date))] }))(), {
          a: new Set([new Date(day), new Date(day)]),
        }),
      ),
    ).toEqual(['not_unique a[1]']);
    const id = 'a'.repeat(24);
    expect(places(tryDeserialize(t.map(ObjectId, Number), { [id]: 1, [id.toUpperCase()]: 2 }))).toEqual([
      `duplicate_key ${id.toUpperCase()}`,
    ]);
  });

  it('that is already stored in a set still reads, whole', () => {
    expect(createMapper({ storage: true }).deserialize(t.set(Date), [day, day]).size).toBe(2);
  });
});

describe('a property of type Buffer', () => {
  it('holds a Buffer, and other bytes stay a plain Uint8Array', () => {
    class Upload {
      @Field(t.bytes) data!: Buffer;
      @Field() bare!: Buffer;
      @Field([Buffer]) parts!: Buffer[];
      @Field(t.bytes) plain!: Uint8Array;
    }
    const input = { data: 'aGk=', bare: 'aGk=', parts: ['aGk='], plain: 'aGk=' };
    const upload = deserialize(Upload, input);
    expect(
      [upload.data, upload.bare, upload.parts[0], applyPatch(upload, {}).data, upload.plain].map((each) =>
        Buffer.isBuffer(each),
      ),
    ).toEqual([true, true, true, true, false]);
    expect([upload.data.toString(), serialize(upload)]).toEqual(['hi', input]);
  });
});
