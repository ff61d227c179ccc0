import type { Client } from 'openapi-fetch';
import type { paths } from './blog.schema.js';

export default async function run(api: Client<paths>) {
  const body = { name: 'Ada', email: 'ada@example.com', password: 'correct horse' };
  const author = (await api.POST('/users', { body })).data?.id ?? '';
  await api.POST('/users', { body: { ...body, password: 'short' } });
  const id = (await api.POST('/posts', { body: { title: 'a', author } })).data?.id ?? '';
  await api.PATCH('/posts/{id}', { params: { path: { id } }, body: { summary: 'b' } });
  await api.PATCH('/posts/{id}', { params: { path: { id: author } }, body: { summary: 'b' } });
  const [first] = (await api.GET('/posts', { params: { query: { author: [author] } } })).data?.items ?? [];
  return {
    summary: first?.summary,
    author: typeof first?.author === 'object' ? first.author.name : undefined,
  };
}
