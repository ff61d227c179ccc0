import mongoose, { Schema } from 'mongoose';
import { Alias as RealAlias, Field, Flatten, Optional, Rename, Subtypes, t } from 'strict-mapper';
import { mappedBy, mongooseSchema } from 'strict-mapper/mongoose';

const MONGO = { in: 'mongo' } as const;

function define(Alias: typeof RealAlias) {
  class Part {
    @Field() @Alias('n0', MONGO) @Optional() name?: string;
    @Field(t.int) @Rename('q', MONGO) @Alias('q0', 'q1', 'count', MONGO) @Optional() count?: number;
    @Field([String]) @Alias('m0', MONGO) @Optional() marks?: string[];
  }

  class Place {
    @Field() @Alias('town', MONGO) @Optional() city?: string;
  }

  @Subtypes(() => ({ card: Card, cash: Cash }), { tag: 'kind' })
  abstract class Payment {}

  class Card extends Payment {
    @Field() @Alias('note', MONGO) @Optional() ref?: string;
  }

  /** It has a field of its own under the other case's old key. */
  class Cash extends Payment {
    @Field() @Optional() ref?: string;
    @Field() @Optional() note?: string;
  }

  class Order {
    @Field(t.int) @Rename('_id', MONGO) id!: number;
    @Field() @Alias('label', ['meta', 'caption'], MONGO) @Optional() title?: string;
    @Field(t.nullable(t.int)) @Rename('lvl', MONGO) @Alias('rank', 'level', MONGO) @Optional() level?:
      number | null;
    @Field([String]) @Alias('labels', MONGO) @Optional() tags?: string[];
    @Field(Part) @Alias('head', MONGO) @Optional() main?: Part;
    @Field([Part]) @Alias('rows', MONGO) @Optional() parts?: Part[];
    @Field([Part]) @Rename('kept', MONGO) @Alias('extras', MONGO) @Optional() extras?: Part[];
    @Field([Part]) @Optional() spares?: Part[];
    @Field(t.map(String, Part)) @Alias('index', MONGO) @Optional() byKey?: Map<string, Part>;
    @Field(Place) @Flatten({ prefix: 'to_', ...MONGO }) to!: Place;
    @Field(Payment) @Optional() paid?: Payment;
    @Field() @Optional() other?: string;
  }

  return { Order, Payment, Card, Cash };
}

export const { Order, Payment, Card, Cash } = define(RealAlias);
/** The same model with no alias. */
export const { Order: PlainOrder } = define(() => () => undefined);

/** As an app would have it, with none of the old keys. */
function ownSchema() {
  const list = (type: unknown) => ({ type: [type], default: undefined });
  const part = () => new Schema({ name: String, q: Number, marks: list(String) }, { _id: false });
  const { Mixed } = mongoose.Schema.Types;
  const paths = {
    ...{ _id: Number, title: String, lvl: Number, tags: list(String), main: part(), other: String },
    ...{
      parts: list(part()),
      spares: list(part()),
      kept: list(part()),
      byKey: Mixed,
      to_city: String,
      paid: Mixed,
    },
  };
  return new Schema(paths, { minimize: false }).plugin(mappedBy(Order));
}

export const SCHEMAS: [string, () => Schema][] = [
  ['mongooseSchema', () => mongooseSchema(Order) as Schema],
  ['mappedBy', ownSchema],
];
