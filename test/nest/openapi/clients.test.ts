import { rm } from 'node:fs/promises';
import multipart from '@fastify/multipart';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { Validator } from '@seriousme/openapi-schema-validator';
import { StrictJsonModule } from 'strict-mapper/nest';
import { startBlog } from '../../../examples/blog/app.js';
import { startApp as startUsers } from '../../../examples/users/app.js';
import { closeApps, PLATFORMS, startApp, type Platform } from '../../support/apps.js';
import { useDatabase } from '../../support/database.js';
import { checkedClient, compileClients, compileWithPlugin } from '../../support/generated-clients.js';
import { OrdersController } from './orders.controller.js';
import { ShopController } from './shop.controller.js';

const OUT = `build/openapi-${process.pid}`;
const database = useDatabase();
const documentOf = (app: any) =>
  JSON.parse(JSON.stringify(SwaggerModule.createDocument(app, new DocumentBuilder().build())));

const builds: Record<string, any> = { off: { OrdersController, ShopController, startUsers, startBlog } };

async function startShop(plugin: string, platform: Platform = 'express', options = {}) {
  const module = StrictJsonModule.forRoot({ sealed: true, naming: 'snake_case', ...options });
  const setUp = (app: any) => platform === 'fastify' && app.register(multipart);
  return (
    await startApp(platform, { imports: [module], controllers: [builds[plugin].ShopController] }, setUp)
  ).app;
}

async function startOrders(plugin: string, platform: Platform = 'express') {
  const imports = [StrictJsonModule.forRoot({ sealed: true, naming: 'snake_case' })];
  return (await startApp(platform, { imports, controllers: [builds[plugin].OrdersController] })).app;
}

const STARTS: Record<string, (plugin: string, ...more: any[]) => Promise<any>> = {
  shop: startShop,
  orders: startOrders,
  users: (plugin) => builds[plugin].startUsers(database.db, 0),
  blog: (plugin) => builds[plugin].startBlog(database.connection.uri, database.db.databaseName),
};

async function using<T>(name: string, args: [string, ...any[]], use: (app: any) => T) {
  await database.db.dropDatabase();
  const app = await STARTS[name]!(...args);
  try {
    return await use(app);
  } finally {
    await (name === 'shop' || name === 'orders' ? closeApps() : app.close());
  }
}

const documents: Record<string, any> = {};
let compilerErrors: string[];

beforeAll(async () => {
  const users = ['app', 'user', 'users.controller', 'view'].map((name) => `examples/users/${name}.ts`);
  const blog = ['app', 'models', 'blog.controller'].map((name) => `examples/blog/${name}.ts`);
  const out = compileWithPlugin(
    [
      ...users,
      ...blog,
      'test/nest/openapi/shop.dto.ts',
      'test/nest/openapi/shop.controller.ts',
      'test/nest/openapi/orders.controller.ts',
      'test/core/lists/orders.ts',
    ],
    `${OUT}/plugin`,
  );
  builds.on = {
    ...(await import(`${out}/test/nest/openapi/orders.controller.js`)),
    ...(await import(`${out}/test/nest/openapi/shop.controller.js`)),
    ...(await import(`${out}/test/nest/openapi/shop.dto.js`)),
    ...(await import(`${out}/examples/blog/app.js`)),
    startUsers: (await import(`${out}/examples/users/app.js`)).startApp,
  };
  for (const name of Object.keys(STARTS)) documents[name] = await using(name, ['off'], documentOf);
  compilerErrors = await compileClients(documents, 'test/nest/openapi/clients', `${OUT}/clients`);
});
afterAll(() => rm(OUT, { recursive: true }));

function call(name: string, ...args: [string, ...any[]]) {
  return using(name, args, async (app) => {
    const { api, statuses, faults } = checkedClient(documentOf(app), await app.getUrl());
    const { default: run } = await import(`../../../${OUT}/clients/${name}.js`);
    const results = await run(api);
    expect(faults).toEqual([]);
    return { statuses: statuses.join(' '), ...results };
  });
}

