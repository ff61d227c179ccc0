import { Field, t } from 'strict-mapper';
import { mongoMapper } from 'strict-mapper/mongo';
import { model, thrown } from '../support/outcomes.js';

const mongo = mongoMapper();
const Blank = t.codec(t.literal(''), { decode: (): string[] => [], encode: () => '' as const });
const Csv = t.codec(String, { decode: (text) => text.split(','), encode: (list) => list.join() });
const having = (type: any): any => model({ a: [Field(type)] });
const filter = (type: unknown, a: unknown) => mongo.filter(having(type), { a });
const modify = (type: unknown, changes: object) => mongo.modify(having(type), {}, changes as never).update;

describe.each([
  ['list first', t.union([String], Blank)],
  ['codec first', t.union(Blank, [String])],
  ['nullable', t.nullable(t.union([String], Blank))],
])('a union of a list and a codec, %s', (_, type) => {
  it.each<[unknown]>([
    ['chess'],
    [{ $ne: 'chess' }],
    [{ $in: ['chess', ['go']] }],
    [{ $all: ['chess', 'go'] }],
    [{ $size: 2 }],
    [{ $elemMatch: { $gt: 'a' } }],
    [['chess']],
  ])('is filtered by %j as a list is', (condition) => {
    expect(filter(type, condition)).toEqual({ a: condition });
  });

  it('takes the operators of a list', () => {
    expect(modify(type, { $push: { a: 'go' } })).toEqual({ $push: { a: 'go' } });
    expect(modify(type, { $pull: { a: 'go' } })).toEqual({ $pull: { a: 'go' } });
    expect(thrown(() => modify(type, { $push: { a: 7 } }))).toEqual(['invalid_type $push.a']);
  });

  it('refuses what is neither a list nor an item', () => {
    const Member = having(type);
    const wrong = Object.assign(new Member(), { a: ['chess', 7] });
    expect(thrown(() => filter(type, 7))).toEqual(['no_match a']);
    expect(thrown(() => filter(type, wrong.a))).toEqual(['no_match a']);
    expect(thrown(() => modify(type, { $set: { a: wrong.a } }))).toEqual(['no_match $set.a']);
    expect(thrown(() => mongo.serialize(wrong))).toEqual(['no_match a']);
    expect(thrown(() => mongo.update(Member, {}, wrong))).toEqual(['no_match a']);
  });
});

describe('a union with one list', () => {
  it('compares with its other cases before its items', () => {
    const id = '65f000000000000000000001';
    expect(filter(t.union([String], t.objectId), id)).toEqual(filter(t.objectId, id));
    expect(filter(t.union([String], t.objectId), 'chess')).toEqual({ a: 'chess' });
  });

  it('keeps $regex for a case of text', () => {
    expect(filter(t.union(String, [Number]), { $regex: '^a' })).toEqual({ a: { $regex: '^a' } });
  });

  it('has no items where a codec stores the lists', () => {
    expect(thrown(() => filter(t.union(Csv, [String]), { $ne: 'chess' }))).toEqual(['no_match a.$ne']);
  });

  it('finds an item of a set, and does not push one', () => {
    const type = t.union(t.set(String), Number);
    expect(filter(type, 'chess')).toEqual({ a: 'chess' });
    expect(thrown(() => modify(type, { $push: { a: 'go' } }))).toEqual(['custom $push.a']);
  });
});
