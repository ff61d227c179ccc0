import { Decimal128, ObjectId, UUID } from 'mongodb';
import {
  createMapper,
  DefinitionError,
  deserialize,
  Enum,
  Field,
  Flatten,
  Formerly,
  MappingError,
  Nullable,
  Optional,
  pickOf,
  Rename,
  Rest,
  t,
  tryDeserialize,
  WriteOnly,
  Alias,
} from 'strict-mapper';
import { mongoMapper } from 'strict-mapper/mongo';

const mongo = mongoMapper();
const ID = '65f000000000000000000001';

class Place {
  @Field() city!: string;
  @Field() @Optional('NO') country!: string;
}
class Task {
  @Field(t.int)
  @Alias('done', { in: 'mongo' })
  @Formerly(Boolean, (done) => (done ? 5 : 0))
  @Formerly(t.literal('half'), () => 2)
  stage!: number;
  @Field() @Optional() @Formerly(String, (city) => (city === '' ? undefined : { city })) place?: Place;
}

const messagesOf = (result: any) =>
  result.issues.map(({ path, message }: any) => `${path.join('.')} ${message}`);

describe('@Formerly', () => {
  it.each([
    [{ stage: 3 }, 3],
    [{ stage: true }, 5],
    [{ stage: false }, 0],
    [{ stage: 'half' }, 2],
    [{ done: true }, 5],
    [{ stage: 1, done: true }, 1],
  ])('reads %j', (stored, stage) => {
    expect(mongo.deserialize(Task, stored).stage).toBe(stage);
    expect(mongo.deserialize([Task], [{ stage: 1 }, stored])[1]!.stage).toBe(stage);
  });

  it('gives the issues of today’s type where no type fits', () => {
    expect(messagesOf(mongo.tryDeserialize(Task, { stage: 'x' }))).toEqual([
      'stage must be an integer, got "x"',
    ]);
  });

  it('leaves the API, patches, filters and writes strict', () => {
    expect(tryDeserialize(Task, { stage: true }).ok).toBe(false);
    expect(mongo.tryDeserialize(t.patch(Task), { stage: true }).ok).toBe(false);
    expect(() => mongo.filter(Task, { stage: true as any })).toThrow(MappingError);
    const task = Object.assign(deserialize(Task, { stage: 1 }), { stage: true });
    expect(() => mongo.serialize(task)).toThrow(MappingError);
  });

  it('works for any storage mapper, in text, in a union and in a derived class', () => {
    const storage = createMapper({ storage: true });
    class Other {
      @Field() stage!: boolean;
    }
    expect(storage.parse(Task, '{"stage":true}').stage).toBe(5);
    for (let round = 0; round < 200; round++) {
      expect(storage.parse(t.union(Task, Other), '{"stage":true}')).toBeInstanceOf(Task);
      expect(mongo.deserialize(t.union(Task, Other), { stage: true })).toBeInstanceOf(Task);
    }
    expect(mongo.deserialize(pickOf(Task, ['stage']), { stage: true }).stage).toBe(5);
  });

  it('makes an instance of a plain object, with its defaults, and takes undefined for absent', () => {
    const { place } = mongo.deserialize(Task, { stage: 1, place: 'Oslo' });
    expect(place).toBeInstanceOf(Place);
    expect(place).toEqual({ city: 'Oslo', country: 'NO' });
    expect(Object.keys(mongo.deserialize(Task, { stage: 1, place: '' }))).toEqual(['stage']);
  });

  it('gives a former type that takes null the nulls, even where they count as absent', () => {
    class Count {
      @Field() @Optional(1) @Formerly(t.nullable(String), (text) => Number(text ?? -1)) value!: number;
    }
    expect(mongoMapper({ nulls: 'absent' }).deserialize(Count, { value: null }).value).toBe(-1);
  });

  it('reports a conversion that throws or does not fit, and shows no hidden value', () => {
    const refuse = (text: string): number => {
      throw new Error(`${text} is no amount`);
    };
    class Row {
      @Field(t.int) @Formerly(String, Number) count!: number;
      @Field(t.int) @Formerly(String, refuse) amount!: number;
      @Field(t.int) @WriteOnly() @Formerly(String, Number) pin!: number;
      @Field(t.int) @Formerly(String, () => undefined) needed!: number;
    }
    const messages = messagesOf(
      mongo.tryDeserialize(Row, { count: '1.5', amount: 'ten', pin: '12.34', needed: '' }),
    );
    expect(messages).toEqual([
      expect.stringMatching(
        /^count has a former type, and what @Formerly made of it does not fit: result .*1\.5/,
      ),
      'amount ten is no amount',
      expect.stringMatching(/^pin has a former type/),
      expect.stringMatching(/^needed has a former type/),
    ]);
    expect(messages[2]).not.toContain('12.34');
  });

  it('lets the validator take what can be read', () => {
    const { stage } = mongo.validator(Task).$jsonSchema.properties;
    expect(stage.anyOf).toContainEqual({ bsonType: 'bool' });
  });

  it('is refused where it could never apply', () => {
    class Wrong {
      @Field() @Flatten() @Formerly(String, (city) => ({ city })) place!: Place;
      @Enum(['a', 'b'], { fallback: 'a' }) @Formerly(Boolean, () => 'b') kind!: string;
      @Rest({ in: 'mongo' }) @Formerly(String, () => ({})) rest!: object;
      @Field() @Formerly(String, 5 as any) count!: number;
    }
    const read = () => mongo.deserialize(Wrong, {});
    expect(read).toThrow(DefinitionError);
    for (const property of ['place', 'kind', 'rest', 'count'])
      expect(read).toThrow(new RegExp(`Wrong.${property}: .*@Formerly`));
  });
});