describe('a client that is generated from the document', () => {
  it('compiles, and refuses what the app would', () => {
    expect(compilerErrors).toEqual([]);
  });

  describe.each(['off', 'on'])("with Swagger's plugin %s", (plugin) => {
    it.each(PLATFORMS)('sends every kind of argument to %s, and gets what is described', async (platform) => {
      expect(await call('shop', plugin, platform)).toEqual({
        statuses: '201 400 400 200 200 200 400 200 204 202 202 400 201 201 201 201 400 201 200 200',
        url: 'https://cdn.example/b.png',
        sentences: ['weight must be more than 0', 'door_code is required'],
        found: {
          search: {
            page_size: 20,
            sizes: ['small', 'large'],
            weight: { min: 3 },
            since: '2026-01-01T09:00:00.000Z',
            bands: [{ min: 4 }],
          },
          price: { min: 1, max: 2 },
        },
        cost: 1,
        label: 'small for 2.50',
        city: 'Lyon',
        tags: ['a'],
        names: ['Zoé', '1'],
        card: '4242',
        range: { min: 1 },
        upload: ['à', 'été.png', 'abc', 'été.png'],
        scan: [65],
        wrapped: 1,
        shelved: 1,
      });
    });

    it.each(PLATFORMS)('filters, sorts and trims a list on %s', async (platform) => {
      expect(await call('orders', plugin, platform)).toEqual({
        statuses: '200 200 400 400 400 400',
        asked: {
          filter: {
            status: { in: ['paid', 'sent'] },
            total: { gte: 10 },
            note: { in: ['a,b', 'c'] },
            'customer.homeCity': { prefix: 'O' },
          },
          sort: { createdAt: 'desc', total: 'asc' },
        },
        items: [{ total: 12, parcel_weight_grams: 3 }],
        total: 1,
        city: 'Oslo',
      });
    });

    it('calls the examples', async () => {
      expect(await call('users', plugin)).toEqual({
        statuses: '201 400 201 200 200 400 201 200 204 404',
        taken: ['duplicate_key'],
        inviter: 'Ada',
        total: 2,
      });
      expect(await call('blog', plugin)).toEqual({
        statuses: '201 400 201 200 404 200',
        summary: 'b',
        author: 'Ada',
      });
    });
  });

  it.each(['grouped', 'problem', 'play'])(
    'gets the errors that are described in the format %s',
    async (errorFormat) => {
      expect((await call('shop', 'off', 'express', { errorFormat })).statuses.match(/400/g)).toHaveLength(5);
    },
  );
});

describe('the document', () => {
  it.each(Object.keys(STARTS))("of %s is valid, and the same with Swagger's plugin on", async (name) => {
    expect(builds.on.ItemDto._OPENAPI_METADATA_FACTORY()).toHaveProperty('doorCode');
    expect(await new Validator().validate(structuredClone(documents[name]))).toEqual({ valid: true });
    expect(await using(name, ['on'], documentOf)).toEqual(documents[name]);
  });

  it('has one schema for equal views, under the names that were asked for', () => {
    const { schemas } = documents.shop.components;
    expect(
      Object.keys(schemas)
        .filter((name) => /Place|Address|Item|Size/.test(name))
        .sort(),
    ).toEqual([
      'Item',
      'ItemAdminOutput',
      'ItemOutput',
      'ItemPatch',
      'PageOfItemAdminOutput',
      'Place',
      'PlaceOutput',
      'PlacePatch',
      'Size',
    ]);
    expect(schemas.PlaceOutput.description).toBe('Where a thing is');
    expect(schemas.Item.required).toEqual(['photo_key', 'price', 'weight', 'size', 'made_in']);
  });

  it('says how objects in a query and files are sent', () => {
    const { paths } = documents.shop;
    const styles = paths['/items'].get.parameters.map(({ name, style, content }: any) => [
      name,
      style ?? (content && 'json'),
    ]);
    expect(Object.fromEntries(styles)).toEqual({ price: 'deepObject', weight: 'deepObject', bands: 'json' });
    expect(Object.keys(paths['/photos'].post.requestBody.content)).toEqual(['multipart/form-data']);
    expect(paths['/scans'].post.requestBody.content['multipart/form-data'].schema.properties.page).toEqual({
      type: 'string',
      format: 'binary',
    });
  });
});
