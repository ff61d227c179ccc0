import { AsyncResource } from 'node:async_hooks';
import multipart from '@fastify/multipart';
import {
  Body,
  Controller,
  ForbiddenException,
  Get,
  Inject,
  Injectable,
  Post,
  Query,
  Res,
  UseFilters,
  UseGuards,
  UseInterceptors,
  type ArgumentsHost,
  type CallHandler,
  type ModuleMetadata,
} from '@nestjs/common';
import { retry } from 'rxjs';
import { Field, Mapper, Output, t, type CheckContext } from 'strict-mapper';
import { StrictJsonInterceptor, StrictJsonModule, StrictJsonPipe } from 'strict-mapper/nest';
import { closeApps, PLATFORMS, startApp } from '../../support/apps.js';

// No model of this file has a check, so nothing here works only because one has.
class Upload {
  @Field(t.file({ maxBytes: 100 })) scan!: File;
}
class Copy extends Upload {}
class Range {
  @Field() min!: number;
}
class Greeting {
  @Field(String)
  @Output((_: Greeting, { request }: CheckContext) => request?.headers['x-user'] ?? 'nobody')
  to = '';
}

/** As a connection pool does, it runs callbacks in the async context of the request that opened it. */
let pool: AsyncResource | undefined;
let release: () => void;
let onOpen: () => void;
const viaPool = <T>(run: () => T): T => (pool ? pool.runInAsyncScope(run) : run());
async function openPool(hold: unknown) {
  if (pool) return;
  pool = new AsyncResource('pool');
  const released = new Promise<void>((resolve) => (release = resolve));
  onOpen();
  if (hold) await released;
}

@Injectable()
class Refusing {
  constructor(@Inject(Mapper) private readonly mapper: Mapper) {}
  canActivate(): never {
    throw new ForbiddenException(this.mapper.serialize(new Greeting()));
  }
}
const sending = { catch: (_: unknown, host: ArgumentsHost) => host.getArgByIndex(1).send(new Greeting()) };

class Base {
  @Post('upload') async upload(@Body() { scan }: Upload, @Query('hold') hold: string) {
    await openPool(hold);
    return { text: await scan.text() };
  }
  @Get('range') async range(@Query('price') price: Range, @Query('hold') hold: string) {
    await openPool(hold);
    return price;
  }
}
@Controller()
class Routes extends Base {
  constructor(@Inject(Mapper) private readonly mapper: Mapper) {
    super();
  }
  @Get('mapper') mapped() {
    return this.mapper.serialize(new Greeting());
  }
  @Get('pooled') pooled() {
    return viaPool(() => this.mapped());
  }
  @Get('res') sent(@Res() response: any) {
    setImmediate(() => response.send(new Greeting()));
  }
  private waiting: any;
  @Get('wait') wait(@Res() response: any) {
    this.waiting = response;
  }
  @Get('notify') async notify() {
    while (!this.waiting) await new Promise(setImmediate);
    this.waiting.send(new Greeting());
    return { forCache: JSON.parse(JSON.stringify(new Greeting())) };
  }
  @Get('guard') @UseGuards(Refusing) guarded() {
    return {};
  }
  @Get('filter') @UseGuards(Refusing) @UseFilters(sending) filtered() {
    return {};
  }
  @Get('exception')
  @UseGuards({ canActivate: () => Promise.reject(new ForbiddenException(new Greeting())) })
  refused() {
    return {};
  }
  @Post('nested') nested(@Body() _: Upload) {
    return new StrictJsonPipe().transform(undefined, { type: 'body', metatype: Copy });
  }
  @Post('retried')
  @UseInterceptors({ intercept: (_, next) => next.handle().pipe(retry(1)) })
  async retried(@Body() { scan }: Upload) {
    if (pool === undefined) throw new Error(String(await openPool(false)));
    return { text: await scan.text() };
  }
}
@Controller('seen')
@UseInterceptors(new StrictJsonInterceptor())
class Seen extends Base {}
@Controller()
class Unseen {
  @Post('upload') async upload(@Body() { scan }: Upload) {
    return { text: await scan.text() };
  }
}

afterEach(async () => {
  pool = undefined;
  await closeApps();
});

