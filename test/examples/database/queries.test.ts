import {
  Binary,
  BSONRegExp,
  Decimal128,
  Double,
  Long,
  MaxKey,
  MinKey,
  ObjectId,
  Timestamp,
  type Document,
} from 'mongodb';
import { MISSING, useScenes, withA } from './scenes.js';

const { holding, idsOf } = useScenes();
const decimal = (text: string) => Decimal128.fromString(text);
const binary = (subtype: number, ...bytes: number[]) => new Binary(Uint8Array.from(bytes), subtype);
const ordered = (...keys: string[]) => new Map(keys.map((key) => [key, 1]));

/** A rule, a filter, the values of `a` that it finds, and those that it does not. */
type Rule = [rule: string, filter: Document, found: unknown[], passed: unknown[]];

async function holds(...[, filter, found, passed]: Rule) {
  const collection = await holding(...[...found, ...passed].map(withA));
  expect(await idsOf(collection, filter)).toEqual([...found.keys()]);
}

describe('comparison', () => {
  // prettier-ignore
  it.each<Rule>([
    ['subdocuments are equal only with the same key order', { a: { x: 1, y: 1 } }, [{ x: 1, y: new Double(1) }], [{ y: 1, x: 1 }, { x: 1 }]],
    ['the order of integer-like keys counts too', { a: ordered('2', '1') }, [ordered('2', '1')], [ordered('1', '2')]],
    ['numbers are equal across their four types', { a: 10 }, [new Double(10), Long.fromInt(10), decimal('10.00'), decimal('1E+1')], ['10', decimal('10.01')]],
    ['the double 9.99 is not the decimal 9.99', { a: 9.99 }, [9.99], [decimal('9.99')]],
    ['a Long is not rounded to meet a double', { a: { $gt: 2 ** 53 } }, [2n ** 53n + 1n, Infinity, decimal('1E+400')], [2n ** 53n, NaN]],
    ['NaN equals NaN', { a: NaN }, [NaN, decimal('NaN')], [0, null]],
    ['binary data is equal only with the same subtype', { a: binary(0, 1) }, [binary(0, 1)], [binary(128, 1)]],
    ['$gt compares only within one type', { a: { $gt: 1 } }, [2, decimal('1.5')], [1, '2', true, new Date(), null, MISSING]],
    ['$lt compares only within one type', { a: { $lt: 1 } }, [0, -Infinity], [1, null, MISSING, NaN]],
    ['$gte and $lte take in their bounds', { a: { $gte: 1, $lte: 2 } }, [1, 2], [0, 3]],
    ['strings compare by their UTF-8 bytes', { a: { $gt: '\uffff' } }, ['😀'], ['z', 'é']],
  ])('%s', holds);
});

