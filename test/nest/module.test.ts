import { Readable } from 'node:stream';
import {
  Body,
  Controller,
  Delete,
  Get,
  HttpCode,
  Inject,
  Injectable,
  Module,
  Post,
  Query,
  Redirect,
  Res,
  Sse,
  StreamableFile,
  UseInterceptors,
  type NestInterceptor,
} from '@nestjs/common';
import { ConfigModule, ConfigService } from '@nestjs/config';
import { PartialType } from '@nestjs/swagger';
import { map, of } from 'rxjs';
import {
  CheckAsync,
  DefinitionError,
  deserialize,
  Field,
  Mapper,
  MaxLength,
  MinLength,
  Naming,
  Optional,
  t,
  Views,
  WriteOnly,
} from 'strict-mapper';
import { JsonBody, Returns, StrictJsonModule } from 'strict-mapper/nest';
import { createApp, PLATFORMS, startApp, type Started } from '../support/apps.js';

@Injectable()
class Codes {
  readonly asked: string[] = [];
  async isFree(code: string, who: string) {
    this.asked.push(`${who}:${code}`);
    await new Promise((resolve) => setImmediate(resolve));
    return code !== 'TAKEN123';
  }
}

class Trip {
  @Field() startCity!: string;
}
class Voucher {
  @Field()
  @MinLength(8)
  @MaxLength(8)
  @CheckAsync(
    async (code: string, context) =>
      (await context.resolve(Codes).isFree(code, context.request.headers['x-user'])) || 'is taken',
  )
  code!: string;
}
class User {
  @Field() userName!: string;
  @Field() @WriteOnly() password!: string;
  @Field() @Views('admin') email!: string;
}
const row = { userName: 'ada', password: 'secret', email: 'a@b.c', hash: 'x' };
const ada = () => deserialize(User, row);
const envelope: NestInterceptor = {
  intercept: (_, next) => next.handle().pipe(map((data) => ({ data, by: ada() }))),
};

@Controller()
class Routes {
  constructor(@Inject(Mapper) private readonly mapper: Mapper) {}
  @Post('trip') trip(@Body() trip: Trip) {
    return trip;
  }
  @Post('voucher') voucher(@Body() voucher: Voucher) {
    return voucher;
  }
  @Post('declared-voucher') declared(@JsonBody() voucher: Voucher) {
    return voucher;
  }
  @Get('keyed') keyed(@Query('n') n: number) {
    return { n };
  }
  @Get('mapper') viaMapper() {
    return { text: this.mapper.stringify(ada()) };
  }
  @Get('wrapped') wrapped() {
    return { data: new Set([ada()]), count: 1, at: new Date(0) };
  }
  @Get('rows') @Returns([User]) async rows() {
    return [row];
  }
  @Get('admin') @Returns(User, { view: 'admin' }) admin() {
    return row;
  }
  @Get('chosen') @Returns(User, { view: (request) => request.headers['x-view'] }) chosen() {
    return row;
  }
  @Get('enveloped') @UseInterceptors(envelope) @Returns(User) enveloped() {
    return row;
  }
  @Get('misfit') @Returns(User) misfit() {
    return { password: 'secret', userName: 42 };
  }
  @Get('nothing') @Returns(User) nothing() {
    return undefined;
  }
  @Delete('gone') @HttpCode(204) @Returns(User) gone() {
    return undefined;
  }
  @Get('text') text() {
    return 'plain';
  }
  @Get('file') file() {
    return new StreamableFile(Readable.from([Buffer.from('bytes')]), { type: 'text/plain' });
  }
  @Get('redirect') @Redirect('/text') redirect() {
    return { url: '/file' };
  }
  @Get('own') own(@Res() response: any) {
    return response.status(202).send('own');
  }
  @Get('passthrough') passthrough(@Res({ passthrough: true }) response: any) {
    response.header('x-own', '1');
    return ada();
  }
  @Sse('events') events() {
    return of({ data: ada() }, { data: { list: [ada()] } });
  }
  @Sse('typed-events') @Returns(User) typedEvents() {
    return of({ id: '1', data: row });
  }
}