describe.each(PLATFORMS)('on %s', (platform) => {
  const lateMiddleware = (app: any) =>
    platform === 'express'
      ? app.use((_: unknown, __: unknown, next: () => void) => viaPool(next))
      : app
          .getHttpAdapter()
          .getInstance()
          .addHook('preHandler', (_: unknown, __: unknown, done: () => void) => viaPool(done));
  const lateInterceptor = (app: any) =>
    app.useGlobalInterceptors({ intercept: (_: unknown, next: CallHandler) => viaPool(() => next.handle()) });
  const withModule = { imports: [StrictJsonModule.forRoot({ sealed: true })], controllers: [Routes] };

  async function start(metadata: ModuleMetadata, setUp?: (app: any) => unknown) {
    onOpen = () => undefined;
    const { http } = await startApp(platform, metadata, async (app) => {
      if (platform === 'fastify') await app.register(multipart);
      setUp?.(app);
    });
    return http;
  }
  const upload = (http: any, path: string, text: string) =>
    http.post(path).set('x-user', text).attach('scan', Buffer.from(text), 'scan.txt');

  describe.each([
    ['has been answered', ''],
    ['is still running', '?hold=1'],
  ])('after a request that opened a pool and %s', (_, query) => {
    /** Runs the requests of `later` once the first has opened the pool. */
    async function after(first: PromiseLike<any>, later: () => Promise<void>) {
      const opened = new Promise<void>((resolve) => (onOpen = resolve));
      const answer = Promise.resolve(first);
      await (query ? opened : answer);
      await later().finally(release);
      expect((await answer).status).toBeLessThan(300);
    }

    describe.each([
      ['a middleware', lateMiddleware],
      ['an interceptor', lateInterceptor],
    ])('a request that %s lets go on from the pool', (_, setUp) => {
      it('gets its own upload, or none', async () => {
        const http = await start(withModule, setUp);
        await after(upload(http, `/upload${query}`, 'ada'), async () => {
          expect((await http.post('/upload')).status).toBe(400);
          expect((await upload(http, '/upload', 'bob')).body).toEqual({ text: 'bob' });
        });
      });

      it('gets its own query, or none', async () => {
        const http = await start(withModule, setUp);
        await after(http.get(`/range${query}`).query('price[min]=1'), async () => {
          expect((await http.get('/range')).status).toBe(400);
          expect((await http.get('/range?price[min]=2')).body).toEqual({ min: 2 });
        });
      });

      it('gives outputs its own request, and in a guard or a filter none', async () => {
        const http = await start(withModule, setUp);
        await after(upload(http, `/upload${query}`, 'ada'), async () => {
          const answers = [];
          for (const path of ['mapper', 'res', 'exception', 'guard', 'filter'])
            answers.push((await http.get(`/${path}`).set('x-user', 'bob')).body.to);
          expect(answers).toEqual(['bob', 'bob', 'bob', 'nobody', 'nobody']);
        });
      });
    });

    it('a route with a pipe and no interceptor gets no upload of another route', async () => {
      const http = await start({ controllers: [Seen, Unseen] }, (app) => {
        app.useGlobalPipes(new StrictJsonPipe());
        lateMiddleware(app);
      });
      await after(upload(http, `/seen/upload${query}`, 'ada'), async () => {
        expect((await http.post('/upload')).status).toBe(400);
      });
    });
  });

  it('gives outputs the request through the injected Mapper, and through a sealed res.json', async () => {
    const http = await start(withModule);
    for (const path of ['/mapper', '/res'])
      expect((await http.get(path).set('x-user', 'ada')).body).toEqual({ to: 'ada' });
  });

  it('writes a sealed model for the response that it is sent on, and any other JSON for nobody', async () => {
    const http = await start(withModule);
    const [bobs, adas] = await Promise.all([
      http.get('/wait').set('x-user', 'bob'),
      http.get('/notify').set('x-user', 'ada'),
    ]);
    expect([bobs.body, adas.body]).toEqual([{ to: 'bob' }, { forCache: { to: 'nobody' } }]);
  });

  it('gives no request to a callback that has outlived its call', async () => {
    const http = await start(withModule);
    await upload(http, '/upload', 'ada');
    expect((await http.get('/pooled').set('x-user', 'bob')).body).toEqual({ to: 'nobody' });
  });

  it("does not read the request's form for a pipe that the handler calls on another value", async () => {
    const http = await start(withModule);
    const other = await upload(http, '/nested', 'ada');
    expect(other.status).toBe(400);
  });

  it('reads the form again for an interceptor that retries', async () => {
    expect((await upload(await start(withModule), '/retried', 'ada')).body).toEqual({ text: 'ada' });
  });
});