describe('a filter', () => {
  // prettier-ignore
  it.each<Rule>([
    ['null finds null and missing fields', { a: null }, [null, MISSING, [1, null]], [0, [], '']],
    ['null finds a path that stops short', { 'a.b': null }, [MISSING, 1, {}, [{ b: 1 }, {}]], [{ b: 1 }, [{ b: 1 }]]],
    ['a dotted path goes through lists', { 'a.b': 1 }, [{ b: 1 }, [{ b: 2 }, { b: [1] }]], [[[{ b: 1 }]], 1]],
    ['a numeric step is an index or a key', { 'a.1': 5 }, [[0, 5], { 1: 5 }, [{ 1: 5 }]], [[5, 0]]],
    ['$eq with a list finds it whole or as an element', { a: { $eq: [1, 2] } }, [[1, 2], [[1, 2], 3]], [[2, 1], [1, 2, 3]]],
    ['$eq with a regex finds only a stored regex', { a: { $eq: /x/ } }, [/x/], ['x']],
    ['$ne finds missing fields, and lists without the value', { a: { $ne: 1 } }, [2, MISSING, [2]], [1, [1, 2]]],
    ['$in takes values and regexes', { a: { $in: [1, /^x/] } }, [1, [0, 1], 'xy'], [2, 'yx', MISSING]],
    ['$nin finds missing fields, and lists with none of the values', { a: { $nin: [1, 2] } }, [3, MISSING, []], [1, [3, 2]]],
    ['$exists finds a field that holds null', { a: { $exists: true } }, [null, []], [MISSING]],
    ['$exists false needs every element to lack the field', { 'a.b': { $exists: false } }, [[{}], MISSING], [[{}, { b: 1 }]]],
    ['$type takes a list, and looks at elements', { a: { $type: ['long', 2] } }, [1n, 'x', [1, 'x']], [1, MISSING]],
    ['$type number covers the four numeric types', { a: { $type: 'number' } }, [1, 1.5, 1n, decimal('1')], ['1']],
    ['$type null does not find a missing field', { a: { $type: 'null' } }, [null], [MISSING]],
    ['$all needs every value, in any order', { a: { $all: [1, 2] } }, [[2, 3, 1]], [[1], 1]],
    ['$all with an empty list finds nothing', { a: { $all: [] } }, [], [[], [1]]],
    ['$all takes $elemMatch', { a: { $all: [{ $elemMatch: { x: 1 } }, { $elemMatch: { x: 2 } }] } }, [[{ x: 2 }, { x: 1 }]], [[{ x: 1 }]]],
    ['$size counts the elements of a list only', { a: { $size: 1 } }, [[1], [[1, 2]]], ['x', [[1], 2], MISSING]],
    ['different elements may meet different conditions', { a: { $gt: 1, $lt: 3 } }, [[0, 4]], [[0, 1]]],
    ['$elemMatch needs one element to meet all conditions', { a: { $elemMatch: { $gt: 1, $lt: 3 } } }, [[0, 2]], [[0, 4], 2, [[2]]]],
    ['$elemMatch needs one document to meet all conditions', { a: { $elemMatch: { x: 1, y: 1 } } }, [[{ y: 1, x: 1 }]], [[{ x: 1 }, { y: 1 }], { x: 1, y: 1 }]],
    ['$regex searches strings, with the options i and m', { a: { $regex: '^b$', $options: 'im' } }, ['a\nB\nc', ['b']], ['ab', 'a\rb', 1]],
    ['the option s lets a dot match a newline', { a: new BSONRegExp('a.b', 's') }, ['a\nb', 'a😀b'], ['ab']],
    ['the option x ignores spaces and comments', { a: { $regex: 'a b # c\n[ ]\\-', $options: 'x' } }, ['ab -'], ['a b -']],
    ['as in PCRE, $ also matches before a last newline', { a: /^a$/ }, ['a', 'a\n'], ['a\nb']],
    ['as in PCRE, \\z matches only at the very end', { a: { $regex: '\\A\\x{e9}\\z' } }, ['é'], ['é\n']],
    ['$not also finds missing fields and other types', { a: { $not: { $gt: 1 } } }, [1, 'x', MISSING], [2, [0, 2]]],
    ['$not takes a regex', { a: { $not: /^x/ } }, ['y', MISSING], ['xy']],
    ['$and needs every clause', { $and: [{ a: 1 }, { a: 2 }] }, [[1, 2]], [1, 2]],
    ['$or needs one clause', { $or: [{ a: 1 }, { a: 2 }] }, [1, 2], [3]],
    ['$nor finds what fails every clause, missing fields too', { $nor: [{ a: 1 }, { a: 2 }] }, [3, MISSING], [1, 2]],
  ])('%s', holds);

  it.each<[string, Document, number]>([
    ['$or needs at least one clause', { $or: [] }, 2],
    ['$in needs a list', { a: { $in: 1 } }, 2],
    ['$in cannot hold $regex', { a: { $in: [{ $regex: 'x' }] } }, 2],
    ['$not cannot take a plain value', { a: { $not: 1 } }, 2],
    ['$size cannot take a fraction', { a: { $size: 1.5 } }, 2],
    ['$regex has no option g', { a: { $regex: 'x', $options: 'g' } }, 51108],
    ['PCRE has no \\u escape', { a: { $regex: '\\u0041' } }, 51091],
    ['$text needs a text index', { $text: { $search: 'x' } }, 27],
  ])('%s', async (_, filter, code) => {
    await expect(idsOf(await holding({}), filter)).rejects.toMatchObject({ code });
  });
});

