import fc from 'fast-check';
import { ObjectId } from 'mongodb';
import {
  Alias,
  applyPatch,
  Check,
  deserialize,
  Field,
  Flatten,
  Ignore,
  MaxLength,
  Min,
  Nullable,
  Optional,
  ReadOnly,
  Rename,
  serialize,
  t,
  WriteOnly,
  type JsonValue,
} from 'strict-mapper';
import { mongoMapper } from 'strict-mapper/mongo';
import { useDatabase } from '../../support/database.js';
import { RUNS } from '../../support/generated-models.js';
import { faults, model, thrown } from '../../support/outcomes.js';

const mongo = mongoMapper();
const database = useDatabase();

class Size {
  @Field() @Min(0) w!: number;
  @Field() @Rename('height', { in: 'mongo' }) h!: number;
  @Field() @Optional() unit?: string;
}
class Lid {
  @Field() size!: Size;
  @Field() @Optional('none') hinge!: string;
}
class Box {
  @Field(t.objectId) @Rename('_id', { in: 'mongo' }) @ReadOnly() id!: string;
  @Field() @ReadOnly() @Optional() owner?: string;
  @Field() @Ignore({ in: 'json' }) @Optional() hash?: string;
  @Field() @WriteOnly() @Optional() code?: string;
  @Field() size!: Size;
  @Field() @Optional() lid?: Lid;
  @Field(Size) @Nullable() @Optional() inner?: Size | null;
  @Field() @Optional(() => Object.assign(new Size(), { w: 9, h: 9, unit: 'cm' })) base!: Size;
  @Field() @Flatten({ prefix: 'tag_' }) @Optional() tag?: Size;
  @Field() @Alias('old', { in: 'mongo' }) @Rename(['a', 'b'], { in: 'mongo' }) @Optional() note?: string;
  @Field([Date]) @Optional([]) opened!: Date[];
  @Field(t.record(Size)) @Optional() parts?: Record<string, Size>;
  @Field(t.map(t.int, t.decimal)) @Optional() prices?: Map<number, string>;
  @Field(t.json) @Optional() data?: JsonValue;
}
const id = '65f000000000000000000001';
const _id = new ObjectId(id);

