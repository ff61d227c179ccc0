import mongoose from 'mongoose';
import { Field, Optional, serialize, t, WriteOnly } from 'strict-mapper';
import { mappedBy, mongooseSchema } from 'strict-mapper/mongoose';
import { storedIn, useMongoose } from '../../support/mongoose.js';
import { Cents } from '../models.js';

const { modelOf } = useMongoose();
const { Schema } = mongoose;

class Card {
  @Field(Cents) fee!: number;
  @Field() @WriteOnly() token!: string;
}
class Box {
  @Field(t.map(String, Card)) cards!: Map<string, Card>;
  @Field(t.map(t.int, Number)) counts!: Map<number, number>;
  @Field(t.json) extra!: any;
  @Field(t.tuple(String, Number)) @Optional() pair?: [string, number];
}
class Shelf {
  @Field() box!: Box;
}
const paths = () => ({
  cards: { type: Map, of: new Schema({ fee: Number, token: String }, { _id: false }) },
  ...{ counts: { type: Map, of: Number }, extra: {}, pair: {} },
});
const stored = {
  cards: { a: { fee: 1200, token: 'hush' } },
  counts: { 1: 2 },
  extra: { k: 1, j: 2 },
  pair: ['x', 3],
};

describe.each([
  ['a generated schema', () => mongooseSchema(Shelf)],
  ['a subdocument', () => new Schema({ box: new Schema(paths(), { _id: false }) }).plugin(mappedBy(Shelf))],
  ['a nested path', () => new Schema({ box: paths() }).plugin(mappedBy(Shelf))],
])('a value that Mongoose has no type for, in %s', (_, schemaOf) => {
  const storedAfter = async (change) => {
    const shelves = modelOf(Shelf, schemaOf());
    await shelves.collection.insertOne({ box: stored });
    const shelf = await shelves.findOne();
    change(shelf);
    await shelf.save();
    return (await storedIn(shelves)).box;
  };

  it('gives its parts by their paths, as they can be set again', async () => {
    const parts = { 'cards.a.fee': 12, 'counts.1': 2, 'extra.k': 1, 'pair.1': 3, 'extra.none': undefined };
    const after = await storedAfter((shelf) => {
      for (const [path, value] of Object.entries(parts)) {
        expect([path, shelf.get(`box.${path}`)]).toEqual([path, value]);
        shelf.set(`box.${path}`, value);
      }
      expect(shelf.get('box.cards.a')).toMatchObject({ fee: 12 });
      expect(serialize(shelf.get('box.cards.a'))).toEqual({ fee: 1200 });
    });
    expect(after).toEqual(stored);
  });

  it.each([
    ['it', (shelf) => shelf.set('box.counts', shelf.box.counts)],
    ['its parent', (shelf) => (shelf.box = shelf.box ?? {})],
  ])('is still followed after %s has been assigned back', async (_, assign) => {
    const after = await storedAfter((shelf) => {
      const { counts } = shelf.box;
      assign(shelf);
      expect(shelf.isModified()).toBe(false);
      counts.set(5, 6);
    });
    expect(after).toEqual({ ...stored, counts: { 1: 2, 5: 6 } });
  });

  it.each([
    ['assignment', (shelf, counts) => (shelf.box.counts = counts)],
    ['its path', (shelf, counts) => shelf.set('box.counts', counts)],
  ])('is detached once it has been replaced by %s', async (_, replace) => {
    const after = await storedAfter((shelf) => {
      const { counts } = shelf.box;
      replace(shelf, new Map([[1, 7]]));
      counts.set(1, 3);
    });
    expect(after).toEqual({ ...stored, counts: { 1: 7 } });
  });
});

it('writes all of Mongoose’s own array when it is assigned back', async () => {
  class User {
    @Field([Number]) scores!: number[];
    @Field([String]) @Optional(['user']) roles!: string[];
  }
  const users = modelOf(User);
  await users.collection.insertOne({ scores: [1, 2, 3] });
  const user = await users.findOne();
  const { scores, roles } = user;
  scores.length = 0;
  scores.push(7);
  roles.push('admin');
  Object.assign(user, { scores, roles });
  await user.save();
  expect(await storedIn(users)).toEqual({ scores: [7], roles: ['user', 'admin'] });
});

describe('a list whose default is not stored', () => {
  class User {
    @Field([String]) @Optional(['user']) roles!: string[];
  }
  const loaded = async () => {
    const users = modelOf(User);
    await users.collection.insertOne({});
    return [users, await users.findOne()];
  };

  it.each([
    ['push', ['user', 'admin', 'later']],
    ['addToSet', ['user', 'admin', 'later']],
    ['pull', ['user', 'later']],
  ])('starts from the default for %s', async (method, roles) => {
    const [users, user] = await loaded();
    user.roles[method]('admin');
    await user.save();
    user.roles.push('later');
    await user.save();
    expect(await storedIn(users)).toEqual({ roles });
  });

  it('starts from a default that only the schema has', async () => {
    class Member {
      @Field([String]) @Optional() roles?: string[];
    }
    const members = modelOf(
      Member,
      new Schema({ roles: { type: [String], default: ['user'] } }).plugin(mappedBy(Member)),
    );
    await members.collection.insertOne({});
    const member = await members.findOne();
    member.roles.push('admin');
    await member.save();
    expect(await storedIn(members)).toEqual({ roles: ['user', 'admin'] });
  });

  it('does not undo another writer', async () => {
    const [users, user] = await loaded();
    user.roles.push('admin');
    await users.collection.updateOne({}, { $set: { roles: ['guest'] } });
    await expect(user.save()).rejects.toThrow(mongoose.Error);
    expect(await storedIn(users)).toEqual({ roles: ['guest'] });
  });
});

it('stores once what is added to a list in a new document’s map', async () => {
  class Board {
    @Field(t.map(String, [Number])) scores!: Map<string, number[]>;
  }
  const boards = modelOf(Board, new Schema({ scores: { type: Map, of: [Number] } }).plugin(mappedBy(Board)));
  const board = new boards({ scores: new Map([['a', [1]]]) });
  for (const score of [2, 3]) {
    board.scores.get('a').push(score);
    await board.save();
  }
  expect(await storedIn(boards)).toEqual({ scores: { a: [1, 2, 3] } });
});
