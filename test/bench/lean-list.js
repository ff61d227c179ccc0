// Times a lean list of 100, from the driver's documents to the text of a response, beside hand-written mapping.
import assert from 'node:assert/strict';
import mongoose from 'mongoose';
import * as m from '../../dist/esm/core/index.js';
import { mongooseSchema } from '../../dist/esm/mongoose/index.js';
import { measure } from './measure.js';

const { Field, t } = m;
const stored = (name) => m.Rename(name, { in: 'mongo' });
const User = m.decorate(class User {}, {
  id: [Field(t.objectId), stored('_id'), m.ReadOnly()],
  name: [Field(String)],
  email: [Field(String)],
  password: [Field(String), m.WriteOnly()],
  isActive: [Field(Boolean), stored('is_active')],
  role: [m.Enum(['user', 'admin'])],
  visits: [Field(t.int)],
  tags: [Field([String])],
  team: [Field(t.objectId), stored('team_id')],
  createdAt: [m.CreatedAt(), stored('created_at')],
});
const { ObjectId } = mongoose.Types;
const documents = Array.from({ length: 100 }, (_, index) => ({
  ...{
    _id: new ObjectId(),
    name: `User ${index}`,
    email: `user${index}@example.com`,
    password: 'x'.repeat(60),
  },
  ...{ is_active: index % 2 === 0, role: 'user', visits: index, tags: ['a', 'b'], team_id: new ObjectId() },
  ...{ created_at: new Date(1.7e12 + index * 1e7), __v: 0 },
}));
const { BSON } = mongoose.mongo;
const lists = Array.from({ length: 10 }, () =>
  documents.map((each) => BSON.deserialize(BSON.serialize(each))),
);

// No server is asked: the step that a lean query adds to its result is run alone.
const query = mongoose
  .model('User', mongooseSchema(User, { autoCreate: false, autoIndex: false }))
  .find()
  .lean();
query.cast();
const [toInstances] = query._transforms;
const ours = (list) => JSON.stringify(m.serialize(toInstances(list)));
const byHand = (list) =>
  JSON.stringify(
    list.map((each) => ({
      id: each._id.toString(),
      name: each.name,
      email: each.email,
      isActive: each.is_active,
      role: each.role,
      visits: each.visits,
      tags: each.tags,
      team: each.team_id.toString(),
      createdAt: each.created_at,
    })),
  );
assert.equal(ours(lists[0]), byHand(lists[0]));
console.log(JSON.stringify(measure({ ours: [ours, lists], byHand: [byHand, lists] })));
