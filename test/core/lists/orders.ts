import {
  Email,
  Enum,
  Field,
  Flatten,
  Lowercase,
  Min,
  Optional,
  Output,
  queryOf,
  Rename,
  t,
  Views,
  WriteOnly,
} from 'strict-mapper';

export class Customer {
  @Field() homeCity!: string;
  @Optional() @Lowercase() @Email() email?: string;
}

export class Parcel {
  @Field(t.int) @Min(1) weightGrams!: number;
}

export class Order {
  @Field(t.objectId) id!: string;
  @Enum(['new', 'paid', 'sent']) status!: 'new' | 'paid' | 'sent';
  @Field() total!: number;
  @Field() createdAt!: Date;
  @Field() customer!: Customer;
  @Flatten({ prefix: 'parcel_' }) parcel!: Parcel;
  @Optional() @Rename('remark') note?: string;
  @Optional() @Field([String]) tags?: string[];
  @Optional() @Field(t.decimal) price?: string;
  @Optional() @Field(BigInt) serial?: bigint;
  @Optional() isGift?: boolean;
  @Optional() @Views('admin') costPrice?: number;
  @Optional() @WriteOnly() doorCode?: string;
  @Optional() @Output((order: Order) => order.card?.slice(-4)) card?: string;

  @Field() get label(): string {
    return `${this.status} ${this.total}`;
  }
}

export class OrderQuery extends queryOf(Order, {
  filter: [
    'id',
    'status',
    'total',
    'createdAt',
    'customer',
    'customer.homeCity',
    'customer.email',
    'parcel.weightGrams',
    'note',
    'tags',
    'price',
    'serial',
    'isGift',
    'costPrice',
  ],
  sort: ['createdAt', 'total', 'customer.homeCity', 'costPrice'],
}) {}

export const ID = '0123456789abcdef01234567';

export const anOrder = () =>
  Object.assign(new Order(), {
    id: ID,
    status: 'paid',
    total: 12,
    createdAt: new Date(0),
    customer: Object.assign(new Customer(), { homeCity: 'Oslo' }),
    parcel: Object.assign(new Parcel(), { weightGrams: 3 }),
    costPrice: 7,
    doorCode: '1234',
    card: '4242424242424242',
  });

export const WRITTEN = {
  id: ID,
  status: 'paid',
  total: 12,
  created_at: '1970-01-01T00:00:00.000Z',
  customer: { home_city: 'Oslo' },
  parcel_weight_grams: 3,
  card: '4242',
  label: 'paid 12',
};