describe('patch', () => {
  it('sets only what is given, and requires a parent that it only partly fills', async () => {
    const { filter, update } = mongo.patch(Box, { id }, { size: { w: 3 } });
    expect({ filter, update }).toEqual({
      filter: { _id, size: { $type: 'object' } },
      update: { $set: { 'size.w': 3 } },
    });
    const boxes = database.collection();
    await boxes.insertOne({ _id, size: { w: 2, height: 5 } });
    await boxes.updateOne(filter, update);
    expect(await boxes.findOne()).toEqual({ _id, size: { w: 3, height: 5 } });
  });

  it('removes a field with its aliases, and sets a nullable model in one piece when it can', () => {
    expect(mongo.patch(Box, {}, { note: null, inner: null, code: 'c' }).update).toEqual({
      $set: { inner: null, code: 'c' },
      $unset: { 'a.b': '', old: '' },
    });
    expect(mongo.patch(Box, {}, { inner: { w: 1, h: 2, unit: null } })).toEqual({
      filter: {},
      update: { $set: { inner: { w: 1, height: 2 } } },
    });
  });

  it('does not make a parent whose required part it would leave out', () => {
    const Shelf = model({
      top: [Field(model({ n: [Field(Number)], labels: [Field(t.record(String))] })), Optional()],
    });
    expect(mongo.patch(Shelf, {}, { top: { n: 1, labels: {} } }).filter).toEqual({
      'top.labels': { $type: 'object' },
    });
  });

  it('is harmless when empty', async () => {
    const boxes = database.collection();
    await boxes.insertOne({ _id, size: { w: 2, height: 5 } });
    const { filter, update } = mongo.patch(Box, { id }, {});
    expect(await boxes.updateOne(filter, update)).toMatchObject({ matchedCount: 1, modifiedCount: 0 });
  });

  it.each<[any, string]>([
    [{ id }, 'read_only _id'],
    [{ owner: 'me' }, 'read_only owner'],
    [{ hash: 'x' }, 'read_only hash'],
    [{ 'size.w': 1 }, 'unknown_key ["size.w"]'],
    [{ $set: {} }, 'unknown_key $set'],
    [{ size: null }, 'invalid_type size'],
    [{ size: { h: null } }, 'invalid_type size.height'],
    [{ size: { w: -1 } }, 'too_small size.w'],
    [{ size: { w: { $inc: 1 } } }, 'invalid_type size.w'],
    [{ parts: { 'a.w': null } }, 'invalid_format parts["a.w"]'],
    [{ parts: { '$[]': { w: 1 } } }, 'invalid_format parts["$[]"]'],
    [{ parts: { '': null } }, 'invalid_format parts[""]'],
  ])('refuses %j', (patch, issue) => {
    expect(thrown(() => mongo.patch(Box, { id }, patch))).toEqual([issue]);
  });

  it('sets a JSON value whole, whatever it looks like', () => {
    expect(mongo.patch(Box, {}, { data: { $inc: { 'a.b': 1 } } }).update).toEqual({
      $set: { data: { $inc: { 'a.b': 1 } } },
    });
  });

  it('says so when a rule needs the whole value', () => {
    const Checked = model({ a: [Field(Number)] }, [Check(() => true)]);
    const Outer = model({
      inner: [Field(Checked)],
      few: [Field(t.record(Number)), MaxLength(2)],
      n: [Field(Number)],
    });
    for (const [type, patch] of [
      [Checked, { a: 1 }],
      [Outer, { inner: { a: 1 } }],
      [Outer, { few: { a: 1 } }],
    ] as const) {
      expect(faults(() => mongo.patch(type, {}, patch))[0]).toMatch('use applyPatch and update');
    }
    expect(mongo.patch(Outer, {}, { n: 1 }).update).toEqual({ $set: { n: 1 } });
  });

  it('equals applyPatch when it matches, and changes nothing when it does not', async () => {
    const some = (shape: Record<string, fc.Arbitrary<unknown>>, requiredKeys: string[] = []) =>
      fc.record(shape, { requiredKeys, noNullPrototype: true });
    const word = fc.constantFrom('a', 'b', '$c.d');
    const key = fc.constantFrom('p', 'q', '0');
    const shape = (isPatch: boolean) => {
      const removable = <T>(value: fc.Arbitrary<T>) => (isPatch ? fc.option(value, { freq: 4 }) : value);
      const required = (...keys: string[]) => (isPatch ? [] : keys);
      const size = some({ w: fc.nat(9), h: fc.nat(9), unit: removable(word) }, required('w', 'h'));
      const fields = some(
        {
          size,
          code: removable(word),
          lid: removable(some({ size, hinge: removable(word) }, required('size'))),
          inner: fc.option(size),
          base: removable(size),
          note: removable(word),
          opened: removable(fc.array(fc.constant('2026-01-01T00:00:00Z'), { maxLength: 2 })),
          parts: removable(fc.dictionary(key, removable(size), { maxKeys: 2 })),
          prices: removable(
            fc.dictionary(fc.constantFrom('1', '2'), removable(fc.constantFrom('1.10', '2')), { maxKeys: 2 }),
          ),
          data: fc.constantFrom(null, 1, { x: { y: 1 } }, { x: [null] }),
          tag: size,
        },
        required('size'),
      );
      const flat = fields.map(({ tag = {}, ...rest }) => ({
        ...rest,
        ...Object.fromEntries(Object.entries(tag as object).map(([name, value]) => [`tag_${name}`, value])),
      }));
      // A patch that touches everything nearly always lacks some parent, so most are cut down.
      return isPatch
        ? flat.chain((all) =>
            fc
              .shuffledSubarray(Object.entries(all), { maxLength: Math.min(3, Object.keys(all).length) })
              .map(Object.fromEntries),
          )
        : flat;
    };
    const boxes = database.collection();
    const outcomes = { matched: 0, unmatched: 0 };
    await fc.assert(
      fc.asyncProperty(shape(false), shape(true), fc.boolean(), async (input, changes, isOld) => {
        const document = mongo.serialize(
          Object.assign(deserialize(Box, input), { id, owner: 'o', hash: 'h' }),
        );
        if (isOld) delete document.base;
        await boxes.deleteMany({});
        await boxes.insertOne({ ...document, undeclared: 1 });
        const before = mongo.deserialize(Box, document);
        const patch = deserialize(t.patch(Box), changes);
        const { filter, update } = mongo.patch(Box, { id }, patch);
        const { matchedCount } = await boxes.updateOne(filter, update);
        const after = await boxes.findOne();
        outcomes[matchedCount ? 'matched' : 'unmatched']++;
        expect(after!.undeclared).toBe(1);
        expect(mongo.deserialize(Box, after)).toEqual(matchedCount ? applyPatch(before, patch) : before);
      }),
      { ...RUNS, numRuns: RUNS.numRuns * 3 },
    );
    expect(outcomes.matched).toBeGreaterThan(outcomes.unmatched);
    expect(outcomes.unmatched).toBeGreaterThan(0);
  });
});

describe('update', () => {
  it('writes the declared fields, and leaves other stored keys alone at any depth', async () => {
    const boxes = database.collection();
    await boxes.insertOne({
      _id,
      __v: 3,
      size: { w: 1, height: 1, unit: 'cm', legacy: true },
      inner: null,
      old: 'note',
      a: { other: 1 },
    });
    const box = applyPatch(mongo.deserialize(Box, await boxes.findOne()), {
      size: { w: 2, unit: null },
      inner: { w: 3, h: 3 },
      note: null,
      parts: { 'a.b': { w: 1, h: 1 } },
    });
    const { filter, update } = mongo.update(Box, { id }, box);
    await boxes.updateOne(filter, update);
    const stored = await boxes.findOne();
    expect(stored).toMatchObject({ __v: 3, size: { w: 2, height: 1, legacy: true }, a: { other: 1 } });
    expect(serialize(mongo.deserialize(Box, stored))).toStrictEqual(serialize(box));
  });

  it('keeps the id for an upsert, and never tries to change it', () => {
    const box = Object.assign(deserialize(Box, { size: { w: 1, h: 1 } }), { id });
    expect(mongo.update(Box, { code: 'c' }, box).update.$setOnInsert).toEqual({ _id });
    expect(JSON.stringify(mongo.update(Box, { id }, box).update)).not.toMatch('_id');
    expect(thrown(() => mongo.update(Box, { id }, new Box()))).toContain('missing size');
  });
});
