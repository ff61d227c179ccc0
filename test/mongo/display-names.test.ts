import { decorate, Field, Index, Optional, Rename, t } from 'strict-mapper';
import { mongoMapper } from 'strict-mapper/mongo';

const mongo = mongoMapper();

/** What storage makes of a model that holds another, which has this name. */
function storageOf(name: string) {
  const Part = { [name]: class {} }[name]!;
  decorate(Part, { code: [Field(String), Rename('c', { in: 'mongo' }), Index({ unique: true })] });
  class Holder {}
  decorate(Holder, {
    parts: [Field([Part])],
    either: [Field(t.union(Part, t.int)), Optional()],
    maybe: [Field(t.nullable(Part)), Optional()],
  });
  const any = mongo as any;
  return {
    indexes: mongo.indexes(Holder),
    filter: any.filter(Holder, { 'parts.code': 'a', 'either.code': 'b', 'maybe.code': 'c' }),
    document: any.serialize({ parts: [{ code: 'a' }], either: { code: 'b' }, maybe: null }, { as: Holder }),
  };
}

describe('a model that is named like a built-in type', () => {
  it.each([
    'Recursive',
    'Tuple',
    'Int',
    'Enum',
    'ObjectId',
    'Uuid',
    'Unknown',
    'Bytes',
    'DateOnly',
    'Boolean',
  ])('keeps its indexes, paths and values when it is called %s', (name) => {
    expect(storageOf(name)).toEqual(storageOf('Part'));
    expect(storageOf(name).indexes).toContainEqual(
      expect.objectContaining({ key: { 'parts.c': 1 }, unique: true }),
    );
  });
});