describe('a list that holds its ids or decimals as text', () => {
  class Author {
    @Field(t.objectId) @Rename('_id', { in: 'mongo' }) id!: string;
  }
  class Post {
    @Field([t.objectId]) @Optional() @Nullable() fans?: string[] | null;
    @Field([t.ref(Author)]) @Optional() authors?: (string | Author)[];
    @Field([t.decimal]) @Optional() prices?: string[];
    @Field([t.uuid]) @Optional() keys?: string[];
  }
  const KEY = '123e4567-e89b-12d3-a456-426614174000';

  it('reads', () => {
    const stored = {
      fans: [new ObjectId(ID), ID],
      authors: [ID],
      prices: [new Decimal128('2'), '1.50'],
      keys: [KEY, new UUID(KEY)],
    };
    expect(mongo.deserialize(Post, stored)).toEqual({
      fans: [ID, ID],
      authors: [ID],
      prices: ['2', '1.50'],
      keys: [KEY, KEY],
    });
  });

  it('takes no other text', () => {
    const result = mongo.tryDeserialize(Post, { fans: [ID, 'me'], prices: ['1e3'] });
    expect(messagesOf(result)).toEqual([
      'fans.1 must be an ObjectId, got "me"',
      'prices.0 must be a decimal number, got "1e3"',
    ]);
  });
});

describe('onUnreadable', () => {
  const documents = [
    { _id: 1, stage: 1 },
    { _id: 2, stage: 'x' },
    { _id: 3, stage: true },
  ];

  it('leaves such a document out of a list, and reports it once', async () => {
    const seen: unknown[] = [];
    const lenient = mongoMapper({ onUnreadable: (error, document) => seen.push([error.message, document]) });
    expect(lenient.deserialize([Task], documents)).toEqual([{ stage: 1 }, { stage: 5 }]);
    expect(seen).toEqual([
      ['A stored Task with _id 2 cannot be read:\nstage must be an integer, got "x"', documents[1]],
    ]);
    const [, last] = await lenient.deserializeAsync([Task], documents);
    const { update } = lenient.diff(Task, {}, last!, lenient.applyPatch(last!, { stage: 4 }));
    expect(update.$set).toEqual({ stage: 4 });
    expect(lenient.tryDeserialize([Task], documents)).toMatchObject({ ok: true, value: { length: 2 } });
    expect(seen).toHaveLength(3);
  });

  it('still throws for one document, and is checked as an option', () => {
    expect(() => mongoMapper({ onUnreadable: () => {} }).deserialize(Task, documents[1])).toThrow(
      MappingError,
    );
    expect(() => mongoMapper({ onUnreadable: true as any })).toThrow(DefinitionError);
  });
});
