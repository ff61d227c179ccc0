import mongoose, { Schema } from 'mongoose';
import {
  decorate,
  DefinitionError,
  Field,
  InputError,
  Optional,
  Rename,
  Subtypes,
  t,
  tryDeserialize,
  WriteOnly,
} from 'strict-mapper';
import { hiddenBy, mongooseSchema } from 'strict-mapper/mongoose';
import { conflicts } from '../../src/core/internal.js';
import { mongo, storedIn, useMongoose } from '../support/mongoose.js';
import { ada, User } from './models.js';

const context = useMongoose();
const stored = (name: string) => Rename(name, { in: 'mongo' });
const classNamed = (name: string, base: any = class {}): any => ({ [name]: class extends base {} })[name];
const errorNamed = (name: string, members: object = {}) =>
  Object.assign(new (classNamed(name, Error))('from the app'), { name, ...members }) as Error;

describe("an app's own error that is named like one of Mongoose's", () => {
  const thrownBySave = async (error: Error) => {
    const schema = mongooseSchema(User).pre('save', () => Promise.reject(error));
    return await context
      .modelOf(User, schema)
      .create(ada)
      .catch((thrown: unknown) => thrown);
  };

  it.each([
    errorNamed('ValidationError', { errors: ['the replica at 10.0.0.7 is behind'] }),
    errorNamed('CastError', { path: 'mail', kind: 'String' }),
  ])('has no issues: $name', (error) => {
    expect(mongo.issuesOf(User, error)).toBeUndefined();
  });

  it.each([
    errorNamed('VersionError'),
    errorNamed('MongooseBulkSaveIncompleteError'),
    errorNamed('DocumentNotFoundError', { numAffected: 0 }),
  ])('is no conflict: $name', async (error) => {
    expect(await thrownBySave(error)).toBe(error);
    expect(conflicts.has(error)).toBe(false);
  });

  it('does not become an InputError for holding some', async () => {
    const result = tryDeserialize(User, {});
    const error = errorNamed('ValidationError', { errors: result.ok || [new InputError(result.issues)] });
    expect(await thrownBySave(error)).not.toBeInstanceOf(InputError);
  });
});

describe("the message of a failure in Mongoose's ValidationError", () => {
  const messageFor = (failure: Error | string) => {
    const user = new (context.modelOf(User))(ada);
    return mongo.issuesOf(User, user.invalidate('pw', failure, 'hunter2'))?.[0]?.message;
  };

  it('is passed on if the app wrote it', () => {
    expect(messageFor('is too common')).toBe('is too common');
  });

  it('is withheld if another error of Mongoose has it', () => {
    const failure = new (mongoose.Error.StrictModeError as any)('pw');
    expect(messageFor(failure)).not.toContain('pw');
  });

  it("is withheld if it follows Mongoose's template, however that is worded", () => {
    const { general } = mongoose.Error.messages;
    const before = general.default;
    general.default = '{VALUE} fails at {PATH}';
    try {
      expect(messageFor(general.default)).not.toContain('hunter2');
    } finally {
      general.default = before;
    }
  });
});

describe('two classes of one name', () => {
  const author = () => {
    const type = classNamed('Author');
    decorate(type, { id: [Field(t.objectId), stored('_id')], name: [Field(String)] });
    return type;
  };

  it.each([false, true])('are each populated from their own model (lean: %s)', async (lean) => {
    const [Other, Meant] = [author(), author()];
    const Book = classNamed('Book');
    decorate(Book, { author: [Field(t.ref(() => Meant))], editors: [Field([t.ref(() => Meant)])] });
    const { id } = await context.modelOf(Other).create({ name: 'other' });
    await context.modelOf(Meant, undefined, 'Writer').create({ id, name: 'meant' });
    const books = context.modelOf(Book);
    await books.create({ author: id, editors: [id] });
    const book: any = await books.findOne().populate('author editors').lean(lean);
    expect([book.author.name, book.editors[0].name]).toEqual(['meant', 'meant']);
  });

  it('each get a discriminator as subtypes', async () => {
    const Base = classNamed('Event');
    const [Opened, Closed] = [classNamed('Change', Base), classNamed('Change', Base)];
    decorate(Base, { id: [Field(t.objectId), stored('_id')] });
    decorate(Opened, { by: [Field(String), stored('b')] });
    decorate(Closed, { why: [Field(String), stored('w')] });
    Subtypes(() => ({ opened: Opened, closed: Closed }), { tag: 'kind' })(Base);
    const events = context.modelOf(Base);
    await events.create({ kind: 'opened', by: 'Ada' });
    await events.create({ kind: 'closed', why: 'done' });
    const [first, second] = await events.find().sort('id');
    expect([first.by, second.why]).toEqual(['Ada', 'done']);
  });
});

