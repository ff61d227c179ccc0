import multipart from '@fastify/multipart';
import {
  Body,
  Controller,
  createParamDecorator,
  DefaultValuePipe,
  Get,
  ImATeapotException,
  Param,
  ParseIntPipe,
  Post,
  Query,
  RawBody,
  UseInterceptors,
  ValidationPipe,
} from '@nestjs/common';
import { APP_PIPE } from '@nestjs/core';
import { NoFilesInterceptor } from '@nestjs/platform-express';
import { IsString, Min as TheirMin } from 'class-validator';
import {
  Field,
  Max,
  MinLength,
  Optional,
  Rename,
  standardSchema,
  StrictUnknown,
  t,
  type Patch,
} from 'strict-mapper';
import { FormBody, JsonBody, ProblemFilter, QueryParams, StrictJsonPipe } from 'strict-mapper/nest';
import { PLATFORMS, startApp, type Started } from '../../../support/apps.js';

class Line {
  @Field() @Rename('SKU') sku!: string;
}
class Order {
  @Field([Line]) lines!: Line[];
  @Field(() => Order) @Optional() next?: Order;
}
@StrictUnknown()
class Strict extends Line {}
class Filters {
  @Field() @Optional() archived?: boolean;
  @Field(t.int) @Optional() size?: number;
  @Field([String]) @Optional() colors?: string[];
  @Field([t.int]) @Optional() years?: number[];
}
class Ids {
  @Field(t.int) id!: number;
}
class Upload {
  @Field() title!: string;
  @Field() @Optional() age?: number;
  @Field() line!: Line;
}
class Mixed {
  @Field() @TheirMin(1) n!: number;
}
class Old {
  @IsString() name!: string;
}
class Location {
  @Field() @Max(90) lat!: number;
}
class Place {
  @Field() @MinLength(2) name!: string;
  @Field([Location]) @Rename('a/b') stops!: Location[];
}
const Custom = createParamDecorator(() => ({ anything: 1 }));

@Controller()
class Routes {
  @Post('order') order(@Body() order: Order) {
    return { isInstance: order instanceof Order && order.lines[0] instanceof Line, order };
  }
  @Post('twice') twice(@Body(new StrictJsonPipe()) line: Line) {
    return { line };
  }
  @Post('key') key(@Body('line') line: Line, @Body('n') n: number) {
    return { line, n };
  }
  @Post('list') list(@JsonBody([Line]) lines: Line[]) {
    return { lines };
  }
  @Post('union') union(@JsonBody(t.union(Line, Ids)) value: Line | Ids) {
    return { name: value.constructor.name };
  }
  @Post('patch') patch(@JsonBody(t.patch(Order)) patch: Patch<Order>) {
    return { patch };
  }
  @Post('loose') loose(@JsonBody({ unknown: 'strip' }) line: Line) {
    return { line };
  }
  @Post('still-strict') stillStrict(@JsonBody(Strict, { unknown: 'strip' }) line: Strict) {
    return { line };
  }
  @Post('schema') schema(@Body({ schema: standardSchema([Line]) }) lines: Line[]) {
    return { lines };
  }
  @Post('raw') raw(@RawBody() raw: Buffer, @Custom() custom: Line) {
    return { size: raw.length, custom };
  }
  @Post('erased') erased(@Body() lines: Line[]) {
    return { lines };
  }
  @Post('partial') partial(@Body() line: Partial<Line>) {
    return { line };
  }
  @Post('mixed') mixed(@Body() mixed: Mixed) {
    return mixed;
  }
  @Post('old') old(@Body() old: Old) {
    return { old };
  }
  @Post('place') place(@Body() place: Place) {
    return place;
  }
  @Post('form') form(@FormBody() upload: Upload) {
    return { upload };
  }
  @Get('query') query(@Query() filters: Filters) {
    return { filters };
  }
  @Get('strict-query') strictQuery(@QueryParams(Filters, { unknown: 'reject' }) filters: Filters) {
    return { filters };
  }
  @Get('keyed') keyed(
    @Query('size') size?: number,
    @Query('unread') unread?: boolean,
    @Query('at') at?: Date,
    @Query('page', new DefaultValuePipe(1), ParseIntPipe) page?: number,
  ) {
    return { size, unread, at: at?.getTime(), page };
  }
  @Get('item/:id') item(@Param() ids: Ids, @Param('id') id: number, @Param('id') text: string) {
    return [ids.id, id, text];
  }
}

@Controller()
class MulterRoutes {
  @Post('multipart') @UseInterceptors(NoFilesInterceptor()) form(@FormBody() upload: Upload) {
    return { upload };
  }
}

