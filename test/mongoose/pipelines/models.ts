import mongoose, { Schema, type Model } from 'mongoose';
import {
  Field,
  Flatten,
  Ignore,
  OmitIf,
  Optional,
  ReadOnly,
  Rename,
  t,
  Views,
  WriteOnly,
} from 'strict-mapper';
import { useMongoose } from '../../support/mongoose.js';
import { Cents } from '../models.js';

export const stored = (name: string) => Rename(name, { in: 'mongo' });
export const json = (value: unknown) => JSON.parse(JSON.stringify(value));
export const id = (digit: number) => new mongoose.Types.ObjectId(String(digit).repeat(24));

export class Place {
  @Field() @stored('town') city!: string;
  @Field() @stored('door_code') @WriteOnly() @Optional() code?: string;
  @Field() @Ignore({ in: 'mongo' }) @Optional() label?: string;
}
export class Club {
  @Field(t.objectId) @stored('_id') @ReadOnly() id!: string;
  @Field() @stored('club_title') title!: string;
  @Field() @stored('api_key') @WriteOnly() key!: string;
  @Field(t.objectId) @stored('parent_id') @Optional() parent?: string;
  @Field([() => Member]) @Ignore({ in: 'mongo' }) @Optional() members?: Member[];
}
export class Member {
  @Field(t.objectId) @stored('_id') @ReadOnly() id!: string;
  @Field() @stored('full_name') name!: string;
  @Field() @stored('pw') @WriteOnly() password!: string;
  @Field() @stored('is_active') @Optional(true) isActive!: boolean;
  @Field(t.int) @stored('years') age!: number;
  @Field() @stored('mail') @Views('admin') @Optional() email?: string;
  @Field() @stored('tel') @OmitIf((_, member: Member) => member.isShy === true) @Optional() phone?: string;
  @Field() @stored('is_shy') @Optional() isShy?: boolean;
  @Field(Cents) @Optional() fee?: number;
  @Field(Cents) @stored('debt_cents') @Optional() debt?: number;
  @Field() @stored('home') @Optional() address?: Place;
  @Field([Place]) @stored('earlier') @Optional([]) former!: Place[];
  @Field(Place) @Flatten({ prefix: 'bill_', in: 'mongo' }) @Optional() billing?: Place;
  @Field(t.ref(() => Club)) @stored('club_id') @Optional() club?: string | Club;
  @Field(t.objectId) @Optional() mentor?: string;
  @Field([Number]) @stored('loc') @Optional() spot?: number[];
  @Field() @Ignore({ in: 'mongo' }) @Optional() rank?: number;
}

const KEYS: Record<string, string> = {
  ...{ city: 'town', code: 'door_code', title: 'club_title', key: 'api_key', parent: 'parent_id' },
  ...{ name: 'full_name', password: 'pw', isActive: 'is_active', age: 'years', email: 'mail', phone: 'tel' },
  ...{ isShy: 'is_shy', address: 'home', former: 'earlier', club: 'club_id', spot: 'loc' },
};
const PROPERTIES = Object.fromEntries(Object.entries(KEYS).map(([property, key]) => [key, property]));

/** A copy with the words of its keys, and of the texts that may be paths, replaced. */
function renamed(value: any, names: Record<string, string>): any {
  const word = (text: string) =>
    text.replace(/\w+/g, (each) => (Object.hasOwn(names, each) ? names[each]! : each));
  if (typeof value === 'string') return word(value);
  if (Array.isArray(value)) return value.map((each) => renamed(each, names));
  if (typeof value !== 'object' || value === null || value._bsontype) return value;
  // `$geoNear` has an option of that name.
  const keyOf = (key: string) => (key === 'key' && 'near' in value ? key : word(key));
  return Object.fromEntries(Object.entries(value).map(([key, part]) => [keyOf(key), renamed(part, names)]));
}
export const inStoredNames = (value: unknown) => renamed(value, KEYS);
export const inPropertyNames = (value: unknown) => renamed(value, PROPERTIES);

const CLUBS = [
  { _id: id(8), title: 'Chess', key: 'SECRET8' },
  { _id: id(9), title: 'Go', key: 'SECRET9', parent: id(8) },
];
const place = (city: string) => ({ city, code: `SECRET ${city}` });
const MEMBERS = [
  {
    ...{ _id: id(1), name: 'Ada', password: 'SECRET1', isActive: true, age: 36, email: 'ADMIN1', fee: 250 },
    ...{ address: place('Oslo'), former: [place('Rome'), place('Bath')], club: id(9), spot: [1, 1] },
    ...{ phone: 'SECRET 555', isShy: true },
  },
  {
    ...{ _id: id(2), name: 'Bob', password: 'SECRET2', isActive: false, age: 25, phone: '556' },
    ...{ address: place('Rome'), former: [], club: id(8), mentor: id(1), spot: [5, 5] },
  },
  { _id: id(3), name: 'Cy', password: 'SECRET3', isActive: true, age: 25, club: id(9), spot: [9, 9] },
];

/** Gives each test the mapped models with their documents, and on request hand-written ones in property names. */
export function useClubs() {
  const database = useMongoose();
  const context = {} as { members: Model<any>; clubs: Model<any> };
  beforeEach(async () => {
    Object.assign(context, { members: database.modelOf(Member), clubs: database.modelOf(Club) });
    await context.members.collection.insertMany(inStoredNames(MEMBERS));
    await context.clubs.collection.insertMany(inStoredNames(CLUBS));
  });
  /** Plain Mongoose on the same documents in property names, in collections whose names start with `plain_`. */
  async function plainMembers(): Promise<Model<any>> {
    const address = new Schema({ city: String, code: String }, { _id: false });
    const paths = {
      name: String,
      isActive: Boolean,
      age: Number,
      address,
      former: [address],
      club: 'ObjectId',
    };
    const plain = database.connection.model('Plain', new Schema(paths), 'plain_members');
    await plain.collection.insertMany(MEMBERS);
    await database.connection.collection('plain_clubs').insertMany(CLUBS);
    return plain;
  }
  return Object.assign(context, { database, plainMembers });
}

export const JOIN_CLUB = {
  $lookup: { from: 'clubs', localField: 'club', foreignField: '_id', as: 'joined' },
};
