import type { Client } from 'openapi-fetch';
import type { paths } from './orders.schema.js';

export default async function run(api: Client<paths>) {
  const list = (query: paths['/orders']['get']['parameters']['query']) =>
    api.GET('/orders', { params: { query } });
  const { data } = await list({
    status: ['paid', 'sent'],
    'total[gte]': 10,
    'remark[in]': ['a,b', 'c'],
    'customer.home_city[prefix]': 'O',
    sort: ['-created_at', 'total'],
    fields: ['total', 'parcel_weight_grams'],
    limit: 5,
    total: true,
  });
  const whole = await list({});
  // @ts-expect-error The status is not one of the enum's.
  await list({ status: ['lost'] });
  // @ts-expect-error A number has no prefix.
  await list({ 'total[prefix]': '1' });
  // @ts-expect-error The cost is for another view.
  await list({ sort: ['cost_price'] });
  // @ts-expect-error The code is write-only.
  await list({ fields: ['door_code'] });
  return {
    asked: JSON.parse(data?.next ?? '') as unknown,
    items: data?.items,
    total: data?.total,
    city: whole.data?.items[0]?.customer?.home_city,
  };
}
