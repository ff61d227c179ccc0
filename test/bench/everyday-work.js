// The work that an ordinary app does beside the main workloads. Each entry gives ours and its yardstick, with their inputs.
import assert from 'node:assert/strict';
import querystring from 'node:querystring';
import { ObjectId } from 'mongodb';
import { z } from 'zod';
import * as m from '../../dist/esm/core/index.js';
import { mongoMapper } from '../../dist/esm/mongo/index.js';
import { newClass } from './classes.js';

const { Field, t } = m;
const WORDS = ['green', 'tea', 'oak', 'table', 'lamp', 'wool', 'scarf', 'steel', 'kettle', 'linen', 'clock'];
const times = (length, make) => Array.from({ length }, (_, index) => make(index));
const modelOf = (fields, onClass = [], type = newClass(fields)) => m.decorate(type, fields, onClass);
const hexOf = (index) => (BigInt(index + 1) * 0x9e3779b97f4a7c15f39cc061n).toString(16).slice(-24);
const timeOf = (index) => new Date(1.7e12 + index * 98_765_432);
const bytesOf = (value) => Buffer.from(JSON.stringify(value));

const line = (index) => ({
  sku: `SKU-${hexOf(index).slice(0, 5)}`,
  title: `${WORDS[index % 11]} ${WORDS[index % 7]}`,
  quantity: 1 + (index % 9),
  price: ((index * 7919) % 50_000) / 100,
});
const LINE = {
  sku: [Field(String)],
  title: [Field(String)],
  quantity: [Field(t.int)],
  price: [Field(Number)],
};
const [jsonFromBytes, jsonFromText] = [(bytes) => JSON.parse(bytes.toString()), (text) => JSON.parse(text)];

function parsing(type, inputs, yardstick = jsonFromBytes) {
  assert.deepEqual(m.parse(type, inputs[0]), m.parse(type, inputs[0], { compile: false }));
  return { ours: [(input) => m.parse(type, input), inputs], theirs: [yardstick, inputs] };
}

/** Lists of 20 small objects. */
const lists = (type, make = line) =>
  parsing(
    [type],
    times(100, (list) => bytesOf(times(20, (index) => make(list * 20 + index)))),
  );
/** The same, with other decorators on some fields or with one more field. */
const varied =
  (fields, more = () => ({}), onClass = []) =>
  () =>
    lists(modelOf({ ...LINE, ...fields }, onClass), (index) => ({ ...line(index), ...more(index) }));

const Small = () =>
  modelOf({ id: [Field(t.objectId)], owner: [Field(t.objectId)], name: [Field(String)], at: [Field(Date)] });
const smalls = () =>
  times(200, (index) => ({
    id: hexOf(index),
    owner: hexOf(index + 500),
    name: line(index).title,
    at: timeOf(index),
  }));
const longText = (sentence) => () =>
  parsing(
    modelOf({ text: [Field(String)] }),
    times(20, (index) => bytesOf({ text: `${index} ${sentence.repeat(5000 / sentence.length)}` })),
  );

const FRENCH = ['Thé vert à la menthe', 'Écharpe en laine', 'Table de chêne', 'Crème brûlée', 'Œufs frais'];
const frenchLists = () =>
  times(100, (list) =>
    bytesOf(times(20, (index) => ({ ...line(list * 20 + index), title: `${FRENCH[index % 5]} ${list}` }))),
  );

function query(parse) {
  const Search = modelOf({
    q: [Field(String)],
    page: [Field(t.int), m.Min(1)],
    size: [Field(t.int), m.Max(100), m.Optional(20)],
    active: [Field(Boolean), m.Optional()],
    sort: [m.Enum(['name', 'date'])],
  });
  const schema = z.compile(
    z.object({
      q: z.string(),
      page: z.coerce.number().int().min(1),
      size: z.coerce.number().int().max(100).default(20),
      active: z.coerce.boolean().optional(),
      sort: z.enum(['name', 'date']),
    }),
  );
  const inputs = times(200, (index) =>
    parse(`q=${WORDS[index % 11]}&page=${index + 1}&size=${index % 100}&active=true&sort=name`),
  );
  const mapper = m.createMapper({ from: 'form' });
  assert.deepEqual({ ...mapper.deserialize(Search, inputs[1]) }, schema.parse(inputs[1]));
  return {
    ours: [(input) => mapper.deserialize(Search, input), inputs],
    theirs: [(input) => schema.parse(input), inputs],
  };
}