describe('a model that is named like a built-in type', () => {
  it.each(['ObjectId', 'Uuid', 'Boolean', 'String', 'Int', 'Enum', 'Tuple', 'Recursive', 'Mixed'])(
    'is a subdocument when it is called %s',
    async (name) => {
      const [Part, Holder] = [classNamed(name), classNamed('Holder')];
      decorate(Part, { code: [Field(String), stored('c')] });
      decorate(Holder, { one: [Field(Part)], many: [Field([Part])] });
      const holders = context.modelOf(Holder);
      await holders.create({ one: { code: 'a' }, many: [{ code: 'b' }] });
      await holders.updateOne({ 'many.code': 'b' }, { $set: { 'many.$.code': 'c' } });
      expect(holders.schema.path('one').instance).toBe('Embedded');
      expect(await storedIn(holders)).toEqual({ one: { c: 'a' }, many: [{ c: 'c' }] });
      expect((await holders.findOne({ 'one.code': 'a' })).many[0].code).toBe('c');
    },
  );
});

describe('a stored key that is named like a timestamp', () => {
  class Note {
    @Field() @stored('updatedAt') edited!: Date;
  }
  const [edited, updatedAt] = [new Date(1), new Date(2)];

  it('cannot be changed under both of its names', async () => {
    const update = context.modelOf(Note).updateOne({}, { $set: { edited, updatedAt } });
    await expect(update).rejects.toThrow(/changed twice/);
  });

  it.each([true, { updatedAt: true }])(
    'gives way to the time that Mongoose keeps up: %j',
    async (timestamps) => {
      const notes = context.modelOf(Note, mongooseSchema(Note, { timestamps }));
      await notes.create({ edited });
      await notes.updateOne({}, { $set: { edited } });
      expect((await storedIn(notes)).updatedAt.getTime()).toBeGreaterThan(edited.getTime());
    },
  );
});

describe('a subclass that is loaded after its discriminator was made', () => {
  it.each([false, true])('is refused before a document is sent (lean: %s)', async (lean) => {
    class Account {
      @Field() @WriteOnly() password!: string;
    }
    const accounts = context.connection.model('Account', new Schema({}).plugin(hiddenBy(Account)));
    const kids = accounts.discriminator('Kid', new Schema({ pin: String }));
    decorate(classNamed('Kid', Account), { pin: [Field(String), WriteOnly(), Optional()] });
    await kids.collection.insertOne({ __t: 'Kid', pin: '1234' });
    const send = async () => JSON.stringify(await accounts.findOne().lean(lean));
    await expect(send()).rejects.toThrow(DefinitionError);
    await expect(send()).rejects.toThrow(/Kid would send Kid.pin/);
  });
});

describe("a stored object with a key that is named like one of Mongoose's marks", () => {
  class Setting {
    @Field(t.json) value!: unknown;
  }

  it.each([true, false])('is read as it is: isMongooseBuffer is %s', async (isMongooseBuffer) => {
    const settings = context.modelOf(Setting);
    const value = { inner: { isMongooseBuffer } };
    await settings.collection.insertOne({ value });
    const setting = await settings.findOne();
    expect([setting.value, setting.toJSON(), setting.toObject().value]).toEqual([value, { value }, value]);
  });
});
