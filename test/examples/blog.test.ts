import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { ObjectId } from 'mongodb';
import supertest from 'supertest';
import { startBlog } from '../../examples/blog/app.js';
import { useDatabase } from '../support/database.js';

const database = useDatabase();
const ada = { name: 'Ada', email: 'ada@example.com', password: 'correct horse' };

it.each([ExpressAdapter, FastifyAdapter])(
  'the blog stores a hash, never sends it, and pages its posts (%#)',
  async (Adapter) => {
    await database.db.dropDatabase();
    const app = await startBlog(database.connection.uri, database.db.databaseName, new Adapter());
    try {
      const http = supertest(await app.getUrl());
      const { body: author } = await http.post('/users').send(ada);
      expect(author).toEqual({ id: expect.any(String), name: 'Ada', email: ada.email });
      expect((await database.db.collection('users').findOne())!.password_hash).toMatch(/^\w{32}:\w{64}$/);
      expect((await http.post('/users').send(ada)).body).toMatchObject({
        statusCode: 409,
        message: ['email is already taken'],
      });
      const ids = [];
      for (const title of ['a', 'b', 'c'])
        ids.push((await http.post('/posts').send({ title, summary: 'x', author: author.id })).body.id);
      expect((await http.patch(`/posts/${ids[0]}`).send({ summary: null, tags: ['é'] })).status).toBe(200);
      const times = { createdAt: expect.any(String), updatedAt: expect.any(String) };
      const path = `/posts?author=${author.id}&limit=2`;
      const { body: first } = await http.get(`${path}&fields=title`);
      expect(first).toEqual({ items: [{ title: 'c' }, { title: 'b' }], next: expect.any(String) });
      expect((await http.get(`${path}&total=true&after=${first.next}`)).body).toEqual({
        items: [{ id: ids[0], title: 'a', tags: ['é'], author, likes: [], ...times }],
        total: 3,
      });
      expect((await http.get('/posts?title=b&fields=author')).body).toEqual({ items: [{ author }] });
      expect((await http.get(`/posts?after=${first.next.slice(1)}`)).status).toBe(400);
      expect((await http.patch('/posts/first').send({})).status).toBe(400);
    } finally {
      await app.close();
    }
  },
);

it.each([ExpressAdapter, FastifyAdapter])('the blog counts one like for each user (%#)', async (Adapter) => {
  await database.db.dropDatabase();
  const app = await startBlog(database.connection.uri, database.db.databaseName, new Adapter());
  try {
    const http = supertest(await app.getUrl());
    const register = async (email: string) => (await http.post('/users').send({ ...ada, email })).body.id;
    const [first, second] = [await register('a@example.com'), await register('b@example.com')];
    const { id } = (await http.post('/posts').send({ title: 'a', author: first })).body;
    const like = (user: string, post = id) => http.put(`/posts/${post}/likes/${user}`);
    await Promise.all([like(first), like(second), like(first)]);
    expect((await like(second)).body.likes.sort()).toEqual([first, second].sort());
    expect((await http.delete(`/posts/${id}/likes/${first}`)).body.likes).toEqual([second]);
    const refused = [await like(id), await like(first, first), await like('me')];
    expect(refused.map(({ status }) => status)).toEqual([404, 404, 400]);
    await http.patch(`/posts/${id}`).send({ likes: [] });
    expect((await database.db.collection('posts').findOne())!.likes).toEqual([new ObjectId(second)]);
  } finally {
    await app.close();
  }
});