function stored() {
  const fields = {
    id: [Field(t.objectId), m.Rename('_id', { in: 'mongo' })],
    name: [Field(String)],
    email: [Field(String)],
    isActive: [Field(Boolean), m.Rename('is_active', { in: 'mongo' })],
    visits: [Field(t.int)],
    tags: [Field([String])],
    team: [Field(t.objectId)],
    since: [Field(Date)],
  };
  const User = modelOf(fields);
  const documents = times(200, (index) => ({
    ...{
      _id: new ObjectId(hexOf(index)),
      name: line(index).title,
      email: `user${index}@example.com`,
      is_active: index % 2 === 0,
    },
    ...{ visits: index, tags: ['a', 'b'], team: new ObjectId(hexOf(index + 500)), since: timeOf(index) },
  }));
  const read = (document) => {
    const user = new User();
    user.id = document._id.toString();
    user.name = document.name;
    user.email = document.email;
    user.isActive = document.is_active;
    user.visits = document.visits;
    user.tags = [...document.tags];
    user.team = document.team.toString();
    user.since = document.since;
    return user;
  };
  const write = (user) => ({
    _id: new ObjectId(user.id),
    name: user.name,
    email: user.email,
    is_active: user.isActive,
    visits: user.visits,
    tags: [...user.tags],
    team: new ObjectId(user.team),
    since: user.since,
  });
  const mongo = mongoMapper();
  const users = documents.map(read);
  assert.deepEqual(
    [mongo.deserialize(User, documents[0]), mongo.serialize(users[0])],
    [users[0], write(users[0])],
  );
  return { User, mongo, documents, users, read, write };
}

function writing(fields, wrap) {
  const Line = modelOf({ ...LINE, ...fields });
  const values = times(100, (list) =>
    wrap(
      m.deserialize(
        [Line],
        times(20, (index) => line(list * 20 + index)),
      ),
    ),
  );
  assert.equal(m.stringify(values[0]), JSON.stringify(values[0]));
  // Measuring the text flattens it, as sending it would.
  return {
    ours: [(value) => Buffer.byteLength(m.stringify(value)), values],
    theirs: [(value) => Buffer.byteLength(JSON.stringify(value)), values],
  };
}

const OBJECTS = '`parse` of 20 small objects / `JSON.parse`';