describe.each(PLATFORMS)('StrictJsonModule on %s', (platform) => {
  let server: Started;
  beforeAll(async () => {
    @Module({ providers: [{ provide: 'NAMING', useValue: 'snake_case' }], exports: ['NAMING'] })
    class Settings {}
    const module = StrictJsonModule.forRootAsync({
      imports: [Settings],
      inject: ['NAMING'],
      useFactory: async (naming: 'snake_case') => ({
        naming,
        messages: (issue, context) =>
          context.request.headers['accept-language'] === 'fr' ? `fr:${issue.code}` : undefined,
      }),
    });
    server = await startApp(platform, { imports: [module], controllers: [Routes], providers: [Codes] });
  });

  it("uses the app's naming for parsing, errors, responses and the injected mapper", async () => {
    expect((await server.post('/trip', '{"start_city":"Oslo"}')).body).toEqual({ start_city: 'Oslo' });
    expect((await server.post('/trip', '{}')).body.message).toEqual(['start_city is required']);
    expect((await server.http.get('/mapper')).body).toEqual({ text: '{"user_name":"ada"}' });
  });

  it.each(['/voucher', '/declared-voucher'])(
    'gives the checks of %s services and their own request, and makes no query for a blank code',
    async (path) => {
      const { asked } = server.app.get(Codes);
      asked.length = 0;
      const send = async (code: string, user: string) =>
        (await server.post(path, JSON.stringify({ code }), { 'x-user': user })).body;
      const answers = await Promise.all([send('', 'a'), send('TAKEN123', 'b'), send('FREE1234', 'c')]);
      expect(answers).toMatchObject([
        { message: ['code must have at least 8 characters, got 0'] },
        { message: ['code is taken'] },
        { code: 'FREE1234' },
      ]);
      expect(asked.toSorted()).toEqual(['b:TAKEN123', 'c:FREE1234']);
    },
  );

  it('translates messages for each request', async () => {
    expect((await server.post('/trip', '{}', { 'accept-language': 'fr' })).body.message).toEqual([
      'start_city fr:missing',
    ]);
    expect((await server.http.get('/keyed?n=x').set('accept-language', 'fr')).body.message).toEqual([
      'n fr:invalid_type',
    ]);
  });

  it.each([
    ['/wrapped', { data: [{ user_name: 'ada' }], count: 1, at: '1970-01-01T00:00:00.000Z' }],
    ['/rows', [{ user_name: 'ada' }]],
    ['/admin', { user_name: 'ada', email: 'a@b.c' }],
    ['/chosen', { user_name: 'ada' }],
    ['/enveloped', { data: { user_name: 'ada' }, by: { user_name: 'ada' } }],
    ['/passthrough', { user_name: 'ada' }],
  ])('writes only declared, visible fields for %s', async (path, body) => {
    expect((await server.http.get(path)).body).toEqual(body);
  });

  it('picks a view for each request', async () => {
    expect((await server.http.get('/chosen').set('x-view', 'admin')).body.email).toBe('a@b.c');
  });

  it('projects with @Returns even when nothing global is registered', async () => {
    const bare = await startApp(platform, {
      controllers: [Routes],
      providers: [{ provide: Mapper, useValue: {} }],
    });
    expect((await bare.http.get('/rows')).body).toEqual([{ userName: 'ada' }]);
  });

  it.each(['/misfit', '/nothing'])('answers %s with a logged 500 that reveals nothing', async (path) => {
    const { http, logged } = await startApp(platform, {
      imports: [StrictJsonModule.forRoot()],
      controllers: [Routes],
    });
    expect(await http.get(path)).toMatchObject({
      status: 500,
      text: '{"message":"Internal Server Error","statusCode":500}',
    });
    expect(logged).toEqual([
      expect.stringContaining(`The response of Routes.${path.slice(1)} does not fit its model`),
    ]);
  });

  it('leaves text, files, redirects, empty responses and @Res() alone', async () => {
    expect(await server.http.get('/text')).toMatchObject({ text: 'plain' });
    expect(await server.http.get('/file')).toMatchObject({ text: 'bytes' });
    expect(await server.http.get('/redirect')).toMatchObject({ status: 302, headers: { location: '/file' } });
    expect(await server.http.get('/own')).toMatchObject({ status: 202, text: 'own' });
    expect(await server.http.delete('/gone')).toMatchObject({ status: 204 });
  });

  it('writes the models in server-sent events', async () => {
    const dataOf = async (path: string) =>
      (await (await fetch(server.url + path)).text()).match(/^data: .*/gm);
    expect(await dataOf('/events')).toEqual([
      'data: {"user_name":"ada"}',
      'data: {"list":[{"user_name":"ada"}]}',
    ]);
    expect(await dataOf('/typed-events')).toEqual(['data: {"user_name":"ada"}']);
  });

  it('reports a query whose class was imported as a type, and leaves a loose one alone', async () => {
    @Controller()
    class Queries {
      @Get('a') a(@Query() query: () => void) {
        return query;
      }
      @Get('b') b(@Query() query: Record<string, string>) {
        return query;
      }
    }
    // Function is what the compiler emits both for a function type and for `import type`.
    const { app } = await createApp(platform, {
      imports: [StrictJsonModule.forRoot()],
      controllers: [Queries],
    });
    await expect(app.init()).rejects.toMatchObject({
      faults: [expect.stringMatching(/^Queries.a: The query .*"import type"/)],
    });
  });

  it("warns when Nest's PartialType of a model goes to the fallback with no rules", async () => {
    class Update extends PartialType(Trip) {}
    @Controller()
    class Updates {
      @Post() update(@Body() update: Update) {
        return update;
      }
    }
    const { app, warned } = await createApp(platform, {
      imports: [StrictJsonModule.forRoot({ fallback: 'pass' })],
      controllers: [Updates],
    });
    await app.init();
    expect(warned).toEqual([expect.stringMatching(/^Update is not checked by any rule.*partialOf/)]);
  });

  it('reports every faulty route and model together at start-up', async () => {
    class Vague {
      @Field() tags!: string[];
    }
    @Controller()
    class Faulty {
      @Post('a') @Returns(Trip) a(@Body() trips: Trip[]) {
        return trips;
      }
      @Post('b') @Returns(Vague) b(@Query() vague: Vague) {
        return vague;
      }
      @Post('c') c(@JsonBody() vague: Vague) {
        return vague;
      }
      @Get('d') @HttpCode(204) d() {
        return undefined;
      }
      @Get('e') e(): StreamableFile {
        return new StreamableFile(Buffer.alloc(0));
      }
    }
    const { app } = await createApp(platform, {
      imports: [StrictJsonModule.forRoot({ requireReturns: true })],
      controllers: [Faulty],
    });
    const error: any = await app.init().catch((each: unknown) => each);
    expect(error).toBeInstanceOf(DefinitionError);
    expect(error.faults).toEqual([
      expect.stringMatching(/^Faulty.a: The body is a list.*@JsonBody\(\[Dto\]\)/),
      expect.stringMatching(/^Faulty.b, Faulty.c: Vague.tags: is a list/),
      expect.stringMatching(/^Faulty.c: has no @Returns/),
    ]);
  });
});

describe('ConfigModule', () => {
  @Naming('SCREAMING_SNAKE_CASE')
  class Environment {
    @Field() cacheOn!: boolean;
    @Field(t.int) @Optional(30) cacheSeconds!: number;
  }
  const load = async (value: string) => {
    process.env.CACHE_ON = value;
    try {
      return await ConfigModule.forRoot({
        ignoreEnvFile: true,
        validate: (env) => deserialize(Environment, env, { from: 'form' }),
      });
    } finally {
      delete process.env.CACHE_ON;
    }
  };

  it('gets a boolean for CACHE_ON=false, and refuses what is none', async () => {
    const { app } = await createApp('express', { imports: [await load('false')] });
    expect([app.get(ConfigService).get('cacheOn'), app.get(ConfigService).get('cacheSeconds')]).toEqual([
      false,
      30,
    ]);
    await expect(load('flase')).rejects.toThrow('CACHE_ON must be a boolean, got "flase"');
  });
});
