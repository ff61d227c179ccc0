import mongoose, { type Schema } from 'mongoose';
import { Field, Flatten, Index, Optional, Rename, t } from 'strict-mapper';
import { mappedBy, mongooseSchema } from 'strict-mapper/mongoose';

const stored = (name: string) => Rename(name, { in: 'mongo' });

export class Address {
  @Field() @stored('town') city!: string;
  @Field() @stored('land') @Optional('NO') country!: string;
}
export class Club {
  @Field(t.objectId) @stored('_id') id!: string;
  @Field() @stored('t') title!: string;
}
export class Size {
  @Field() @stored('w') width!: number;
}
export class Person {
  @Field(t.objectId) @stored('_id') id!: string;
  @Field() @stored('n') name!: string;
  @Field() @stored('mail') @Index({ unique: true }) email!: string;
  @Field(t.int) @stored('lvl') @Optional(1) level!: number;
  @Field([String]) @stored('aka') @Optional([]) nicknames!: string[];
  @Field() @Optional() passport?: string;
  @Field() @stored('code') @Optional() pin?: string;
  @Field() @stored('dob') @Optional() born?: Date;
  @Field() @stored('home') @Optional() address?: Address;
  @Field() @Optional() office?: Address;
  @Field([Address]) @stored('past') @Optional([]) former!: Address[];
  @Field(Size) @Flatten({ prefix: 'desk_', in: 'mongo' }) @Optional() desk?: Size;
  @Field(t.ref(() => Club)) @stored('club_id') @Optional() club?: string | Club;

  get initial(): string {
    return this.name.charAt(0);
  }
}

const KEYS: Readonly<Record<string, string>> = {
  ...{ name: 'n', email: 'mail', level: 'lvl', nicknames: 'aka', pin: 'code', born: 'dob', club: 'club_id' },
  ...{ address: 'home', former: 'past', city: 'town', country: 'land', 'desk.width': 'desk_w', title: 't' },
};

/** Gives the name that a schema has for a property. */
export type KeyOf = (property: string) => string;
export type SetUp = (schema: Schema, keyOf: KeyOf) => unknown;

const asIs: KeyOf = (property) => property;
const asStored: KeyOf = (property) => KEYS[property] ?? property;

function schemaOf(keyOf: KeyOf, paths: object, options: object = {}): Schema {
  const entries = Object.entries(paths).map(([property, path]) => [keyOf(property), path]);
  return new mongoose.Schema(Object.fromEntries(entries), options) as Schema;
}

function handWritten(keyOf: KeyOf): Schema {
  const address = (): Schema =>
    schemaOf(keyOf, { city: String, country: { type: String, default: 'NO' } }, { _id: false });
  return schemaOf(keyOf, {
    ...{ name: String, email: { type: String, unique: true }, level: { type: Number, default: 1 } },
    ...{ nicknames: [String], passport: String, pin: String, born: Date, 'desk.width': Number },
    ...{ address: address(), office: address(), former: [address()] },
    club: { type: 'ObjectId', ref: 'Club' },
  });
}

function prepared(schema: Schema, setUp: SetUp, keyOf: KeyOf = asStored): Schema {
  setUp(schema, keyOf);
  return schema;
}

export const PLAIN = {
  people: (setUp: SetUp): Schema => prepared(handWritten(asIs), setUp, asIs),
  clubs: (): Schema => schemaOf(asIs, { title: String }),
  keyOf: asIs,
};
export type Variant = typeof PLAIN;

const mapped = (people: Variant['people']): Variant => ({
  people,
  clubs: () => mongooseSchema(Club) as Schema,
  keyOf: asStored,
});

export const MAPPED: [string, Variant][] = [
  ['mongooseSchema', mapped((setUp) => prepared(mongooseSchema(Person) as Schema, setUp))],
  [
    'mappedBy, then the plugin',
    mapped((setUp) => prepared(handWritten(asStored).plugin(mappedBy(Person)), setUp)),
  ],
  [
    'the plugin, then mappedBy',
    mapped((setUp) => prepared(handWritten(asStored), setUp).plugin(mappedBy(Person))),
  ],
];
