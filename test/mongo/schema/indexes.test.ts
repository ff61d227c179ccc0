import { Field, Ignore, Index, Optional, Rename, Subtypes, t } from 'strict-mapper';
import { mongoMapper } from 'strict-mapper/mongo';
import { StrictJsonModule } from 'strict-mapper/nest';
import { closeApps, createApp } from '../../support/apps.js';
import { useDatabase } from '../../support/database.js';
import { faults, model, thrown } from '../../support/outcomes.js';
import { id } from '../../support/stored.js';

const mongo = mongoMapper();
const database = useDatabase();

class Address {
  @Field() @Rename('z', { in: 'mongo' }) @Index zip!: string;
}
@Index({ team: 1, nickName: -1 }, { unique: true, partialFilterExpression: { nickName: { $exists: true } } })
@Index({ bio: 'text' })
class User {
  @Field(t.objectId) @Rename('_id', { in: 'mongo' }) @Optional() id?: string;
  @Field() @Rename('e', { in: 'mongo' }) @Index({ unique: true, name: 'by mail' }) emailAddress!: string;
  @Field() @Rename('t', { in: 'mongo' }) @Optional() team?: string;
  @Field() @Rename('5', { in: 'mongo' }) @Optional() nickName?: string;
  @Field() @Rename('b', { in: 'mongo' }) @Optional() bio?: string;
  @Field([Address]) @Rename('a', { in: 'mongo' }) @Optional() addresses?: Address[];
  @Field(t.ref(() => User)) @Optional() boss?: string | User;
  @Field() @Ignore({ in: 'json' }) @Optional() @Index({ unique: true, sparse: true }) token?: string;
}

async function users() {
  const collection = database.collection();
  await collection.createIndexes(mongo.indexes(User));
  const document = (fields: Partial<User>) => mongo.serialize(fields, { as: User });
  await collection.insertOne(
    document({ id, emailAddress: 'a', team: 't', nickName: 'n', token: 'x', bio: 'likes tea' }),
  );
  const failure = (fields: Partial<User>) =>
    collection.insertOne(document(fields)).catch((error: unknown) => error);
  return { collection, document, failure };
}
const sentences = (issues: any) =>
  issues.map(({ code, path, message }: any) => `${code} ${path.join('.')}: ${message}`);

describe('indexes', () => {
  it('lists those of fields, of the class and of nested models, under stored names and with their keys in order', () => {
    const indexes = mongo.indexes(User);
    expect(indexes).toEqual([
      { key: { e: 1 }, unique: true, name: 'by mail' },
      { key: { token: 1 }, unique: true, sparse: true },
      { key: { t: 1, 5: -1 }, unique: true, partialFilterExpression: { 5: { $exists: true } } },
      { key: { b: 'text' } },
      { key: { 'a.z': 1 } },
    ]);
    expect(Object.keys(indexes[2]!.key)).toEqual(['t', '5']);
  });

  it('limits a unique index of one case to its documents, since MongoDB counts a missing key as null', async () => {
    @Subtypes(() => ({ card: Card, cash: Cash }), { tag: 'type' })
    abstract class Payment {
      @Field() @Index() at: number = 1;
    }
    class Card extends Payment {
      @Field() @Index({ unique: true }) number: string = '1';
    }
    class Cash extends Payment {}
    const payments = database.collection();
    await payments.createIndexes(mongo.indexes(Payment));
    await payments.insertMany(mongo.serialize([new Cash(), new Cash(), new Card()]));
    const error = await payments.insertOne(mongo.serialize(new Card())).catch((each: unknown) => each);
    expect([mongo.indexes(Payment).length, sentences(mongo.issuesOf(Payment, error))]).toEqual([
      2,
      ['duplicate_key number: is already taken'],
    ]);
  });

  it.each<[any[], any[], string]>([
    [[Index({ uniqe: true } as any)], [], 'Did you mean "unique"?'],
    [[], [Index({ b: 1 })], 'Model.b is not a known key'],
    [[], [Index({ unique: true })], 'needs its keys first'],
  ])('names a fault of the definition (%#)', (onField, onClass, fix) => {
    expect(faults(() => mongo.indexes(model({ a: [Field(String), ...onField] }, onClass)))[0]).toMatch(fix);
  });

  it('holds that $text searches the fields of a text index', async () => {
    const { collection } = await users();
    const count = ($search: string) => collection.countDocuments(mongo.filter(User, { $text: { $search } }));
    expect([await count('tea'), await count('coffee')]).toEqual([1, 0]);
    expect(thrown(() => mongo.filter(User, { $text: { $search: { $ne: 1 }, $serch: '' } as any }))).toEqual([
      'invalid_type $text.$search',
      'unknown_key $text.$serch',
    ]);
  });
});

describe('issuesOf', () => {
  it("gives error 11000 under the API's names, without the value or a name that the API lacks", async () => {
    const { failure } = await users();
    const issues = async (fields: Partial<User>) =>
      sentences(mongo.issuesOf(User, await failure(fields), { naming: 'snake_case' }));
    expect(await issues({ emailAddress: 'a' })).toEqual(['duplicate_key email_address: is already taken']);
    expect((await issues({ emailAddress: 'b', team: 't', nickName: 'n' })).sort()).toEqual([
      'duplicate_key nick_name: is already taken together with team',
      'duplicate_key team: is already taken together with nick_name',
    ]);
    expect(await issues({ emailAddress: 'b', id })).toEqual(['duplicate_key id: is already taken']);
    expect(await issues({ emailAddress: 'b', token: 'x' })).toEqual(['duplicate_key : is already taken']);
  });

  it('places each failure of a bulk write, whose errors the driver leaves only a message', async () => {
    const { collection, document } = await users();
    const documents = [
      { emailAddress: 'new' },
      { emailAddress: 'a' },
      { emailAddress: ' index: t_1 dup key: { t: 1', id },
    ].map(document);
    const error = await collection.insertMany(documents, { ordered: false }).catch((each: unknown) => each);
    expect(sentences(mongo.issuesOf(User, error))).toEqual([
      'duplicate_key 1.emailAddress: is already taken',
      'duplicate_key 2.id: is already taken',
    ]);
  });

  it("places each failure of the client's bulkWrite, which come in a map", () => {
    const message = 'E11000 duplicate key error collection: a.b index: by mail dup key: { e: "a" }';
    const error = { writeErrors: new Map([[2, { code: 11000, message }]]) };
    expect(mongo.issuesOf(User, error)).toMatchObject([{ path: [2, 'emailAddress'] }]);
  });

  it('looks behind a wrapper, takes a translation, and gives nothing for any other error', async () => {
    const cause = await (await users()).failure({ emailAddress: 'a' });
    expect(
      mongo.issuesOf(User, new Error('wrapped', { cause }), { messages: () => 'est déjà pris' })![0]!.message,
    ).toBe('est déjà pris');
    expect(
      [new Error('down'), { code: 121 }, null, 'text'].map((error) => mongo.issuesOf(User, error)),
    ).toEqual(Array(4).fill(undefined));
  });
});

it("gives a duplicate key the Nest module's name for it, while the app runs", async () => {
  const error = await (await users()).failure({ emailAddress: 'a' });
  const { app } = await createApp('express', {
    imports: [StrictJsonModule.forRoot({ naming: 'snake_case' })],
  });
  await app.init();
  expect(mongo.issuesOf(User, error)![0]!.path).toEqual(['email_address']);
  await closeApps();
  expect(mongo.issuesOf(User, error)![0]!.path).toEqual(['emailAddress']);
});
