import multipart from '@fastify/multipart';
import {
  Body,
  Controller,
  DefaultValuePipe,
  Get,
  HttpStatus,
  Param,
  ParseIntPipe,
  Post,
  Query,
  RawBody,
  UseInterceptors,
  UsePipes,
  ValidationPipe,
  type PipeTransform,
} from '@nestjs/common';
import { NoFilesInterceptor } from '@nestjs/platform-express';
import { Field, Optional, t } from 'strict-mapper';
import {
  FormBody,
  ParseAsPipe,
  StrictJsonInterceptor,
  StrictJsonModule,
  StrictJsonPipe,
  Unchecked,
} from 'strict-mapper/nest';
import { PLATFORMS, startApp, type Started } from '../../../support/apps.js';

const pipe = (transform: (value: any) => unknown): PipeTransform => ({ transform });
const me = pipe((value) => (value === 'me' ? 7 : value));
const first = pipe((value) => (Array.isArray(value) ? value[0] : value));

enum Colour {
  Red = 'red',
}
enum Level {
  Low = 1,
}
/** What swc emits for an argument whose type is an imported enum. */
const emits =
  (type: object): MethodDecorator =>
  (target, method) =>
    Reflect.defineMetadata('design:paramtypes', [type], target, method);

class Line {
  @Field(t.int) qty!: number;
  @Field() @Optional() gift?: boolean;
}

@Controller()
class Routes {
  @Post('login') login(@Body('email') email: string) {
    return { email };
  }
  @Get('search') search(@Query('q') q: string) {
    return { q };
  }
  @Get('default') withDefault(@Query('q', new DefaultValuePipe('all')) q: string) {
    return { q };
  }
  @Get('first') firstOf(@Query('q', first) q: string) {
    return { q };
  }
  @Get('strict/:id') strict(
    @Param('id', new ParseIntPipe({ errorHttpStatusCode: HttpStatus.NOT_FOUND })) id: number,
  ) {
    return { id };
  }
  @Get('users/:id') user(@Param('id', me) id: number) {
    return { id };
  }
  @Get('members/:id') @UsePipes(me) member(@Param('id') id: number) {
    return { id };
  }
  @Get('loaded') loaded(
    @Query('line', pipe((id) => (id === 'known' ? Object.assign(new Line(), { qty: 1 }) : id))) line: Line,
  ) {
    return line;
  }
  @Get('flag') @UsePipes(new ValidationPipe({ transform: true })) flag(@Query('on') on: boolean) {
    return { on };
  }
  @Post('colour') @emits(Colour) colour(@Body('colour') colour: Colour) {
    return { colour };
  }
  @Get('level') @emits(Level) level(@Query('level') level: Level) {
    return { level };
  }
  @Post('bytes') bytes(@Body() bytes: Buffer) {
    return { bytes };
  }
  @Post('raw') raw(@RawBody() raw: Buffer | undefined) {
    return { size: raw?.length ?? 0 };
  }
  @Post('line') line(@Body() line: Line) {
    return line;
  }
  @Post('qty') qty(@Body('qty') qty: number) {
    return { qty };
  }
  @Post('form') form(@FormBody() line: Line, @FormBody() again: Line) {
    return [line, again];
  }
}

@Controller('multer')
@UseInterceptors(NoFilesInterceptor())
class MulterRoutes extends Routes {}

