import { Body, Controller, Get, Post, Query, ValidationPipe } from '@nestjs/common';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import {
  Field,
  formatPath,
  Ignore,
  omitOf,
  Optional,
  pageOf,
  queryOf,
  Rename,
  Views,
  WritableBy,
  WriteOnly,
} from 'strict-mapper';
import { QueryParams, Returns, StrictJsonModule, StrictJsonPipe, useStrictJson } from 'strict-mapper/nest';
import { newPage } from '../../../../src/core/internal.js';
import { anOrder, ID, Order, OrderQuery, WRITTEN } from '../../../core/lists/orders.js';
import { closeApps, startApp, startupOf, type Platform, type Started } from '../../../support/apps.js';

class Item {
  @Field() @Rename('title', { in: 'v2' }) name!: string;
  @Optional() @Ignore({ in: 'v2' }) stock?: number;
}
class ItemQuery extends queryOf(Item, { filter: ['name'] }) {
  @Optional() @WritableBy('admin') withDeleted?: boolean;
}

let seen: any;
const answer = (query: object, items: object[] = [anOrder()]) => ((seen = query), { items });

@Controller()
class Lists {
  @Get('orders') @Returns(pageOf(Order)) orders(@Query() query: OrderQuery) {
    return answer(query);
  }
  @Get('declared') @Returns(pageOf(Order)) declared(@QueryParams() query: OrderQuery) {
    return answer(query);
  }
  @Post('search') @Returns(pageOf(Order)) search(@Body() query: OrderQuery) {
    return answer(query);
  }
  @Get('public') @Returns(pageOf(Order), { view: 'public' }) open(@Query() query: OrderQuery) {
    return answer(query);
  }
  @Get('admin') @Returns(pageOf(Order), { view: 'admin' }) admin(@Query() query: OrderQuery) {
    return answer(query);
  }
  @Get('rows') @Returns(pageOf(Order)) rows(@Query() query: OrderQuery) {
    return answer(query, [{ id: ID, other: 1 }]);
  }
  @Get('undeclared') undeclared(@Query() query: OrderQuery) {
    return { data: newPage(query, [anOrder()], 'n') };
  }
  @Get('whole') @Returns([Order]) whole(@Query() query: OrderQuery) {
    return answer(query).items;
  }
  @Get('v2') @Returns(pageOf(Item), { representation: 'v2', view: 'admin' }) v2(@Query() query: ItemQuery) {
    return answer(query, [{ name: 'a', stock: 1 }]);
  }
}

const view = (request: any) => request.headers.role;
const APPS: [Platform, parser: string, isStrict: boolean][] = [
  ['express', 'simple', false],
  ['express', 'extended', false],
  ['express', 'extended', true],
  ['fastify', 'own', false],
  ['fastify', 'own', true],
];

