/** One model with every field renamed, its hand-written twin, and the documents that each probe starts with. */
import mongoose from 'mongoose';
import { CreatedAt, Field, Optional, Rename, t, UpdatedAt } from 'strict-mapper';

const STORED: Record<string, string> = {
  ...{
    name: 'nm',
    age: 'yrs',
    role: 'rl',
    tags: 'tg',
    kind: 'knd',
    revision: 'rev',
    spot: 'loc',
    seen: 'sn',
  },
  ...{ address: 'addr', city: 'town', zip: 'pc', items: 'lns', sku: 'cd', quantity: 'qty' },
  ...{ boss: 'mgr', friends: 'pals', createdAt: 'made', updatedAt: 'chg' },
};
const PROPERTIES = Object.fromEntries(Object.entries(STORED).map(([property, key]) => [key, property]));

export type Naming = (path: string) => string;
export const asGiven: Naming = (path) => path;
export const toStored: Naming = (path) => path.replace(/\w+/g, (word) => STORED[word] ?? word);
export const toProperties: Naming = (path) => path.replace(/\w+/g, (word) => PROPERTIES[word] ?? word);

const Renamed = (target: any, property: string) =>
  Rename(STORED[property]!, { in: 'mongo' })(target, property);

class Address {
  @Field() @Renamed city!: string;
  @Field() @Renamed @Optional() zip?: string;
}
class Item {
  @Field() @Renamed sku!: string;
  @Field() @Renamed quantity!: number;
}
export class Person {
  @Field(t.objectId) @Rename('_id', { in: 'mongo' }) id!: string;
  @Field() @Renamed name!: string;
  @Field() @Renamed @Optional() age?: number;
  @Field() @Renamed @Optional('user') role!: string;
  @Field() @Renamed @Optional() kind?: string;
  @Field() @Renamed @Optional() revision?: number;
  @Field(Date) @Renamed @Optional() seen?: Date;
  @Field([String]) @Renamed @Optional() tags?: string[];
  @Field([Number]) @Renamed @Optional() spot?: number[];
  @Field(Address) @Renamed @Optional() address?: Address;
  @Field([Item]) @Renamed @Optional() items?: Item[];
  @Field(t.ref(() => Person)) @Renamed @Optional() boss?: string | Person;
  @Field([t.ref(() => Person)]) @Renamed @Optional() friends?: (string | Person)[];
}
export class Stamped extends Person {
  @Field(Date) @Renamed @CreatedAt() @Optional() createdAt?: Date;
  @Field(Date) @Renamed @UpdatedAt() @Optional() updatedAt?: Date;
}

/** @param extra - More options for some paths, by property. */
export function handWritten(n: Naming, options: any = {}, extra: Record<string, object> = {}) {
  const schemaOf = (paths: Record<string, object>, own: object) =>
    new mongoose.Schema(
      Object.fromEntries(
        Object.entries(paths).map(([path, given]) => [n(path), { ...given, ...extra[path] }]),
      ),
      own,
    );
  const [text, number] = [{ type: String }, { type: Number }];
  const required = { type: String, required: true };
  const reference = { type: 'ObjectId', ref: 'Person' };
  const list = (item: unknown) => ({ type: [item], default: undefined });
  return schemaOf(
    {
      ...{ name: required, age: number, role: { ...text, default: 'user' }, kind: text, revision: number },
      ...{ seen: { type: Date }, tags: list(String), spot: list(Number) },
      address: { type: schemaOf({ city: required, zip: text }, { _id: false }) },
      items: list(schemaOf({ sku: required, quantity: { ...number, required: true } }, { _id: false })),
      ...{ boss: extra.boss ? { type: 'ObjectId' } : reference, friends: list(reference) },
    },
    options,
  );
}

const id = (digit: number) => String(digit).padStart(24, '0');
/** `NEW` is the id of no document. */
export const [ADA, BOB, CY, NEW] = [id(1), id(2), id(3), id(4)];
export const NOW = new Date('2030-01-01');

export const objectId = (text: string) => new mongoose.Types.ObjectId(text);

export function seed(n: Naming) {
  const person = (own: string, name: string, age: number, city: string, x: number, rest: object) => ({
    ...{ _id: objectId(own), [n('name')]: name, [n('age')]: age, [n('role')]: 'user', __v: 0 },
    ...{ [n('address')]: { [n('city')]: city, [n('zip')]: '1' }, [n('spot')]: [x, x] },
    ...Object.fromEntries(Object.entries(rest).map(([path, value]) => [n(path), value])),
  });
  const item = (sku: string, quantity: number) => ({ [n('sku')]: sku, [n('quantity')]: quantity });
  return [
    person(ADA, 'Ada', 36, 'Oslo', 1, {
      ...{ tags: ['a', 'b'], items: [item('x', 1), item('y', 5)] },
      ...{ boss: objectId(CY), friends: [objectId(BOB), objectId(CY)] },
    }),
    person(BOB, 'Bob', 25, 'Rome', 5, { tags: ['b'], items: [item('x', 7)], boss: objectId(CY) }),
    person(CY, 'Cy', 41, 'Bern', 9, { kind: 'Person' }),
  ];
}

/** A new document, in property names. */
export const dee = () => ({
  _id: NEW,
  name: 'Dee',
  address: { city: 'Riga' },
  items: [{ sku: 'z', quantity: 2 }],
});
/** An update of a field, of a nested one and of one in a list. It fits Ada and Bob. */
export const change = () => ({
  $set: { name: 'Eve', 'address.city': 'Riga' },
  $inc: { 'items.0.quantity': 1 },
});