describe.each(PLATFORMS)('under the module on %s', (platform) => {
  let server: Started;
  const get = async (path: string) => (await server.http.get(path)).body;
  const post = async (path: string, body: unknown) => (await server.post(path, JSON.stringify(body))).body;
  beforeAll(async () => {
    server = await startApp(
      platform,
      {
        imports: [StrictJsonModule.forRoot()],
        controllers: platform === 'express' ? [Routes, MulterRoutes] : [Routes],
      },
      (app) => platform === 'fastify' && app.register(multipart, { limits: { fields: 3 } }),
      { rawBody: true },
    );
  });

  it('an app whose arguments are all checked gets no warning', () => {
    expect(server.warned).toEqual([]);
  });

  it.each([{ $ne: null }, ['a'], 5, null])('a string in a body cannot be %j', async (email) => {
    expect(await post('/login', { email })).toMatchObject({
      statusCode: 400,
      issues: [{ code: 'invalid_type', path: ['email'] }],
    });
  });

  it('a string comes as it was sent, blank or absent too', async () => {
    const answers = [
      await post('/login', { email: ' a ' }),
      await post('/login', {}),
      await get('/search?q='),
      await get('/default'),
    ];
    expect(answers).toEqual([{ email: ' a ' }, {}, { q: '' }, { q: 'all' }]);
  });

  it('a string in a query cannot be repeated, unless its own pipe makes one of the list', async () => {
    for (const path of ['/search', '/default'])
      expect((await get(`${path}?q=a&q=b`)).message).toEqual(['q must be a string, got a list']);
    expect(await get('/first?q=a&q=b')).toEqual({ q: 'a' });
  });

  it("a value that cannot be coerced goes to the argument's own pipes", async () => {
    expect([await get('/strict/abc'), await get('/strict/3')]).toMatchObject([
      { statusCode: 404 },
      { id: 3 },
    ]);
    expect([await get('/users/me'), await get('/members/me'), await get('/users/3')]).toEqual([
      { id: 7 },
      { id: 7 },
      { id: 3 },
    ]);
  });

  it('what those pipes give is checked', async () => {
    for (const path of ['/users/you', '/members/you'])
      expect((await get(path)).message).toEqual(['id must be a number, got "you"']);
  });

  it("an id goes to the argument's own pipe that loads its model", async () => {
    expect([await get('/loaded?line=known'), (await get('/loaded?line=other')).statusCode]).toEqual([
      { qty: 1 },
      400,
    ]);
  });

  it('ValidationPipe is not asked to guess at a value', async () => {
    expect((await get('/flag?on=banana')).message).toEqual(['on must be a boolean, got "banana"']);
  });

  it('an enum that the compiler emits as itself is checked for its values', async () => {
    expect([await post('/colour', { colour: 'red' }), await get('/level?level=1')]).toEqual([
      { colour: 'red' },
      { level: 1 },
    ]);
    expect([await post('/colour', { colour: 'blue' }), await get('/level?level=Low')]).toMatchObject([
      { issues: [{ code: 'invalid_value' }] },
      { issues: [{ code: 'invalid_value' }] },
    ]);
  });

  it('JSON does not pass for a Buffer, and a raw body may be absent', async () => {
    expect((await post('/bytes', { $ne: null })).issues).toMatchObject([{ code: 'invalid_type' }]);
    expect([(await server.post('/raw', undefined)).body, await post('/raw', {})]).toEqual([
      { size: 0 },
      { size: 2 },
    ]);
  });

  it('a plain @Body() is read as a form when one is sent, and else as JSON', async () => {
    const send = async (path: string, form: string) =>
      (await server.http.post(path).type('form').send(form)).body;
    expect([await send('/line', 'qty=2&gift='), await send('/qty', 'qty=2')]).toEqual([
      { qty: 2 },
      { qty: 2 },
    ]);
    expect((await send('/line', 'qty=2&other=1')).issues).toMatchObject([{ code: 'unknown_key' }]);
    expect(
      (await server.http.post(platform === 'express' ? '/multer/line' : '/line').field('qty', '2')).body,
    ).toEqual({ qty: 2 });
    expect((await post('/line', { qty: '2' })).statusCode).toBe(400);
  });

  it.each([
    ['has no boundary', 'multipart/form-data', 'qty=2'],
    [
      'ends too soon',
      'multipart/form-data; boundary=b',
      '--b\r\nContent-Disposition: form-data; name="qty"\r\n\r\n2',
    ],
  ])("multipart that %s is the client's mistake", async (_, type, body) => {
    const path = platform === 'express' ? '/multer/form' : '/form';
    expect([(await server.post(path, body, { 'content-type': type })).status, server.logged]).toEqual([
      400,
      [],
    ]);
  });

  if (platform === 'fastify') {
    it('a multipart form can be read by two arguments, and keeps its limits', async () => {
      expect((await server.http.post('/form').field('qty', '2')).body).toEqual([{ qty: 2 }, { qty: 2 }]);
      expect((await server.http.post('/form').field({ a: 1, b: 2, c: 3, d: 4 })).status).toBe(413);
    });
  }

  it('a checked string still goes to the fallback', async () => {
    const fallback = pipe((value) => (typeof value === 'string' ? value.trim() : value));
    const { http } = await startApp(platform, {
      imports: [StrictJsonModule.forRoot({ fallback })],
      controllers: [Routes],
    });
    expect([(await http.get('/search?q=%20a')).body, (await http.get('/search?q=a&q=b')).status]).toEqual([
      { q: 'a' },
      400,
    ]);
  });
});

describe.each(PLATFORMS)('a pipe alone on %s', (platform) => {
  @Controller()
  class Lists extends Routes {
    @Post('items') items(@Body('items') items: Line[]) {
      return items;
    }
    @Post('meant') @Unchecked() meant(@Body() anything: unknown) {
      return anything;
    }
    @Get('years') years(@Query('years', new ParseAsPipe([t.int])) years: number[]) {
      return years;
    }
  }
  const start = (sealed: boolean, hasInterceptor = false) =>
    startApp(platform, { controllers: [Lists] }, (app) => {
      app.useGlobalPipes(new StrictJsonPipe({ sealed }));
      if (hasInterceptor) app.useGlobalInterceptors(new StrictJsonInterceptor());
    });

  it('leaves a string or a list to pipes that it cannot see', async () => {
    const { http, post } = await start(false);
    expect([(await http.get('/first?q=a&q=b')).body, (await http.get('/years?years=1,2')).body]).toEqual([
      { q: 'a' },
      [1, 2],
    ]);
    expect((await post('/items', '{"items":[1]}')).body).toEqual([1]);
  });

  it('when sealed checks strings, and refuses what it cannot check', async () => {
    const { http, post, logged } = await start(true);
    expect([(await post('/login', '{"email":{}}')).status, (await http.get('/strict/3')).status]).toEqual([
      400, 200,
    ]);
    expect((await post('/items', '{"items":[1]}')).status).toBe(500);
    expect(logged.join()).toContain('nothing checks the body key "items"');
    expect((await post('/meant', '[1]')).body).toEqual([1]);
  });

  it("sees an argument's own pipes when the interceptor is there", async () => {
    const { http, post } = await start(true, true);
    expect([(await http.get('/years?years=1,2')).body, (await http.get('/first?q=a&q=b')).body]).toEqual([
      [1, 2],
      { q: 'a' },
    ]);
    expect([
      (await post('/items', '{"items":[1]}')).status,
      (await http.get('/search?q=a&q=b')).status,
    ]).toEqual([500, 400]);
  });
});
