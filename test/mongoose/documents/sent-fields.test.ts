import type { Model } from 'mongoose';
import { deserialize, Field, Optional, ReadOnly, Views, WriteOnly } from 'strict-mapper';
import { mongo, storedIn, useMongoose } from '../../support/mongoose.js';

const { modelOf } = useMongoose();
let count = 0;

class User {
  @Field() name!: string;
  @Views('admin') @Optional(false) isAdmin!: boolean;
  @WriteOnly() @Optional(() => `key ${++count}`) key!: string;
  @ReadOnly() @Optional(() => new Date(++count)) joined!: Date;
}

const before = { name: 'Ann', isAdmin: true, key: 'stored', joined: new Date(0) };

describe.each<[string, (users: Model<any>, body: User) => Promise<unknown>]>([
  ['updateOne', (users, body) => users.updateOne({}, body)],
  ['findOneAndUpdate', (users, body) => users.findOneAndUpdate({}, body)],
  ['bulkWrite', (users, body) => users.bulkWrite([{ updateOne: { filter: {}, update: body } }])],
  ['set', async (users, body) => (await users.findOne()).set(body).save()],
  [
    "guarded: 'keep'",
    (users, body) => users.collection.updateOne({}, mongo.update(User, {}, body, { guarded: 'keep' }).update),
  ],
])('a body given to %s', (_, send) => {
  it.each([
    ['writes a default that was sent', { name: 'Bo', isAdmin: false }],
    ['leaves what was not sent', { name: 'Bo' }],
  ])('%s', async (_, body) => {
    const users = modelOf(User);
    await users.collection.insertOne({ ...before });
    await send(users, deserialize(User, body));
    expect(await storedIn(users)).toEqual({ ...before, ...body });
  });
});
