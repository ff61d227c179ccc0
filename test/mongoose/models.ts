import {
  CreatedAt,
  Enum,
  Field,
  Flatten,
  Ignore,
  Index,
  Optional,
  ReadOnly,
  Rename,
  Subtypes,
  t,
  UpdatedAt,
  WriteOnly,
} from 'strict-mapper';

const stored = (name: string) => Rename(name, { in: 'mongo' });

export const Cents = t.codec(t.int, {
  decode: (cents) => cents / 100,
  encode: (euros) => Math.round(euros * 100),
});

export class Address {
  @Field() @stored('town') city!: string;
  @Field() @Optional() zip?: string;
  @Field(Cents) @Optional() fee?: number;
}
export class Team {
  @Field(t.objectId) @stored('_id') @ReadOnly() id!: string;
  @Field() @stored('title') name!: string;
  @Field() @WriteOnly() @Optional() secret?: string;
  @Field(t.ref(() => User)) @stored('lead_id') @Optional() lead?: string | User;
  @Field([() => User]) @Ignore({ in: 'mongo' }) @ReadOnly() @Optional() members?: User[];
}
export class User {
  @Field(t.objectId) @stored('_id') @ReadOnly() id!: string;
  @Field() @stored('mail') @Index({ unique: true }) emailAddress!: string;
  @Field() @stored('pw') @WriteOnly() password!: string;
  @Field() @stored('is_active') @Optional(true) isActive!: boolean;
  @Enum(['user', 'admin']) @Optional('user') role!: 'user' | 'admin';
  @Field(t.int) @ReadOnly() @Optional(0) visits!: number;
  @Field(t.decimal) @Optional() balance?: string;
  @Field(Cents) @Optional() fee?: number;
  @Field() @stored('home') @Optional() address?: Address;
  @Field([Address]) @stored('others') @Optional([]) addresses!: Address[];
  @Field(Address) @Flatten({ prefix: 'bill_', in: 'mongo' }) @Optional() billing?: Address;
  @Field(t.set(String)) @Optional() tags?: Set<string>;
  @Field(t.map(String, Address)) @stored('by_name') @Optional() places?: Map<string, Address>;
  @Field(t.ref(() => Team)) @stored('team_id') @Optional() team?: string | Team;
  @Field([t.ref(() => Team)]) @Optional() follows?: (string | Team)[];
  @CreatedAt() @stored('created') createdAt!: Date;
  @UpdatedAt() updatedAt!: Date;

  @Field(String) get domain() {
    return this.emailAddress.split('@')[1];
  }
  greet() {
    return `Hello, ${this.emailAddress}`;
  }
}

@Subtypes(() => ({ card: Card, cash: Cash }), { tag: 'kind' })
export abstract class Payment {
  @Field(t.objectId) @stored('_id') @ReadOnly() id!: string;
  @Field() @stored('sum') amount!: number;
}
export class Card extends Payment {
  @Field() @stored('pan') @WriteOnly() number!: string;
}
export class Cash extends Payment {
  @Field() @Optional(0) change!: number;
}

export const ada = { emailAddress: 'ada@example.com', password: 'hunter2' };
