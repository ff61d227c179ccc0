import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as bson6 from 'bson6';
import fc from 'fast-check';
import * as mongodb from 'mongodb';
import { Field, Optional, Rename, t } from 'strict-mapper';
import { corpusFiles } from '../../support/corpus.js';
import { RUNS } from '../../support/generated-models.js';
import { model } from '../../support/outcomes.js';
import { EveryType } from '../every-type.js';
import { documentOf, element, FIELD_TYPES, readers, stringOf, VALUES } from './reading.js';

const { BSON } = mongodb;
const holderOf = (type: unknown, key = 'a') =>
  model({ value: [Field(type as never), Rename(key), Optional()] });
const HOLDERS = FIELD_TYPES.map((type) => holderOf(type));
const Empty = model({ other: [Field(String), Optional()] });
const Anything = holderOf(t.unknown);
const golden = readFileSync(new URL('../golden/every-type.stored.json', import.meta.url), 'utf8');
const everyType = BSON.serialize(BSON.EJSON.parse(golden, { relaxed: false }));

const MALFORMED: readonly (readonly [string, Buffer])[] = [
  ['a boolean of 2', element(8, 'a', '02')],
  ['a string that is not UTF-8', element(2, 'a', stringOf(Buffer.of(0x61, 0xe9)))],
  ['half a surrogate pair', element(2, 'a', stringOf(Buffer.of(0xed, 0xa0, 0x80)))],
  ['a string of length 0', element(2, 'a', '00000000')],
  ['a string of negative length', element(2, 'a', 'fcffffff00')],
  ['a string with no NUL', element(2, 'a', '020000006161')],
  ["a string that takes its document's NUL", element(2, 'a', '0200000061')],
  ['a document of length 4', element(3, 'a', '04000000')],
  ['a document that ends early', element(3, 'a', '060000000000')],
  ['a list that is longer than its document', element(4, 'a', '0600000000')],
  ['a Binary of negative length', element(5, 'a', 'fbffffff00')],
  ['a Binary of 2 GB', element(5, 'a', 'ffffff7f00')],
  ['an old Binary with a wrong length', element(5, 'a', '060000000203000000ffff')],
  ['a short ObjectId', element(7, 'a', '0123456789abcdefff8000')],
  ['a short date', element(9, 'a', '00000000000000')],
  ['a pattern that JavaScript lacks', element(11, 'a', Buffer.from('(\0\0'))],
  ['a type that BSON lacks', element(20, 'a')],
  ['a type of 0', element(0, 'a')],
];

