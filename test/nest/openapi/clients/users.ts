import type { Client } from 'openapi-fetch';
import type { paths } from './users.schema.js';

export default async function run(api: Client<paths>) {
  const body = { name: 'Ada', email: 'ada@example.com', contact: 'morning', phone: '555' } as const;
  const id = (await api.POST('/users', { body })).data?.id ?? '';
  const taken = await api.POST('/users', { body });
  const guest = await api.POST('/users', { body: { ...body, email: 'bo@example.com', invitedBy: id } });
  const inviter = (await api.GET('/users/{id}', { params: { path: { id: guest.data?.id ?? '' } } })).data
    ?.invitedBy;
  const params = { path: { id } };
  await api.PATCH('/users/{id}', { params, body: { phone: null, address: { city: 'Oslo' } } });
  await api.PATCH('/users/{id}', { params, body: { name: '' } });
  await api.POST('/users/{id}/visits', { params });
  const page = await api.GET('/users', {
    params: { query: { contact: ['morning'], limit: 1, total: true } },
  });
  await api.DELETE('/users/{id}', { params });
  await api.GET('/users/{id}', { params });
  return {
    taken: taken.error?.issues?.map(({ code }) => code),
    inviter: typeof inviter === 'object' ? inviter.name : undefined,
    total: page.data?.total,
  };
}
