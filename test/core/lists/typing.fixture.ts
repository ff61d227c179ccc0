import { deserialize, Field, pageOf, queryOf, type Class, type Infer, type Page } from 'strict-mapper';
import { Customer, Order, OrderQuery } from './orders.js';

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
const same = <A, B>(verdict: Same<A, B>) => verdict;
type Operand<C> = NonNullable<C> extends { eq?: infer V } ? V : never;

const query = deserialize(OrderQuery, {});
same<Operand<typeof query.filter.status>, 'new' | 'paid' | 'sent'>(true);
same<Operand<typeof query.filter.createdAt>, Date>(true);
same<Operand<typeof query.filter.tags>, string>(true);
same<Operand<typeof query.filter.isGift>, boolean>(true);
same<Operand<(typeof query.filter)['customer.email']>, string>(true);
same<typeof query.sort.total, 'asc' | 'desc' | undefined>(true);
same<[typeof query.limit, typeof query.total, typeof query.after], [number, boolean, string | undefined]>(
  true,
);
query.filter.total = { gte: 1, in: [2] };
// @ts-expect-error A total is a number.
query.filter.total = { gte: '1' };
// @ts-expect-error The card is not listed.
console.log(query.filter.card);
// @ts-expect-error The status is listed only as a filter.
console.log(query.sort.status);
// @ts-expect-error Nothing is listed.
console.log(new (queryOf(Order))().filter.status);

// @ts-expect-error There is no such property.
queryOf(Order, { filter: ['stauts'] });
// @ts-expect-error Nor below the customer.
queryOf(Order, { sort: ['customer.city'] });
// @ts-expect-error A date has no parts.
queryOf(Order, { filter: ['createdAt.getTime'] });

class Folder {
  @Field() name!: string;
  parent?: Folder | null;
  children!: Folder[];
  owner!: string | Customer;
  sizes!: Record<string, number>;
  open(): void {}
}
export const folders = new (queryOf(Folder, {
  filter: ['parent.parent.name', 'children.name', 'owner', 'sizes.a'],
}))();
same<Operand<(typeof folders.filter)['children.name']>, string>(true);
same<Operand<typeof folders.filter.owner>, string>(true);
same<Operand<(typeof folders.filter)['sizes.a']>, number>(true);
// @ts-expect-error A method is no path.
queryOf(Folder, { filter: ['open'] });
// @ts-expect-error A reference holds only an id.
queryOf(Folder, { filter: ['owner.homeCity'] });

class Archive extends Folder {
  year!: number;
}
export const archives = new (queryOf(Folder as Class<Folder | Archive>, { filter: ['year'] }))();
same<Operand<typeof archives.filter.year>, number>(true);

abstract class Payment {
  kind!: 'card' | 'bank';
}
class Card extends Payment {
  last4!: string;
}
class Bank extends Payment {
  iban!: string;
}
export const payments = new (queryOf(Payment as Class<Payment | Card | Bank>, {
  filter: ['kind', 'last4'],
}))();
same<Operand<typeof payments.filter.last4>, string>(true);
same<Operand<typeof payments.filter.kind>, 'card' | 'bank'>(true);

export class Newest extends OrderQuery {
  constructor() {
    super();
    this.sort = { createdAt: 'desc' };
    // @ts-expect-error The status is listed only as a filter.
    this.sort = { status: 'desc' };
  }
}

export const page = pageOf(Order);
same<Infer<typeof page>, Page<Order>>(true);
same<ReturnType<typeof deserialize<typeof page>>['items'], Order[]>(true);
