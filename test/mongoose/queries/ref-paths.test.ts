import mongoose, { Schema } from 'mongoose';
import { Field, Rename, t } from 'strict-mapper';
import { mappedBy, mongooseSchema } from 'strict-mapper/mongoose';
import { useMongoose } from '../../support/mongoose.js';

const database = useMongoose();
const { modelOf } = database;
const stored = (name: string | string[]) => Rename(name, { in: 'mongo' });
const id = '65f000000000000000000001';

class User {
  @Field(t.objectId) @stored('_id') id!: string;
  @Field() name!: string;
}
class Note {
  @Field() @stored('k') kind!: string;
  @Field(t.ref(() => User)) @stored('b') by!: unknown;
}
class Post {
  @Field() @stored('k') kind!: string;
  @Field(t.ref(() => User)) @stored('b') by!: unknown;
  @Field([t.ref(() => User)]) all!: unknown[];
  @Field([Note]) @stored('ns') notes!: Note[];
}
const post = () => ({ kind: 'Admin', by: id, all: [id], notes: [{ kind: 'Staff', by: id }] });

beforeEach(async () => {
  for (const name of ['User', 'Admin', 'Staff']) await modelOf(User, undefined, name).create({ id, name });
});

type Choice = (path: string, key: string) => object;

function schemaOf(choice: Choice, [kind, by, notes]: string[], [kindName, notesName]: string[]) {
  const ref = (prefix: string) => ({ type: 'ObjectId', ...choice(prefix + kindName!, kindName!) });
  const note = new Schema({ [kind!]: String, [by!]: ref(`${notesName}.`) } as any, { _id: false });
  return new Schema({ [kind!]: String, [by!]: ref(''), all: [ref('')], [notes!]: [note] } as any);
}

const paths = 'by all notes.by';
const ways: Record<string, (posts: any) => Promise<any>> = {
  query: (posts) => posts.findOne().populate(paths),
  lean: (posts) => posts.findOne().populate(paths).lean(),
  cursor: (posts) => posts.find().populate(paths).lean().cursor().next(),
  document: async (posts) => (await posts.findOne()).populate(paths),
  plain: (posts) => posts.populate(post(), paths),
  plainList: async (posts) => (await posts.populate([post()], paths))[0],
  leanResult: async (posts) => posts.populate(await posts.findOne().lean(), paths),
};

async function namesIn(posts: any) {
  await posts.create(post());
  const names: Record<string, unknown> = {};
  for (const [way, populate] of Object.entries(ways)) {
    const { by, all, notes } = await populate(posts);
    names[way] = [by.name, all[0].name, notes[0].by.name];
  }
  return names;
}

describe.each<[string, Choice]>([
  ['a refPath', (refPath) => ({ refPath })],
  // Mongoose 8 itself throws for such a function here.
  ['a refPath function', (path) => ({ refPath: mongoose.version.startsWith('8.') ? path : () => path })],
  ['a ref function', (_, key) => ({ ref: (holder: any) => holder[key] })],
])('%s that names a renamed field', (_, choice) => {
  it.each([
    ['kind', 'notes'],
    ['k', 'ns'],
  ])('chooses the model as on a plain schema, by the name %s', async (...names) => {
    const plain = schemaOf(choice, ['kind', 'by', 'notes'], ['kind', 'notes']);
    const expected = await namesIn(database.connection.model('Plain', plain));
    expect(expected.plain).toEqual(['Admin', 'Admin', 'Staff']);
    const mapped = schemaOf(choice, ['k', 'b', 'ns'], names).plugin(mappedBy(Post));
    expect(await namesIn(modelOf(Post, mapped))).toEqual(expected);
  });
});

it('follows a refPath that is added to a schema from mongooseSchema', async () => {
  const schema = mongooseSchema(Note);
  schema.path('b').options.refPath = 'kind';
  const note = { kind: 'Admin', by: id };
  expect(await modelOf(Note, schema).populate(note, 'by')).toBe(note);
  expect([Object.keys(note), (note.by as any).name]).toEqual([['kind', 'by'], 'Admin']);
});

it('refuses a plain copy whose refPath is stored under several keys', async () => {
  class Deep {
    @Field() @stored(['meta', 'kind']) kind!: string;
    @Field(t.ref(() => User)) by!: unknown;
  }
  const schema = mongooseSchema(Deep);
  schema.path('by').options.refPath = 'kind';
  const rows = modelOf(Deep, schema);
  await rows.create({ kind: 'Admin', by: id });
  expect((await rows.findOne().populate('by').lean()).by.name).toBe('Admin');
  await expect(rows.populate({ kind: 'Admin', by: id }, 'by')).rejects.toThrow('Give populate a model');
});