describe('$text', () => {
  async function articles() {
    const collection = await holding(
      { a: 'Green tea' },
      { a: ['café', 'green milk'] },
      { a: 'teapot', b: 'tea' },
    );
    await collection.createIndex({ a: 'text' });
    return collection;
  }

  it.each([
    ['matches whole words of the indexed fields, in any case', 'TEA', [0]],
    ['matches any of the words, with or without accents', 'tea cafe', [0, 1]],
    ['leaves out a word after a minus', 'green -tea', [1]],
    ['finds nothing when every word is negated', '-tea', []],
    ['needs a quoted phrase whole', '"green milk"', [1]],
  ])('%s', async (_, $search, ids) => {
    expect(await idsOf(await articles(), { $text: { $search } })).toEqual(ids);
  });

  it('may stand only once, and not in $nor or $elemMatch', async () => {
    const [collection, text] = [await articles(), { $text: { $search: 'tea' } }];
    for (const filter of [{ $and: [text, text] }, { $nor: [text] }, { a: { $elemMatch: text } }])
      await expect(idsOf(collection, filter)).rejects.toMatchObject({ code: 2 });
  });

  it('may stand only in the first stage of a pipeline', async () => {
    const [collection, $match] = [await articles(), { $text: { $search: 'green' } }];
    expect(await collection.countDocuments($match)).toBe(2);
    await expect(collection.aggregate([{ $limit: 1 }, { $match }]).toArray()).rejects.toThrow('$text');
  });
});

describe('a sort', () => {
  // prettier-ignore
  it.each<[string, number, unknown[]]>([
    ["orders types as BSON's comparison order does", 1, [new MinKey(), null, 5, '', {}, binary(0), new ObjectId(), false, true, new Date(-1), new Date(1), new Timestamp({ t: 1, i: 2 }), new Timestamp({ t: 2, i: 1 }), /x/, new MaxKey()]],
    ['orders numbers by value across their types', 1, [NaN, -Infinity, -1n, decimal('0.1'), 0.1, 1, decimal('Infinity')]],
    ['orders binary data by length, then subtype, then bytes', 1, [binary(0, 8), binary(0, 9), binary(128, 1), binary(0, 0, 0)]],
    ['orders documents by type, then key, then value', 1, [{ b: 1 }, { b: 2 }, { b: 2, a: 0 }, { c: 0 }, { a: 'x' }]],
    ['ascending takes the least element, and puts an empty list below a missing field', 1, [[], MISSING, [9, 1], 2]],
    ['descending takes the greatest element', -1, [[1, 9], 2, null, []]],
  ])('%s', async (_, a, values) => {
    const collection = await holding(...values.toReversed().map(withA));
    expect(await idsOf(collection, {}, { a })).toEqual([...values.keys()].reverse());
  });

  it('takes null and a missing field as equal, so the next key decides', async () => {
    const collection = await holding({ a: null, b: 3 }, { b: 2 }, { a: null, b: 1 });
    expect(await idsOf(collection, {}, { a: 1, b: 1 })).toEqual([2, 1, 0]);
  });

  it('comes before skip, which comes before limit', async () => {
    const collection = await holding({}, {}, {}, {});
    expect(await collection.find().limit(2).skip(1).sort({ _id: -1 }).toArray()).toEqual([
      { _id: 2 },
      { _id: 1 },
    ]);
  });
});

describe('a projection', () => {
  const projected = async (projection: Document) =>
    (await holding({ a: [{ x: 1, y: 2 }, 3], b: 4 })).findOne({}, { projection });

  it.each<[string, Document, Document]>([
    ['that includes keeps _id, and goes through lists', { 'a.x': 1 }, { _id: 0, a: [{ x: 1 }] }],
    ['that includes may leave out _id', { b: 1, _id: 0 }, { b: 4 }],
    ['of _id alone gives nothing else', { _id: 1 }, { _id: 0 }],
    ['that excludes keeps the rest', { 'a.x': 0 }, { _id: 0, a: [{ y: 2 }, 3], b: 4 }],
    ['takes a numeric step as a key, not an index', { 'a.0': 1 }, { _id: 0, a: [{}] }],
  ])('%s', async (_, projection, expected) => {
    expect(await projected(projection)).toEqual(expected);
  });

  it('cannot name both a path and its parent', async () => {
    await expect(projected({ a: 1, 'a.x': 1 })).rejects.toThrow('Path collision');
    await expect(projected({ 'a.x': 1, a: 1 })).rejects.toThrow('Path collision');
  });

  it('cannot both include and exclude', async () => {
    await expect(projected({ a: 1, b: 0 })).rejects.toMatchObject({ code: 31254 });
  });
});
