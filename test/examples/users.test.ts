import type { INestApplication } from '@nestjs/common';
import supertest from 'supertest';
import { startApp } from '../../examples/users/app.js';
import { useDatabase } from '../support/database.js';

const database = useDatabase();
let app: INestApplication;
let http: ReturnType<typeof supertest>;
beforeAll(async () => {
  app = await startApp(database.db, 0);
  http = supertest(await app.getUrl());
});
afterAll(() => app.close());

const create = async (name: string, contact: string) =>
  (await http.post('/users').send({ name, contact, email: 'a@b.example', phone: '555' }).expect(201)).body;

describe('the example service', () => {
  it('creates, fetches, patches and deletes, and never sends the phone number back', async () => {
    const user = await create('Ada', 'morning');
    const path = `/users/${user.id}`;
    expect(Object.keys(user)).toEqual(['id', 'name', 'email', 'contact', 'tags', 'createdAt']);
    expect(await database.db.collection('users').findOne()).toMatchObject({
      phone: '555',
      created_at: new Date(user.createdAt),
    });
    await http.get(path).expect(200, user);
    await http
      .patch(path)
      .send({ address: { street: 'High Street' } })
      .expect(409);
    await http.patch(path).send({ id: user.id }).expect(400);
    await http
      .patch(path)
      .send({ address: { city: 'Oslo' } })
      .expect(200, { ...user, address: { city: 'Oslo' } });
    await http.delete(path).expect(204);
    await http.get(path).expect(404);
    await http.get('/users/not-an-id').expect(400);
  });

  it('lists a filtered, sorted page', async () => {
    for (const name of ['Bo', 'Di', 'Al', 'Cy']) await create(name, name === 'Di' ? 'morning' : 'evening');
    const { body } = await http.get('/users?contact=evening&sort=name&order=desc&size=2&page=2').expect(200);
    expect(body).toMatchObject({ total: 3, rows: [{ name: 'Al' }] });
  });

  it('serves Swagger UI', async () => {
    await http.get('/docs').expect(200, /swagger-ui/);
    expect(Object.keys((await http.get('/docs-json')).body.paths)).toEqual(['/users', '/users/{id}']);
  });
});
