import { BSON, ObjectId } from 'mongodb';
import {
  Alias,
  createMapper,
  Creator,
  Field,
  Flatten,
  Optional,
  Output,
  Rename,
  serialize,
  t,
  Views,
  WriteOnly,
} from 'strict-mapper';
import { Call, Decoder, DEFAULTS, originOf, settle, writeFast } from '../../src/core/internal.js';
import { PartialRead, type Extents } from '../../src/mongo/partial-read.js';
import { projectedReader } from '../../src/mongo/projected-reader.js';
import { mongoSettings } from '../../src/mongo/settings.js';

const inMongo = { in: 'mongo' } as const;

class Line {
  @Field(String) sku!: string;
  @Field(t.int) @Optional(1) quantity!: number;
}
class Size {
  @Field(t.int) width!: number;
  @Field(t.int) @Optional() height?: number;
}
class Blank {
  @Field(t.objectId) @Rename('_id', inMongo) id!: string;
  @Field(String) @Alias('label', inMongo) title!: string;
  @Field(String) @WriteOnly() token!: string;
  @Field([Line]) @Optional(() => []) lines!: Line[];
}
class Initialized {
  @Field(String) @Optional() title: string = 'untitled';
  @Field(String) @Views('admin') token!: string;
  @Field(Size) @Flatten() size!: Size;
  @Field(t.int) @Optional(5) stock!: number;
  seen = 0;
}

const STORED = {
  ...{ _id: new ObjectId(), label: 'Lamp', title: 'Lamp', token: 'secret' },
  ...{ lines: [{ sku: 'a' }], width: 3, height: 4, stock: 2 },
};
const storage = new Call(mongoSettings({ compile: true }));
const fetching =
  (keys: readonly string[]): Extents =>
  (path) =>
    keys.includes(path.split('.')[0]) ? 'whole' : 'none';
const only = (keys: readonly string[]) =>
  Object.fromEntries(Object.entries(STORED).filter(([key]) => keys.includes(key)));
const readerFor = (type: unknown, extents: Extents) =>
  projectedReader(storage, storage.entry(type).node, extents);

function readPlainly(type: unknown, document: object, extents: Extents): any {
  const decoder = new Decoder(storage.settings);
  decoder.selection = new PartialRead(decoder, extents);
  return storage.entry(type).node.decode(document, decoder);
}

/** Every choice of some, but not all, of these groups of keys. */
const choicesOf = (groups: string[][]) =>
  Array.from({ length: 2 ** groups.length - 1 }, (_, bits) =>
    groups.filter((_, at) => bits & (1 << at)).flat(),
  );

describe.each([
  ['a class that runs no code', Blank, [['_id'], ['title', 'label'], ['token'], ['lines']]],
  ['a class with initializers', Initialized, [['title'], ['token'], ['width', 'height'], ['stock']]],
])('the documents of a projection, for %s', (_, type, groups) => {
  it.each(['decoded', 'raw'])('are read by generated code as the plain stage reads them, %s', (form) => {
    for (const keys of choicesOf(groups)) {
      const [document, extents] = [only(keys), fetching(keys)];
      const [fast, plain] = [
        readerFor(type, extents)!(form === 'raw' ? BSON.serialize(document) : document)!,
        readPlainly(type, document, extents),
      ];
      expect(Object.entries(fast)).toEqual(Object.entries(plain));
      expect(Object.getPrototypeOf(fast)).toBe(Object.getPrototypeOf(plain));
      const origin = originOf(fast);
      expect([origin.unknown, origin.document, origin.isExact]).toEqual([
        originOf(plain).unknown,
        document,
        true,
      ]);
    }
  });

  it.each([{}, { view: 'admin' }])(
    'are written by generated code as the plain stage writes them, under %j',
    (options) => {
      const call = new Call(settle(DEFAULTS, { ...options, compile: true }));
      const plain = createMapper({ ...options, compile: false });
      for (const keys of choicesOf(groups)) {
        const instance = readPlainly(type, only(keys), fetching(keys));
        expect(writeFast(call.entry(type), 'text', instance, call.settings)).toBe(plain.stringify(instance));
        expect(writeFast(call.entry(type), 'encode', instance, call.settings)).toEqual(
          plain.serialize(instance),
        );
      }
    },
  );
});

describe('what generated code leaves to the plain stage', () => {
  const keys = ['_id', 'lines'];

  it('is a document that has a key which was not asked for, or a wrong value', () => {
    const read = readerFor(Blank, fetching(keys))!;
    for (const more of [{ label: 'Lamp' }, { title: null }, { lines: [{}] }]) {
      expect(read({ ...only(keys), ...more })).toBeUndefined();
      expect(read(BSON.serialize({ ...only(keys), ...more }))).toBeUndefined();
    }
  });

  it('is a projection that takes a part of a field', () => {
    expect(readerFor(Initialized, fetching(['width']))).toBeUndefined();
    expect(readerFor(Blank, (path) => (path === 'lines' ? 'items' : 'none'))).toBeUndefined();
  });

  it('is a class whose own code may work from a field that was left out', () => {
    @Creator((fields) => Object.assign(new Made(), fields))
    class Made {
      @Field(String) title!: string;
      @Field(String) token!: string;
    }
    class Masked {
      @Field(String) @Output((self: Masked) => (self.token ? '***' : self.title)) title!: string;
      @Field(String) token!: string;
    }
    expect(readerFor(Made, fetching(['title']))).toBeUndefined();
    expect(serialize(readPlainly(Masked, { title: 'Lamp' }, fetching(['title'])))).toEqual({});
  });

  it('is an instance that has been given a value past its watcher', () => {
    const instance = readerFor(Blank, fetching(['_id']))!(only(['_id']))!;
    Object.defineProperty(instance, 'title', { value: 'Given', enumerable: true });
    expect(serialize(instance)).toEqual({ id: STORED._id.toHexString(), title: 'Given' });
  });
});

it('leaves out a getter that has written an instance which was fetched in part', () => {
  class Shelf {
    @Field(Blank) item!: Blank;
    @Field(Boolean) get hasTitle() {
      return 'title' in serialize(this.item);
    }
  }
  const item = readerFor(Blank, fetching(['_id']))!(only(['_id']));
  expect(serialize(Object.assign(new Shelf(), { item }))).toEqual({ item: { id: STORED._id.toHexString() } });
});