describe.each([
  ['bson 7', mongodb],
  ['bson 6', bson6],
])('readBson with %s', (_, library) => {
  const { compare } = readers({}, library);

  it.each(VALUES)('reads type %i, %s, as the driver does', (type, _name, value) => {
    const own = element(type, 'a', value);
    for (const holder of HOLDERS) {
      const { isRead, isFast } = compare(holder, documentOf(own));
      // Only `deserialize` takes undefined for an absent value.
      if (type !== 6) expect(isFast).toBe(isRead);
    }
    expect(compare(Empty, documentOf(own, element(2, 'other', stringOf('b')))).isFast).toBe(true);
    compare(Anything, documentOf(element(4, 'a', documentOf(own, own))));
  });

  it.each(MALFORMED)("throws the driver's error for %s, declared or not", (_name, bad) => {
    const nested = [3, 4].map((type) => documentOf(element(type, 'a', documentOf(bad))));
    for (const bytes of [documentOf(bad), ...nested])
      for (const type of [Empty, ...HOLDERS]) expect(compare(type, bytes).isRead).toBe(false);
  });

  it('leaves a repeated key and a DBRef to the driver', () => {
    const [one, two] = [element(16, 'a', '01000000'), element(16, 'a', '02000000')];
    expect(compare(holderOf(Number), documentOf(one, two))).toEqual({ isRead: true, isFast: false });
    expect(compare(Anything, documentOf(element(3, 'a', documentOf(one, two))))).toEqual({
      isRead: true,
      isFast: false,
    });
    const reference = documentOf(element(2, '$ref', stringOf('things')), element(16, '$id', '01000000'));
    for (const type of [Empty, holderOf(String, '$ref')]) {
      expect(compare(type, reference).isRead).toBe(false);
      expect(compare(holderOf(type), documentOf(element(3, 'a', reference))).isRead).toBe(false);
    }
  });

  it('matches a key by all of its bytes', () => {
    const keys = [
      '',
      'a',
      'ab',
      'abc',
      'abcd',
      'abcde',
      'abcdefgh',
      'abcdefgi',
      'é',
      '\ufffd',
      '"]);',
      '__v',
    ];
    for (const declared of keys) {
      const Holder = holderOf(t.unknown, declared);
      for (const sent of [...keys, Buffer.of(0xff)])
        expect(compare(Holder, documentOf(element(10, sent))).isFast).toBe(true);
    }
    for (const unspellable of ['\ud800', 'a\0b'])
      for (const sent of keys) compare(holderOf(t.unknown, unspellable), documentOf(element(10, sent)));
  });

  it('agrees with the driver on a document that is nested beyond any limit', () => {
    for (const depth of [179, 180, 300, 20_000]) {
      const levels = Array.from({ length: depth }, (_level, index) =>
        Buffer.concat([Buffer.from(Int32Array.of(5 + (depth - index) * 8).buffer), element(3, 'a')]),
      );
      const bytes = Buffer.concat([...levels, documentOf(), Buffer.alloc(depth)]);
      const { mongo } = readers({}, library);
      if (depth < 1000) expect(compare(Anything, bytes).isRead).toBe(depth < 180);
      else expect(() => mongo.readBson(Anything, bytes)).toThrow();
    }
  });

  describe('on damaged bytes', () => {
    const undeclared = documentOf(...VALUES.map(([type, name, value]) => element(type, name, value)));
    const samples = [
      [EveryType, everyType],
      [Empty, undeclared],
    ] as const;

    /** The bytes between others that look like a part of a document, which a read beyond them would find. */
    const surrounded = (bytes: Uint8Array) =>
      Buffer.concat([everyType, bytes, Buffer.alloc(64)]).subarray(everyType.length, -64);

    it.each(samples)('agrees with the driver wherever %p is cut off', (type, bytes) => {
      expect(compare(type, surrounded(bytes)).isFast).toBe(true);
      for (let length = 0; length < bytes.length; length++) {
        const cut = surrounded(bytes.subarray(0, length));
        expect(compare(type, cut).isRead).toBe(false);
        if (length < 5) continue;
        cut.writeInt32LE(length);
        compare(type, cut.fill(0, length - 1));
      }
    });

    it.each(samples)('agrees with the driver whichever bytes of %p are changed', (type, bytes) => {
      const byte = fc.oneof(fc.nat(255), fc.nat(20), fc.constantFrom(0, 0x7f, 0x80, 0xff));
      const edits = fc.noBias(
        fc.array(fc.tuple(fc.nat(bytes.length - 1), byte), { minLength: 1, maxLength: 2 }),
      );
      const results = fc.sample(edits, { seed: RUNS.seed, numRuns: RUNS.numRuns * 10 }).map((each) => {
        const changed = surrounded(bytes);
        for (const [at, value] of each) changed[at] = value;
        return compare(type, changed);
      });
      expect(results.some(({ isFast }) => isFast)).toBe(true);
      expect(results.some(({ isRead }) => !isRead)).toBe(true);
    });
  });
});

const hasCorpus =
  process.env.CORPUS_DIR !== undefined && existsSync(join(process.env.CORPUS_DIR, 'bson-corpus'));

(hasCorpus ? describe : describe.skip)('the public BSON corpus (needs bson-corpus in CORPUS_DIR)', () => {
  it.each([
    ['bson 7', mongodb],
    ['bson 6', bson6],
  ])('is read as %s reads it', (_, library) => {
    const { compare } = readers({}, library);
    let count = 0;
    for (const file of corpusFiles('bson-corpus')) {
      const { test_key: key = 'a', valid = [], decodeErrors = [] } = JSON.parse(file.bytes.toString());
      const types = [Empty, t.record(t.unknown), ...FIELD_TYPES.map((type) => holderOf(type, key))];
      for (const hex of valid.flatMap((each: any) =>
        [each.canonical_bson, each.degenerate_bson ?? []].flat(),
      )) {
        const bytes = Buffer.from(hex, 'hex');
        const [undeclared] = types.map((type) => compare(type, bytes));
        expect([hex, undeclared?.isFast]).toEqual([hex, undeclared?.isRead && !bytes.includes('$ref\0')]);
        count++;
      }
      for (const { bson } of decodeErrors) for (const type of types) compare(type, Buffer.from(bson, 'hex'));
    }
    expect(count).toBeGreaterThan(700);
  });
});
