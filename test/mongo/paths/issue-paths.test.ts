import { Field, Flatten, formatPath, Optional, Rename, Subtypes, t } from 'strict-mapper';
import { mongoMapper } from 'strict-mapper/mongo';

const mongo = mongoMapper();
const stored = (name: string | string[]) => Rename(name, { in: 'mongo' });

/** The API's path for a duplicate key at this stored path. */
const pathFor = (type: any, path: string) =>
  formatPath(mongo.issuesOf(type, { code: 11000, keyPattern: { [path]: 1 } })![0]!.path);

describe("the API's path for a stored one", () => {
  class Part {
    @Field() @stored('c') code!: string;
  }
  @Subtypes(() => ({ card: Card, cash: Cash }), { tag: 'kind', content: 'data' })
  abstract class Payment {}
  class Card extends Payment {
    @Field() @stored('pan') number!: string;
  }
  class Cash extends Payment {
    @Field() @stored('chg') change!: number;
  }
  class Order {
    @Field([Part]) @stored('p') parts!: Part[];
    @Field(t.map(String, Part)) @stored('m') byName!: Map<string, Part>;
    @Field(Part) @Flatten({ prefix: 'x_', in: 'mongo' }) extra!: Part;
    @Field() @stored(['meta', 't']) title!: string;
    @Field(Payment) @stored('pay') payment!: Payment;
  }

  it.each([
    ['p.c', 'parts.code'],
    ['p.2.c', 'parts[2].code'],
    ['m.a.c', 'byName.a.code'],
    ['x_c', 'extra.code'],
    ['meta.t', 'title'],
    ['pay.data.chg', 'payment.data.change'],
  ])('is found for %s', (path, expected) => {
    expect(pathFor(Order, path)).toBe(expected);
  });

  it.each([
    ['p.unknown', 'parts'],
    ['pay.data', 'payment'],
    ['p.$.c', 'parts'],
  ])('ends before what has no name in %s', (path, expected) => {
    expect(pathFor(Order, path)).toBe(expected);
  });

  it('is found deep in a tree whose cases all have the same key', () => {
    @Subtypes(() => ({ and: And, or: Or }), { tag: 'op' })
    abstract class Rule {}
    class And extends Rule {
      @Field(() => Rule) @stored('n') @Optional() next?: unknown;
    }
    class Or extends Rule {
      @Field(() => Rule) @stored('n') @Optional() next?: unknown;
    }
    const repeated = (key: string) => Array(100).fill(key).join('.');
    expect(pathFor(Rule, repeated('n'))).toBe(repeated('next'));
  });
});