describe.each(APPS)(
  'a list on %s with its %s parser (sealed, with useStrictJson: %s)',
  (platform, parser, isStrict) => {
    let app: Started;
    beforeAll(async () => {
      const imports = [StrictJsonModule.forRoot({ naming: 'snake_case', sealed: isStrict, view })];
      app = await startApp(platform, { imports, controllers: [Lists] }, (nest) => {
        if (platform === 'express') nest.set('query parser', parser);
        if (isStrict) useStrictJson(nest);
      });
    });
    afterAll(closeApps);
    const get = async (path: string, role = 'guest') => {
      const response = await fetch(app.url + path, { headers: { role } });
      const body: any = await response.json();
      const issues = body.issues?.map(({ code, path }: any) => `${code} ${formatPath(path)}`);
      return { status: response.status, body, issues };
    };

    it.each(['orders', 'declared'])('is read at /%s', async (route) => {
      for (const totals of ['total=true&total[gte]=10', 'total%5Bgte%5D=10&total=true']) {
        const text = `status=paid,sent&${totals}&customer.home_city[in]=a,b&customer.home_city[in]=c&sort=-created_at`;
        expect((await get(`/${route}?${text}`)).body).toEqual({ items: [WRITTEN] });
        expect(seen).toBeInstanceOf(OrderQuery);
        expect(seen).toEqual({
          filter: {
            status: { in: ['paid', 'sent'] },
            total: { gte: 10 },
            'customer.homeCity': { in: ['a,b', 'c'] },
          },
          sort: { createdAt: 'desc' },
          ...{ limit: 20, offset: 0, total: true },
        });
      }
    });

    it('reads long lists, and no query at all', async () => {
      const tags = Array.from({ length: 100 }, (_, index) => `t${index}`);
      for (const key of ['tags', 'tags[]', 'tags[in]']) {
        await get(`/orders?${tags.map((tag) => `${key}=${tag}`).join('&')}`);
        expect(seen.filter).toEqual({ tags: { in: tags } });
      }
      await get('/orders');
      expect(seen).toEqual(new OrderQuery());
    });

    it.each([
      ['stauts=paid', 'unknown_key stauts'],
      ['status[$ne]=paid', 'unknown_key status.$ne'],
      ['status=paid&status[eq]=new', 'duplicate_key status.eq'],
      ['__proto__=1', 'unknown_key __proto__'],
      ['__proto__[eq]=1', 'unknown_key __proto__'],
      ['status[__proto__]=1', 'unknown_key status.__proto__'],
      ['toString=1', 'unknown_key toString'],
      ['status[eq]x=paid', 'unknown_key ["status[eq]x"]'],
      [`remark${'[a]'.repeat(50)}=1`, 'unknown_key remark.a.a'],
      ['remark[prefix]=%00', 'invalid_format remark.prefix'],
      ['remark[prefix]=%ED%A0%80', 'encoding ["remark[prefix]"]'],
      ['remark=%FF', 'encoding remark'],
      ['serial=99999999999999999999', 'precision_loss serial'],
      ['sort=door_code', 'invalid_value sort'],
    ])('answers %s with 400', async (text, issue) => {
      expect(await get(`/orders?${text}`)).toMatchObject({ status: 400, issues: [issue] });
    });

    it('takes the same query as a body', async () => {
      const { body } = await app.post(
        '/search',
        '{"total":{"gte":1},"status":["paid","new"],"fields":["id"]}',
      );
      expect(body).toEqual({ items: [{ id: ID }] });
      expect(seen.filter).toEqual({ total: { gte: 1 }, status: { in: ['paid', 'new'] } });
      expect((await app.post('/search', '{"remark":"\\ud800"}')).status).toBe(400);
    });

    it('knows a path only in the view that the route answers in', async () => {
      const statuses = async (route: string, role: string) => {
        const texts = ['cost_price[gt]=1', 'sort=cost_price', 'fields=cost_price'];
        const all = await Promise.all(texts.map((text) => get(`/${route}?${text}`, role)));
        return [...new Set(all.map(({ status }) => status))].join();
      };
      expect(await statuses('orders', 'guest')).toBe('400');
      expect(await statuses('orders', 'admin')).toBe('200');
      expect(await statuses('declared', 'admin')).toBe('200');
      expect(await statuses('public', 'admin')).toBe('400');
      expect(await statuses('admin', 'guest')).toBe('200');
      expect(
        JSON.stringify((await get('/orders?cost_pric=1&sort=cost_pric&fields=cost_pric')).body),
      ).not.toContain('cost_price');
    });

    it("is read in the representation of its answer, and is written under the client's own view", async () => {
      expect((await get('/v2?title=a&fields=title')).body).toEqual({ items: [{ title: 'a' }] });
      expect((await get('/v2?name=a&fields=stock')).issues).toEqual([
        'unknown_key name',
        'invalid_value fields',
      ]);
      expect((await get('/v2?with_deleted=true')).issues).toEqual(['read_only with_deleted']);
      await get('/v2?with_deleted=true', 'admin');
      expect(seen.withDeleted).toBe(true);
    });

    it('trims the answer to the chosen fields', async () => {
      expect((await get('/orders?fields=label,card')).body).toEqual({
        items: [{ card: '4242', label: 'paid 12' }],
      });
      expect((await get('/rows?fields=id')).body).toEqual({ items: [{ id: ID }] });
      expect((await get('/undeclared?fields=id')).body).toEqual({ data: { items: [{ id: ID }], next: 'n' } });
      expect((await get('/orders')).body).toEqual({ items: [WRITTEN] });
      expect((await get('/whole?fields=id')).issues).toEqual(['unknown_key fields']);
      expect((await get('/whole?limit=1')).body).toEqual([WRITTEN]);
      expect(app.logged).toEqual([]);
    });
  },
);