describe.each(PLATFORMS)('StrictJsonPipe on %s', (platform) => {
  const withPipe = (pipe: StrictJsonPipe, more?: (app: any) => unknown) =>
    startApp(
      platform,
      { controllers: platform === 'express' ? [Routes, MulterRoutes] : [Routes] },
      (app) => (app.useGlobalPipes(pipe), more?.(app)),
      { rawBody: true },
    );
  let server: Started;
  const post = async (path: string, body: unknown) => (await server.post(path, JSON.stringify(body))).body;
  const get = async (path: string) => (await server.http.get(path)).body;
  beforeAll(async () => {
    server = await withPipe(new StrictJsonPipe(), (app) => platform === 'fastify' && app.register(multipart));
  });

  it('gives the handler a checked instance', async () => {
    expect(await post('/order', { lines: [{ SKU: 'a' }] })).toEqual({
      isInstance: true,
      order: { lines: [{ sku: 'a' }] },
    });
  });

  it("answers 400 in ValidationPipe's shape, also as APP_PIPE", async () => {
    const provided = await startApp(platform, {
      controllers: [Routes],
      providers: [{ provide: APP_PIPE, useClass: StrictJsonPipe }],
    });
    for (const each of [server, provided]) {
      expect(await each.post('/order', '{"lines":[{"SKU":"a"},{"SKU":"b"},{}]}')).toMatchObject({
        status: 400,
        body: {
          statusCode: 400,
          error: 'Bad Request',
          message: ['lines[2].SKU is required'],
          issues: [{ code: 'missing', path: ['lines', 2, 'SKU'], message: 'is required', params: {} }],
        },
      });
    }
  });

  it.each([
    ['absent', undefined, 'missing'],
    ['a list', '[]', 'invalid_type'],
    ['too deep', `${'{"lines":[],"next":'.repeat(600)}{}${'}'.repeat(600)}`, 'limit'],
    ['given an unknown key', '{"lines":[],"constructor":1}', 'unknown_key'],
  ])('answers 400 with issues to a body that is %s', async (_, body, code) => {
    expect(await server.post('/order', body)).toMatchObject({ status: 400, body: { issues: [{ code }] } });
  });

  it.each(['null', '"text"'])('answers 400 to the body %s', async (body) => {
    // Express's own parser refuses these before any pipe; useStrictJson gives issues there too.
    expect(await server.post('/order', body)).toMatchObject({
      status: 400,
      body: platform === 'fastify' ? { message: [expect.stringMatching(/^body must be an object/)] } : {},
    });
  });

  it('reads one key of a body as JSON', async () => {
    expect(await post('/key', { line: { SKU: 'a' }, other: 1 })).toEqual({ line: { sku: 'a' } });
    expect((await post('/key', { line: {} })).message).toEqual(['line.SKU is required']);
    expect((await post('/key', { line: { SKU: 'a' }, n: '1' })).message).toEqual([
      'n must be a number, got "1"',
    ]);
  });

  it('checks every item of a list, and reads unions, patches and Standard Schemas', async () => {
    for (const path of ['/list', '/schema']) {
      expect(
        (await post(path, [{ SKU: 'a' }, { SKU: 1, x: 1 }])).issues.map(({ path: at }: any) => at),
      ).toEqual([
        [1, 'SKU'],
        [1, 'x'],
      ]);
      expect(await post(path, [{ SKU: 'a' }])).toEqual({ lines: [{ sku: 'a' }] });
    }
    expect([await post('/union', { id: 1 }), await post('/patch', { next: null })]).toEqual([
      { name: 'Ids' },
      { patch: { next: null } },
    ]);
  });

  it("lets a route's setting hold, unless the class is strict", async () => {
    expect(await post('/loose', { SKU: 'a', x: 1 })).toEqual({ line: { sku: 'a' } });
    expect((await post('/still-strict', { SKU: 'a', x: 1 })).issues).toMatchObject([{ code: 'unknown_key' }]);
  });

  it('passes a Buffer, a custom parameter and an instance that it has made', async () => {
    expect([await post('/raw', {}), await post('/twice', { SKU: 'a' })]).toEqual([
      { size: 2, custom: { anything: 1 } },
      { line: { sku: 'a' } },
    ]);
  });

  it('does not pass a Buffer off as a model', async () => {
    await expect(
      new StrictJsonPipe().transform(Buffer.from('{}'), { type: 'body', metatype: Line }),
    ).rejects.toMatchObject({ status: 400 });
  });

  it('checks a declared body even with no global pipe', async () => {
    const bare = await startApp(platform, { controllers: [Routes] });
    expect((await bare.post('/list', '[{}]')).body.message).toEqual(['[0].SKU is required']);
  });

  it('reads queries and route parameters as forms', async () => {
    expect(await get('/query?archived=false&colors=red&other=1')).toEqual({
      filters: { archived: false, colors: ['red'] },
    });
    expect([await get('/query'), await get('/keyed'), await get('/keyed?size=')]).toEqual([
      { filters: {} },
      { page: 1 },
      { page: 1 },
    ]);
    expect(await get('/keyed?size=3&unread=false&at=1970-01-02&page=2')).toEqual({
      size: 3,
      unread: false,
      at: 86_400_000,
      page: 2,
    });
    expect((await get('/query?years=2020,soon')).message).toEqual([
      'years[1] must be an integer, got "soon"',
    ]);
    expect((await get('/keyed?size=1x')).message).toEqual(['size must be a number, got "1x"']);
    expect((await get('/strict-query?sise=1')).message[0]).toMatch('did you mean "size"?');
    expect([await get('/item/7'), (await get('/item/7.5')).statusCode]).toEqual([[7, 7, '7'], 400]);
  });

  it('reads URL-encoded and multipart forms', async () => {
    const upload = { title: 't', line: { sku: 'a' } };
    expect((await server.http.post('/form').type('form').send('title=t&age=&line[SKU]=a')).body).toEqual({
      upload,
    });
    const attached =
      platform === 'fastify'
        ? [true, 'keyValues'].map((attachFieldsToBody) =>
            withPipe(new StrictJsonPipe(), (app) => app.register(multipart, { attachFieldsToBody })),
          )
        : [];
    for (const each of [server, ...(await Promise.all(attached))]) {
      const send = (line: string) =>
        each.http
          .post(platform === 'express' ? '/multipart' : '/form')
          .field('title', 't')
          .field('age', '')
          .field('line', line);
      expect((await send('{"SKU":"a"}')).body).toEqual({ upload });
      expect((await send('{"SKU":1}')).body.message).toEqual(['line.SKU must be a string, got 1']);
    }
  });

  it.each([
    ['/erased', '@JsonBody([Dto])'],
    ['/partial', 'Partial<Dto>'],
    ['/old', 'Old, which has no strict-mapper fields'],
    ['/mixed', "Mixed.n: has class-validator's rule min"],
  ])('does not let %s through unchecked, and logs the fix', async (path, fix) => {
    const { post: send, logged } = await withPipe(new StrictJsonPipe());
    expect((await send(path, '{"n":1}')).status).toBe(500);
    expect(logged.join()).toContain(fix);
  });

  it('hands what is not a model to the fallback, which behaves as it did alone', async () => {
    const options = { whitelist: true, transform: true };
    const alone = await startApp(platform, { controllers: [Routes] }, (app) =>
      app.useGlobalPipes(new ValidationPipe(options)),
    );
    const both = await withPipe(new StrictJsonPipe({ fallback: new ValidationPipe(options) }));
    for (const body of ['{"name":"a","x":1}', '{"name":1}'])
      expect(await both.post('/old', body)).toEqual(await alone.post('/old', body));
    expect((await both.post('/order', '{}')).body.issues).toHaveLength(1);
    expect(
      (await (await withPipe(new StrictJsonPipe({ fallback: 'pass' }))).post('/erased', '[1]')).body,
    ).toEqual({ lines: [1] });
  });

  describe('errors', () => {
    const fail = async (options: object) =>
      (await withPipe(new StrictJsonPipe(options), (app) => app.useGlobalFilters(new ProblemFilter()))).post(
        '/place',
        '{"a/b":[{"lat":"x"},{"lat":91}]}',
      );

    it('come grouped', async () => {
      expect((await fail({ errorFormat: 'grouped' })).body.message).toEqual({
        name: ['name is required'],
        'a/b.0.lat': [expect.any(String)],
        'a/b.1.lat': ['["a/b"][1].lat must be at most 90'],
      });
    });

    it('come as a problem of RFC 9457', async () => {
      expect(await fail({ errorFormat: 'problem', errorHttpStatusCode: 422 })).toMatchObject({
        status: 422,
        type: expect.stringMatching(/^application\/problem\+json/),
        body: {
          type: 'about:blank',
          status: 422,
          title: 'Unprocessable Entity',
          errors: [
            { pointer: '#/name', detail: 'is required', code: 'missing' },
            { pointer: '#/a~1b/0/lat' },
            {},
          ],
        },
      });
    });

    it("come in Play's shape", async () => {
      expect((await fail({ errorFormat: 'play' })).body).toEqual({
        status: 'KO',
        message: {
          'obj.name': [{ msg: 'error.path.missing', args: [] }],
          'obj.a/b[0].lat': [{ msg: 'error.expected.jsnumber', args: [] }],
          'obj.a/b[1].lat': [{ msg: 'error.max', args: [90] }],
        },
      });
    });

    it('come with any status, or from a factory', async () => {
      expect(await fail({ errorHttpStatusCode: 409 })).toMatchObject({
        status: 409,
        body: { statusCode: 409, error: 'Conflict' },
      });
      expect(
        await fail({
          exceptionFactory: (issues: unknown[]) => new ImATeapotException({ count: issues.length }),
        }),
      ).toMatchObject({ status: 418, body: { count: 3 } });
    });
  });
});
