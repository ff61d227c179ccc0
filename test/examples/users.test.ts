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

const create = async (name: string, contact: string, more = {}) =>
  (
    await http
      .post('/users')
      .send({ name, contact, email: `${name}@b.example`, phone: '555', ...more })
      .expect(201)
  ).body;

describe('the example service', () => {
  it('lets only an admin give a discount or take it away', async () => {
    process.env.ADMIN_TOKEN = 'for the test';
    const path = `/users/${(await create('Eve', 'morning')).id}`;
    const change = (discount: unknown, token: string) =>
      http.patch(path).set('authorization', `Bearer ${token}`).send({ discount });
    await http
      .post('/users')
      .send({ name: 'Al', contact: 'morning', email: 'a@b.example', discount: 9 })
      .expect(400);
    expect((await change(20, 'for the test').expect(200)).body.discount).toBe(20);
    for (const discount of [90, null])
      expect((await change(discount, 'a guess').expect(400)).body.message).toEqual(['discount is read-only']);
    expect((await http.patch(path).send({ name: 'Eva' }).expect(200)).body.discount).toBe(20);
    expect((await change(null, 'for the test').expect(200)).body).not.toHaveProperty('discount');
    await http.delete(path).expect(204);
  });

  it('creates, fetches, patches and deletes, and never sends the phone number back', async () => {
    const user = await create('Ada', 'morning');
    const path = `/users/${user.id}`;
    expect(Object.keys(user)).toEqual([
      'id',
      'name',
      'email',
      'contact',
      'tags',
      'visits',
      'createdAt',
      'updatedAt',
    ]);
    expect(await database.db.collection('users').findOne()).toMatchObject({
      phone: '555',
      created_at: new Date(user.createdAt),
    });
    await http.get(path).expect(200, user);
    const partial = await http
      .patch(path)
      .send({ address: { street: 'High Street' } })
      .expect(400);
    expect(partial.body.issues).toMatchObject([{ code: 'missing', path: ['address', 'city'] }]);
    await http.patch(path).send({ id: user.id }).expect(400);
    const { body } = await http
      .patch(path)
      .send({ address: { city: 'Oslo' } })
      .expect(200);
    expect(body).toEqual({ ...user, address: { city: 'Oslo' }, updatedAt: expect.any(String) });
    expect(await database.db.collection('users').findOne()).toMatchObject({ phone: '555' });
    await http.delete(path).expect(204);
    await http.get(path).expect(404);
    await http.get('/users/not-an-id').expect(400);
  });

  it('lists a filtered, sorted page', async () => {
    for (const name of ['Bo', 'Di', 'Al', 'Cy']) await create(name, name === 'Di' ? 'morning' : 'evening');
    const path = '/users?contact=evening&sort=-name&limit=2&fields=name';
    const { body } = await http.get(`${path}&total=true`).expect(200);
    expect(body).toEqual({ items: [{ name: 'Cy' }, { name: 'Bo' }], next: expect.any(String), total: 3 });
    await http.get(`${path}&after=${body.next}`).expect(200, { items: [{ name: 'Al' }] });
    const refused = await http.get(`/users?sort=name&after=${body.next}`).expect(400);
    expect(refused.body.issues).toMatchObject([{ code: 'invalid_format', path: ['after'] }]);
    for (const query of ['sort=phone', 'phone=555', 'fields=phone'])
      await http.get(`/users?${query}`).expect(400);
  });

  it('answers a taken email address with an issue, on creating and on changing', async () => {
    const [, other] = [await create('Eve', 'morning'), await create('Fay', 'morning')];
    const email = 'EVE@b.example';
    for (const send of [
      () => http.post('/users').send({ name: 'Eva', contact: 'morning', email }),
      () => http.patch(`/users/${other.id}`).send({ email }),
    ])
      expect((await send().expect(400)).body.message).toEqual(['email is already taken']);
  });

  it('counts visits that come at once, and populates a reference without what it hides', async () => {
    const host = await create('Gus', 'morning');
    const guest = await create('Hal', 'morning', { invitedBy: host.id });
    await Promise.all([1, 2, 3].map(() => http.post(`/users/${host.id}/visits`).expect(201)));
    const { body } = await http.get(`/users/${guest.id}`).expect(200);
    expect([guest.invitedBy, body.invitedBy]).toEqual([
      host.id,
      { ...host, visits: 3, updatedAt: expect.any(String) },
    ]);
  });

  it('serves Swagger UI', async () => {
    await http.get('/docs').expect(200, /swagger-ui/);
    expect(Object.keys((await http.get('/docs-json')).body.paths)).toEqual([
      '/users',
      '/users/{id}',
      '/users/{id}/visits',
    ]);
  });
});
