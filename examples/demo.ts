import { randomUUID } from 'node:crypto';
import { startBlog } from './blog/app.js';
import { connect, describeConnection } from './database/connect.js';
import { startApp } from './users/app.js';

const connection = await connect();
console.log(describeConnection(connection));
const db = connection.client.db(`strict_mapper_demo_${randomUUID().slice(0, 8)}`);
let app = await startApp(db, 0);

async function send(method: string, path: string, expected: number, body?: string): Promise<{ id?: string }> {
  console.log(`\n> ${method} ${path}${body === undefined ? '' : `\n> ${body}`}`);
  const response = await fetch((await app.getUrl()) + path, {
    method,
    body,
    headers: { 'content-type': 'application/json' },
  });
  const text = await response.text();
  console.log(`< ${String(response.status)} ${text}`);
  if (response.status !== expected) throw new Error(`Expected ${String(expected)}.`);
  return JSON.parse(text || '{}') as { id?: string };
}

try {
  const good =
    '{"name":"Ada","email":"ada@example.com","phone":"555-0100","contact":"morning","address":{"city":"London"}}';
  const { id = '' } = await send('POST', '/users', 201, good);
  console.log('\nStored:', await db.collection('users').findOne());
  await send('POST', '/users', 400, '{"name":"A","emial":"ada@example.com","contact":"mornin"}');
  await send('POST', '/users', 400, '{"name":"Augusta","email":"ADA@example.com","contact":"evening"}');
  const invited = await send(
    'POST',
    '/users',
    201,
    `{"name":"Charles","email":"charles@example.com","contact":"evening","invitedBy":"${id}"}`,
  );
  await send('POST', `/users/${id}/visits`, 201);
  await send('GET', `/users/${invited.id ?? ''}`, 200);
  await send('PATCH', `/users/${invited.id ?? ''}`, 400, '{"address":{"street":"Dorset Street"}}');
  await send('PATCH', `/users/${id}`, 200, '{"address":{"street":"St James Square"},"tags":["maths"]}');
  await send('PATCH', `/users/${id}`, 400, '{"discount":50}');
  await send('GET', '/users?tags=maths&sort=-name&fields=id,name&total=true', 200);
  await send('GET', '/users?sort=phone', 400);
  await send('DELETE', `/users/${id}`, 204);

  await app.close();
  await db.dropDatabase();
  console.log('\nThe same with Mongoose, where a handler returns documents as they are:');
  app = await startBlog(connection.uri, db.databaseName);
  const grace = '{"name":"Grace","email":"grace@example.com","password":"correct horse"}';
  const { id: author = '' } = await send('POST', '/users', 201, grace);
  await send('POST', '/users', 409, grace);
  const post = await send('POST', '/posts', 201, `{"title":"Bugs","summary":"A moth","author":"${author}"}`);
  await send('PATCH', `/posts/${post.id ?? ''}`, 200, '{"summary":null,"tags":["history"]}');
  await send('PUT', `/posts/${post.id ?? ''}/likes/${author}`, 200);
  await send('GET', `/posts?author=${author}&limit=10`, 200);
  console.log('\nStored:', await db.collection('posts').findOne());
} finally {
  await app.close();
  await db.dropDatabase();
  await connection.close();
}