/** By name: its label, its target, and the maker of its contenders. */
export const EVERYDAY = {
  plain: [`${OBJECTS}: plain fields`, 0.4, varied({})],
  alias: ['The same with an `@Alias`', 0.8, varied({ title: [Field(String), m.Alias('name')] })],
  rest: [
    'With `@Rest`, and one key in it',
    1,
    varied({ others: [m.Rest()] }, (index) => ({ colour: WORDS[index % 11] })),
  ],
  initializer: [
    'With an initializer and absent optionals',
    0.8,
    () => {
      const optional = (type) => [Field(type), m.Optional()];
      const type = new Function(
        'return class Line { sku; note; title; quantity; gift; price; unit = "piece"; }',
      )();
      return lists(
        modelOf(
          { ...LINE, note: optional(String), gift: optional(Boolean), unit: optional(String) },
          [],
          type,
        ),
      );
    },
  ],
  path: [
    'With a path',
    1,
    varied({ stock: [Field(t.int), m.Rename(['meta', 'stock'])] }, (stock) => ({ meta: { stock } })),
  ],
  flatten: [
    'With `@Flatten`',
    1,
    () =>
      varied({ size: [Field(modelOf({ width: [Field(t.int)] })), m.Flatten()] }, (width) => ({ width }))(),
  ],
  source: ['With `@Source`', undefined, varied({ all: [m.Source()] })],
  scalarUnion: [
    'With a union of scalars',
    1,
    varied({ code: [Field(t.union(t.int, String))] }, (index) => ({ code: index % 2 ? index : 'none' })),
  ],
  modelUnion: [
    'As an untagged union of two models',
    1,
    () =>
      lists(t.union(modelOf(LINE), modelOf({ coupon: [Field(String)], percent: [Field(t.int)] })), (index) =>
        index % 2 ? line(index) : { coupon: line(index).sku, percent: index % 50 },
      ),
  ],
  wrapped: [
    'As a tagged type with `content`',
    1,
    () =>
      lists(t.tagged({ line: modelOf(LINE) }, { tag: 'type', content: 'data' }), (index) => ({
        type: 'line',
        data: line(index),
      })),
  ],
  tuple: [
    'With a tuple',
    1,
    varied({ at: [Field(t.tuple(Number, Number))] }, (index) => ({ at: [index, index / 4] })),
  ],
  set: [
    'With a set',
    1,
    varied({ tags: [Field(t.set(String))] }, (index) => ({ tags: ['new', WORDS[index % 11]] })),
  ],
  map: [
    'With a map',
    1,
    varied({ stock: [Field(t.map(String, t.int))] }, (index) => ({ stock: { oslo: index, lyon: 2 } })),
  ],
  json: [
    'With `t.unknown`',
    1,
    varied({ extra: [Field(t.unknown)] }, (index) => ({ extra: { rank: index, isNew: true } })),
  ],
  exact: [
    'With `t.decimal`, `t.uuid` and `t.ref`',
    1,
    () =>
      varied({ price: [Field(t.decimal)], key: [Field(t.uuid)], by: [Field(t.ref(Small()))] }, (index) => ({
        price: String(line(index).price),
        key: `${hexOf(index).slice(0, 8)}-0000-4000-a000-${hexOf(index).slice(12)}`,
        by: hexOf(index),
      }))(),
  ],
  fractions: [
    'With a number of 16 digits',
    1,
    varied({ at: [Field(Number)] }, (index) => ({ at: 48 + index / 1777 })),
  ],
  coerced: [
    'With `@Coerce`, given text',
    1,
    varied({ quantity: [Field(t.int), m.Coerce()] }, (index) => ({ quantity: String(index) })),
  ],
  addresses: [
    'With `@Url`, and `@Email` on a French address',
    1,
    varied(
      { link: [Field(String), m.Url()], by: [Field(String), m.Email({ international: true })] },
      (index) => ({
        link: `https://cdn.example.com/${WORDS[index % 11]}/${index}.png`,
        by: `zoé${index}@école.example`,
      }),
    ),
  ],
  unique: [
    'With `@Unique` on three models',
    1,
    () =>
      varied({ parts: [Field([modelOf(LINE)]), m.Unique()] }, (index) => ({
        parts: times(3, (part) => line(index + part)),
      }))(),
  ],
  derived: [
    'As `omitOf` of a class',
    1,
    () => lists(m.omitOf(modelOf({ ...LINE, id: [Field(String)] }), ['id'])),
  ],
  derivedCheck: [
    'The same where that class has a `@Check`',
    1,
    () =>
      lists(
        m.omitOf(modelOf({ ...LINE, id: [Field(String)] }, [m.Check((self) => self.price >= 0)]), ['id']),
      ),
  ],
  conditions: [
    'With `@RequiredIf`, `when`, `needs` and `t.with`',
    1,
    varied(
      {
        title: [Field(t.with(String, m.Trim(), m.MinLength(1)), { message: 'needs a title' })],
        quantity: [Field(t.int), m.Max(9, { when: (self) => self.price > 100 })],
        note: [Field(String), m.RequiredIf((self) => self.quantity > 9)],
      },
      undefined,
      [m.Check((self) => self.price >= 0, { needs: ['price'] })],
    ),
  ],
  dateIn: [
    'With `t.dateIn`',
    1,
    varied({ at: [Field(t.dateIn('Europe/Paris'))] }, (index) => ({
      at: `${timeOf(index % 200)
        .toISOString()
        .slice(0, 11)}10:30`,
    })),
  ],
  asyncCheck: [
    'In an object with one async check',
    1,
    () => {
      const Order = modelOf({
        code: [Field(String), m.CheckAsync(() => true)],
        lines: [Field([modelOf(LINE)])],
      });
      const inputs = times(100, (list) =>
        bytesOf({ code: 'a', lines: times(20, (index) => line(list * 20 + index)) }),
      );
      return {
        ours: [(input) => m.parseAsync(Order, input), inputs],
        theirs: [async (input) => jsonFromBytes(input), inputs],
        isAsync: true,
      };
    },
  ],
  smallBytes: [
    'A small document with two ObjectIds and a date / `JSON.parse`, from bytes',
    0.8,
    () => parsing(Small(), smalls().map(bytesOf)),
  ],
  smallText: [
    'The same from a string',
    1,
    () =>
      parsing(
        Small(),
        smalls().map((each) => bytesOf(each).toString()),
        jsonFromText,
      ),
  ],
  escapes: [
    'A 5 kB string with escapes / `JSON.parse`, from bytes',
    2,
    longText('She said "come in", and he did.\nThe kettle was on the table by the lamp. '),
  ],
  accents: [
    'The same with accents',
    2,
    longText("L'été dernier, nous étions à la mer, où les élèves ont dîné près du château. "),
  ],
  french: [
    '20 small objects with French titles / `JSON.parse`, from bytes',
    1,
    () => parsing([modelOf(LINE)], frenchLists()),
  ],
  frenchText: [
    'The same from a string',
    1,
    () => parsing([modelOf(LINE)], frenchLists().map(String), jsonFromText),
  ],
  query: [
    "A query of five keys / zod's `z.compile` with coercion, as Fastify gives it",
    1.5,
    () => query((text) => Object.fromEntries(new URLSearchParams(text))),
  ],
  expressQuery: ['The same as Express gives it, with no prototype', 1.5, () => query(querystring.parse)],
  mongoRead: [
    'Mongo `deserialize` / hand-written mapping',
    1.5,
    () => {
      const { User, mongo, documents, read } = stored();
      return {
        ours: [(document) => mongo.deserialize(User, document), documents],
        theirs: [read, documents],
      };
    },
  ],
  mongoWrite: [
    'Mongo `serialize` / hand-written mapping',
    1.5,
    () => {
      const { mongo, users, write } = stored();
      return { ours: [(user) => mongo.serialize(user), users], theirs: [write, users] };
    },
  ],
  envelope: [
    '`stringify({ data: [20 models], total })` / `JSON.stringify`',
    0.9,
    () => writing({}, (data) => ({ data, total: 20 })),
  ],
  hooks: [
    '`stringify` of 20 models with `@Output` and `@OmitIf` / `JSON.stringify`',
    1,
    () =>
      writing(
        {
          sku: [Field(String), m.Output((self) => self.sku)],
          title: [Field(String), m.OmitIf((title) => title === '')],
        },
        (data) => data,
      ),
  ],
  view: [
    '`{ view }` given for each call / on the mapper',
    1.3,
    () => {
      const lines = m.deserialize(
        [modelOf({ ...LINE, price: [Field(Number), m.Views('admin')] })],
        times(200, line),
      );
      const admin = m.createMapper({ view: 'admin' });
      assert.equal(m.stringify(lines[0], { view: 'admin' }), admin.stringify(lines[0]));
      return {
        ours: [(each) => m.stringify(each, { view: 'admin' }), lines],
        theirs: [(each) => admin.stringify(each), lines],
      };
    },
  ],
  freshType: [
    '`t.nullable(X)` made at each call / kept',
    10,
    () => {
      const Line = modelOf(LINE);
      const [kept, lines] = [t.nullable(Line), times(200, line)];
      return {
        ours: [(each) => m.deserialize(t.nullable(Line), each), lines],
        theirs: [(each) => m.deserialize(kept, each), lines],
      };
    },
  ],
};