describe('a list', () => {
  afterEach(closeApps);

  it('sees what a middleware has made of the query', async () => {
    const { http } = await startApp(
      'express',
      { imports: [StrictJsonModule.forRoot()], controllers: [Lists] },
      (nest) => {
        nest.set('query parser', 'extended');
        nest.use((request: any, _: unknown, next: () => void) => {
          Object.defineProperty(request, 'query', { value: { ...request.query, status: { eq: 'paid' } } });
          next();
        });
      },
    );
    await http.get('/orders?status[ne]=new&total[gt]=1').expect(200);
    expect(seen.filter).toEqual({ status: { eq: 'paid' }, total: { gt: 1 } });
  });

  it('has no view under a pipe alone, which does not know the route', async () => {
    const { http } = await startApp('express', { controllers: [Lists] }, (nest) =>
      nest.useGlobalPipes(new StrictJsonPipe({ view: 'admin', fallback: new ValidationPipe() })),
    );
    await http.get('/public?total[gt]=1').expect(200);
    await http.get('/public?costPrice[gt]=1').expect(400);
  });

  it('stops the app if it names what its answer hides', async () => {
    class ByCode extends queryOf(Order, { sort: ['doorCode'] }) {}
    class ByStock extends queryOf(Item, { filter: ['stock'] }) {}
    class Discreet extends omitOf(Order, ['status']) {
      @Field() @Views('admin') override total!: number;
      @Field() @WriteOnly() override createdAt!: Date;
    }
    @Controller()
    class Faulty {
      @Get('d') @Returns(pageOf(Discreet)) d(@Query() _: OrderQuery) {}
      @Get('a') a(@Query() _: ByCode) {}
      @Get('b') @Returns(pageOf(Item), { representation: 'v2' }) b(@Query() _: ByStock) {}
      @Get('c') @Returns(pageOf(Item)) c(@QueryParams({ representation: 'v2' }) _: ItemQuery) {}
    }
    expect(
      (await startupOf({ imports: [StrictJsonModule.forRoot()], controllers: [Faulty] })).faults,
    ).toEqual([
      expect.stringContaining('Faulty.d: OrderQuery lists "total", which Discreet hides'),
      expect.stringContaining('Faulty.d: OrderQuery lists "createdAt"'),
      expect.stringContaining('Faulty.a: ByCode: cannot sort by "doorCode": Order.doorCode is hidden'),
      expect.stringContaining('Faulty.b: ByStock: cannot filter by "stock"'),
      expect.stringContaining('Faulty.c: A list'),
    ]);
  });

  it('is described as each route reads it', async () => {
    const imports = [StrictJsonModule.forRoot({ naming: 'snake_case', view })];
    const { app } = await startApp('express', { imports, controllers: [Lists] });
    const { paths, components }: any = SwaggerModule.createDocument(app, new DocumentBuilder().build());
    const parametersOf = (path: string) =>
      Object.fromEntries(paths[path].get.parameters.map(({ name, schema }: any) => [name, schema]));
    expect(parametersOf('/public')).toMatchObject({
      status: { type: 'array', items: { enum: ['new', 'paid', 'sent'] }, maxItems: 100 },
      'total[gte]': { type: 'number' },
      total: { type: 'boolean' },
      'created_at[lt]': { type: 'string', format: 'date-time' },
      'parcel_weight_grams[eq]': { type: 'integer', minimum: 1 },
      limit: { type: 'integer', default: 20, maximum: 100 },
    });
    expect(parametersOf('/public')['parcel_weight_grams[gt]'].minimum).not.toBe(1);
    expect(JSON.stringify(paths['/public'])).not.toMatch(/cost_price|door_code/);
    expect(parametersOf('/admin').sort.items.enum).toContain('-cost_price');
    expect(parametersOf('/orders')).toHaveProperty(['cost_price[gt]']);
    expect(parametersOf('/whole')).not.toHaveProperty('fields');
    expect(parametersOf('/v2').fields.items.enum).toEqual(['title']);
    expect(parametersOf('/v2')).toHaveProperty('with_deleted');
    expect(paths['/orders'].get.parameters.filter(({ required }: any) => required)).toEqual([]);
    expect(components.schemas.PageOfOrderPublicOutput).toMatchObject({
      required: ['items'],
      properties: { items: { items: { $ref: '#/components/schemas/PartialOrderPublicOutput' } } },
    });
    expect(components.schemas.PartialOrderPublicOutput).not.toHaveProperty('required');
  });
});
