import mongoose, { type Schema, type SchemaOptions } from 'mongoose';
import { CreatedAt, Field, Flatten, Nullable, Optional, Rename, Subtypes, t, UpdatedAt } from 'strict-mapper';
import { mappedBy, mongooseSchema } from 'strict-mapper/mongoose';

const stored = (name: string) => Rename(name, { in: 'mongo' });

export const make = <T extends object>(type: new () => T, values: Partial<T>): T =>
  Object.assign(new type(), values);

export class Address {
  @Field() @stored('town') city!: string;
  @Field() street!: string;
  @Field() @Optional() zip?: string;
}
export const address = (text: string): Address => make(Address, { city: text, street: `${text} Road` });

export class Memo {
  @Field() @stored('body') text!: string;
  @Field() author!: string;
  @CreatedAt() @stored('made') createdAt!: Date;
  @UpdatedAt() @stored('changed') updatedAt!: Date;
}

/** No two items have one name, and a mark says which name it was meant for. */
export class Item {
  @Field() @stored('n') name!: string;
  @Field() @stored('m') @Optional() mark?: string;
}
export class Line extends Item {
  @Field(t.objectId) @stored('_id') id!: string;
}
/** An item with no scalar of its own. */
export class Parcel {
  @Field() @stored('tag') label!: Item;
}

@Subtypes(() => ({ card: Card, cash: Cash }), { tag: 'kind' })
export abstract class Payment extends Item {}
export class Card extends Payment {
  @Field() @stored('pan') number!: string;
}
export class Cash extends Payment {
  @Field() currency!: string;
}

@Subtypes(() => ({ post: Post, pickup: Pickup }), { tag: 'by', content: 'details' })
export abstract class Delivery extends Item {}
export class Post extends Delivery {
  @Field() @stored('firm') carrier!: string;
}
export class Pickup extends Delivery {
  @Field() shop!: string;
}

export class Phone extends Item {
  @Field() @stored('tel') digits!: string;
}
export class Email extends Item {
  @Field() mailbox!: string;
}
const Contact = t.union(Phone, Email);

export class Order {
  @Field(t.objectId) @stored('_id') id!: string;
  @Field() @stored('t') title!: string;
  @Field(t.int) @stored('c') count!: number;
  @Field() @stored('home') @Optional() address?: Address;
  @Field(Address) @Nullable() pickup!: Address | null;
  @Field() @stored('from') @Optional(() => address('Depot')) sender!: Address;
  @Field(Address) @Flatten({ prefix: 'bill_', in: 'mongo' }) @Optional() billing?: Address;
  @Field() @Optional() memo?: Memo;
  @Field([Line]) @stored('rows') lines!: Line[];
  @Field([Item]) @Optional() steps?: Item[];
  @Field([Parcel]) parcels!: Parcel[];
  @Field(t.record(Address)) @stored('by_code') @Optional() depots?: Record<string, Address>;
  @Field(t.map(String, Address)) @stored('by_name') @Optional() places?: Map<string, Address>;
  @Field(t.map(String, t.int)) scores!: Map<string, number>;
  @Field(t.set(String)) @Optional() tags?: Set<string>;
  @Field(Payment) @stored('paid') @Optional() payment?: Payment;
  @Field([Payment]) refunds!: Payment[];
  @Field(Delivery) @Optional() delivery?: Delivery;
  @Field([Delivery]) @stored('tries') attempts!: Delivery[];
  @Field(Contact) @Optional() contact?: Phone | Email;
  @Field([Contact]) @stored('cc') copies!: (Phone | Email)[];
}

function handWritten(options: SchemaOptions): Schema {
  const part = (paths: object, own: SchemaOptions = {}): Schema =>
    new mongoose.Schema({ ...paths }, { _id: false, ...own });
  const place = (): Schema => part({ town: String, street: String, zip: String });
  const item = { n: String, m: String };
  const { Mixed } = mongoose.Schema.Types;
  const paths = {
    ...{ t: String, c: Number, home: place(), pickup: place() },
    from: { type: place(), default: () => ({ town: 'Depot', street: 'Depot Road' }) },
    ...{ bill_town: String, bill_street: String, bill_zip: String },
    memo: part({ body: String, author: String }, { timestamps: { createdAt: 'made', updatedAt: 'changed' } }),
    rows: [part(item, { _id: true })],
    steps: { type: [part(item)], default: undefined },
    parcels: [part({ tag: part(item) })],
    by_code: Mixed,
    by_name: { type: Map, of: place() },
    scores: { type: Map, of: Number },
    tags: { type: [String], default: undefined },
    ...{ paid: Mixed, refunds: [Mixed], delivery: Mixed, tries: [Mixed], contact: Mixed, cc: Mixed },
  };
  return new mongoose.Schema(paths, { minimize: false, ...options } as never).plugin(mappedBy(Order));
}

export const SCHEMAS = {
  mongooseSchema: (options: SchemaOptions): Schema => mongooseSchema(Order, options) as Schema,
  mappedBy: handWritten,
};
