import { jest } from '@jest/globals';
import { Schema } from 'mongoose';
import { Field, Rename, t } from 'strict-mapper';
import { mappedBy, mongooseSchema } from 'strict-mapper/mongoose';
import { useMongoose } from '../../support/mongoose.js';

const { modelOf } = useMongoose();

class Author {
  @Field(t.objectId) @Rename('_id', { in: 'mongo' }) id!: string;
  @Field() name!: string;
}
class Book {
  @Field(t.ref(() => Author)) @Rename('by', { in: 'mongo' }) author!: unknown;
  @Field() shelf!: string;
}
const id = '65f000000000000000000001';

/** A book whose author's id is in the collection of each of these models, under the model's name. */
async function booksBeside(names: string[], options?: object) {
  for (const name of names) await modelOf(Author, undefined, name).create({ id, name });
  const paths = { by: { type: Schema.Types.ObjectId, ...options }, shelf: String };
  const books = modelOf(Book, options && new Schema(paths).plugin(mappedBy(Book)));
  await books.create({ author: id, shelf: 'Former' });
  return books;
}

describe.each<[string, (books: any, options: object) => Promise<any>]>([
  ['a query', (books, options) => books.findOne().populate(options)],
  ['a lean query', (books, options) => books.findOne().populate(options).lean()],
  ['a plain copy', async (books, options) => books.populate((await books.findOne()).toObject(), options)],
])('a reference to a class with several models, in %s', (_, populate) => {
  const nameIn = async (books: unknown, model?: string) =>
    (await populate(books, { path: 'author', ...(model && { model }) })).author.name;

  it.each([undefined, {}])(
    'is the first, with one warning, where nothing chooses (path: %j)',
    async (options) => {
      const books = await booksBeside(['Former', 'Current'], options);
      const warn = jest.spyOn(process, 'emitWarning').mockImplementation(() => undefined);
      try {
        expect(await nameIn(books, 'Current')).toBe('Current');
        expect([await nameIn(books), await nameIn(books)]).toEqual(['Former', 'Former']);
        expect(warn.mock.calls).toEqual([
          [expect.stringMatching(/^author may refer to several.*Former is used/)],
        ]);
      } finally {
        warn.mockRestore();
      }
    },
  );

  it("follows the ref that its schema shows, which is the class's name", async () => {
    const books = await booksBeside(['Former', 'Author']);
    expect([books.schema.path('by').options.ref, await nameIn(books)]).toEqual(['Author', 'Author']);
  });

  it('follows a ref that the app wrote', async () => {
    expect(await nameIn(await booksBeside(['Author', 'Former'], { ref: 'Former' }))).toBe('Former');
  });

  it.each([{ refPath: 'shelf' }, { ref: () => 'Former' }])(
    "is never taken from the class's namesake in place of %o",
    async (options) => {
      expect(await nameIn(await booksBeside(['Author', 'Former'], options))).toBe('Former');
    },
  );

  it('needs no choice between models of one collection', async () => {
    const books = await booksBeside(['Current']);
    modelOf(Author, mongooseSchema(Author, { collection: 'currents' }), 'Again');
    expect(await nameIn(books)).toBe('Current');
  });
});
