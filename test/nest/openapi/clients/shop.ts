import type { Client } from 'openapi-fetch';
import type { paths } from './shop.schema.js';

function asFormData(body: object | undefined) {
  const form = new FormData();
  for (const [key, value] of Object.entries(body ?? {}))
    for (const each of [value].flat()) form.append(key, each);
  return form;
}

export default async function run(api: Client<paths>) {
  const item = { photo_key: 'b.png', price: '3.10', weight: 2, size: 'small', made_in: null } as const;
  const created = await api.POST('/items', { body: item });
  const large = await api.POST('/items', { body: { ...item, size: 'large', weight: 0 } });
  // @ts-expect-error The size is not one of the enum's.
  await api.POST('/items', { body: { ...item, size: 'huge' } });
  // @ts-expect-error The code is write-only.
  void created.data?.door_code;

  const query = {
    price: { min: 1, max: 2 },
    weight: { min: 3 },
    sizes: ['small', 'large'] as ('small' | 'large')[],
    since: '2026-01-01T10:00',
  };
  const found = await api.GET('/items', {
    params: { query: { ...query, bands: JSON.stringify([{ min: 4 }]) as never } },
  });
  const page = await api.GET('/shops/{shopId}/items', {
    params: { path: { shopId: 1 }, header: { 'request-id': 'r' } },
  });
  const one = await api.GET('/items/{id}', { params: { path: { id: 1 }, query: { sizes: ['small'] } } });
  await api.GET('/items/{id}', { params: { path: { id: 1.5 } } });
  const changed = await api.PATCH('/items/{id}', {
    params: { path: { id: 1 } },
    body: { made_in: null, tags: ['a'] },
  });
  await api.DELETE('/items/{id}', { params: { path: { id: 1 } } });
  await api.POST('/items/import', { body: [item] });
  await api.POST('/items/import', {});
  await api.POST('/items', { body: item, bodySerializer: () => '{' });
  const names = await api.POST('/names', { body: { name: 'Zoé', range: { min: 1 } } });
  const paid = await api.POST('/payments', { body: { type: 'card', last_four: '4242' } });
  const range = await api.POST('/ranges', {
    body: { min: 1 },
    bodySerializer: (body) => `min=${String(body.min)}`,
    headers: { 'content-type': 'application/x-www-form-urlencoded' },
  });
  const file = (text: string) => new File([text], 'été.png', { type: 'image/png' });
  const upload = await api.POST('/photos', {
    body: { title: 'à', photo: file('abc'), extras: [file('d')] },
    bodySerializer: asFormData,
  });
  await api.POST('/photos', {
    body: { title: 'a', photo: file('much too large') },
    bodySerializer: asFormData,
  });
  const scan = await api.POST('/scans', { body: { page: file('A') }, bodySerializer: asFormData });

  const sentences: unknown = large.error && 'message' in large.error ? large.error.message : undefined;
  return {
    url: created.data?.photo_key,
    sentences,
    found: found.data,
    cost: page.data?.rows[0]?.net_cost,
    label: one.data?.label,
    city: one.data?.made_in?.city_name,
    tags: changed.data?.tags,
    names: names.data,
    card: paid.data?.type === 'card' ? paid.data.last_four : undefined,
    range: range.data,
    upload: upload.data,
    scan: scan.data,
    wrapped: (await api.GET('/wrapped')).data?.data.id,
    shelved: (await api.GET('/shelf')).data?.items[0]?.id,
  };
}
