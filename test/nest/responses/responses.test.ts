import { once } from 'node:events';
import { Readable } from 'node:stream';
import {
  ConflictException,
  Controller,
  Get,
  HttpCode,
  Post,
  Query,
  Res,
  Sse,
  UseInterceptors,
  type NestInterceptor,
} from '@nestjs/common';
import { APP_INTERCEPTOR } from '@nestjs/core';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { map, of, tap } from 'rxjs';
import { deserialize, Field, Views, WriteOnly } from 'strict-mapper';
import { Returns, StrictJsonModule } from 'strict-mapper/nest';
import { closeApps, PLATFORMS, startApp, startupOf, type Started } from '../../support/apps.js';

class User {
  @Field() userName!: string;
  @Field() @WriteOnly() password!: string;
  @Field() @Views('admin') email!: string;
}
class Job {
  @Field() jobId!: string;
}
const row = { userName: 'ada', password: 'secret', email: 'a@b.c' };
const ada = () => deserialize(User, row);
const written = { user_name: 'ada' };
const later = <T>(value: T) => new Promise<T>((resolve) => setImmediate(resolve, value));

class Wrapper {
  readonly #label = 'private';
  constructor(
    readonly users: User[],
    private readonly shape: (users: User[]) => unknown,
  ) {}
  toJSON() {
    return { label: this.#label, users: this.shape(this.users) };
  }
}

let source: Readable;
let wrapped: User;

@Controller()
class Routes {
  @Post('jobs') @Returns(Job, { status: 202, description: 'Queued' }) queue() {
    return { jobId: '1', other: 1 };
  }
  @Get('either')
  @Returns(User)
  @Returns(Job, { status: 202, description: 'Not yet' })
  either(@Query('status') status: number, @Res({ passthrough: true }) response: any) {
    response.status(status);
    return [204, 304].includes(status) ? undefined : { ...row, jobId: '1' };
  }
  @Sse('events') @Returns(User) events() {
    return of(
      { data: '' },
      { type: 'ping' },
      { type: 'ping', data: {} },
      { data: later(row) },
      { data: { ...row, userName: 'bo' } },
    );
  }
  @Get('big') big() {
    return { seq: 77n, all: [{ n: 2n ** 64n }] };
  }
  @Get('promises') promises() {
    return { rows: later([later(ada())]), total: later(1), byId: new Map([['a', later(ada())]]) };
  }
  @Get('late-misfit') lateMisfit() {
    return { user: later(Object.assign(ada(), { userName: 1 })) };
  }
  @Get('rejected') rejected() {
    return { user: Promise.reject(new ConflictException({ existing: ada() })) };
  }
  @Get('circle') circle() {
    const circle: any = {};
    circle.self = later(circle);
    return circle;
  }
  @Get('lines') @Returns([User], { view: 'admin' }) async *lines() {
    yield row;
    yield { ...row, userName: later('bo') };
  }
  @Get('bad-line') @Returns([User]) async *badLine() {
    yield { password: 'secret' };
  }
  @Get('refused-stream') async *refusedStream() {
    yield await Promise.reject(new ConflictException({ existing: ada() }));
  }
  @Get('chunks') chunks() {
    return Readable.from(['a,', Buffer.from('b')]);
  }
  @Get('endless') endless() {
    source = new Readable({ objectMode: true, read: () => undefined });
    source.push(ada());
    return source;
  }
  @Get('wrapped') wrappers() {
    wrapped = ada();
    const shapes = [
      (users: User[]) => users,
      (users: User[]) => users.map((user) => ({ ...user })),
      (users: User[]) => JSON.parse(JSON.stringify(users)),
      (users: User[]) => users.map((user) => user.password.length),
    ];
    return [
      ...shapes.map((shape) => new Wrapper([wrapped], shape)),
      new Wrapper([Object.freeze(ada())], shapes[0]!),
    ];
  }
  @Get('frozen') frozen() {
    return new Wrapper([Object.freeze(ada())], ([user]) => ({ ...user }));
  }
}

describe.each(PLATFORMS.flatMap((platform) => [false, true].map((sealed) => [platform, sealed] as const)))(
  'on %s (sealed: %p)',
  (platform, sealed) => {
    let server: Started;
    const get = async (path: string) => (await server.http.get(path)).body;
    const textOf = async (path: string) => (await fetch(server.url + path)).text();
    beforeAll(async () => {
      server = await startApp(platform, {
        imports: [StrictJsonModule.forRoot({ sealed, naming: 'snake_case' })],
        controllers: [Routes],
      });
    });
    afterAll(closeApps);

    it('@Returns sets the status, and picks its type by the status that the handler has set', async () => {
      expect(await server.post('/jobs', undefined)).toMatchObject({ status: 202, body: { job_id: '1' } });
      expect([await get('/either?status=200'), await get('/either?status=202')]).toEqual([
        written,
        { job_id: '1' },
      ]);
    });

    it.each([204, 304])('@Returns lets a handler answer %i with nothing', async (status) => {
      expect((await server.http.get(`/either?status=${status}`)).status).toBe(status);
    });

    it('@Returns describes each status, and the lines of a stream', () => {
      const { paths } = SwaggerModule.createDocument(server.app, new DocumentBuilder().build()) as any;
      const of = (type: string, name: string) => ({
        [type]: { schema: { $ref: `#/components/schemas/${name}` } },
      });
      expect(paths['/jobs'].post.responses).toEqual({
        202: { description: 'Queued', content: of('application/json', 'JobOutput') },
      });
      expect(paths['/either'].get.responses).toEqual({
        200: { description: '', content: of('application/json', 'UserOutput') },
        202: { description: 'Not yet', content: of('application/json', 'JobOutput') },
        400: { description: 'The request is not valid.', content: of('application/json', 'InvalidInput') },
      });
      expect(paths['/lines'].get.responses[200].content).toEqual(
        of('application/x-ndjson', 'UserAdminOutput'),
      );
    });

    it('server-sent pings pass, and events keep their order', async () => {
      const text = await textOf('/events');
      expect(text.match(/^event: .*/gm)).toEqual(['event: ping', 'event: ping']);
      expect(text.match(/^data: {".*/gm)).toEqual(['data: {"user_name":"ada"}', 'data: {"user_name":"bo"}']);
    });

    it('a bigint outside any model is sent as text', async () => {
      expect(await get('/big')).toEqual({ seq: '77', all: [{ n: '18446744073709551616' }] });
    });

    it('promises are awaited wherever they are', async () => {
      expect(await get('/promises')).toEqual({ rows: [written], total: 1, byId: { a: written } });
      expect(await server.http.get('/rejected')).toMatchObject({
        status: 409,
        text: '{"existing":{"user_name":"ada"}}',
      });
    });

    it.each(['/late-misfit', '/bad-line', '/circle', '/frozen'])(
      '%s is a logged 500 that shows nothing',
      async (path) => {
        server.logged.length = 0;
        const { status, text } = await server.http.get(path);
        expect([status, text, server.logged.length]).toEqual([
          500,
          expect.stringMatching(/^{[^{]*"Internal server error"[^{]*}$/i),
          1,
        ]);
      },
    );

    it('each item of a stream is written by the item type and the view', async () => {
      expect(await textOf('/lines')).toBe(
        '{"user_name":"ada","email":"a@b.c"}\n{"user_name":"bo","email":"a@b.c"}\n',
      );
      expect([await textOf('/chunks'), await textOf('/refused-stream')]).toEqual([
        'a,b',
        '{"existing":{"user_name":"ada"}}',
      ]);
    });

    it('a stream is sent as it comes, and closed when the client leaves', async () => {
      const reader = (await fetch(`${server.url}/endless`)).body!.getReader();
      expect(Buffer.from((await reader.read()).value).toString()).toBe('{"user_name":"ada"}\n');
      const closed = once(source, 'close').catch(() => undefined);
      await reader.cancel();
      await closed;
      expect(source.destroyed).toBe(true);
    });

    it("a wrapper's toJSON cannot copy hidden fields, but may read them, and leaves the instance as it was", async () => {
      expect((await get('/wrapped')).map(({ users }: any) => users[0])).toEqual([
        written,
        { userName: 'ada' },
        written,
        6,
        written,
      ]);
      expect(Object.getOwnPropertyDescriptors(wrapped)).toEqual(Object.getOwnPropertyDescriptors(ada()));
    });
  },
);

describe('other interceptors', () => {
  afterEach(closeApps);

  it('see written data in a sealed app, and instances again in the next app that is not', async () => {
    const seen: unknown[] = [];
    const watching: NestInterceptor = {
      intercept: (_, next) => next.handle().pipe(tap((value) => seen.push(value))),
    };
    @Controller()
    class Users {
      @Get() @UseInterceptors(watching) one() {
        return ada();
      }
    }
    const texts = [];
    for (const sealed of [true, false]) {
      const { http } = await startApp('express', {
        imports: [StrictJsonModule.forRoot({ sealed, naming: 'snake_case' })],
        controllers: [Users],
      });
      expect((await http.get('/')).body).toEqual(written);
      texts.push(JSON.stringify(ada()));
      await closeApps();
    }
    expect(seen).toStrictEqual([written, ada()]);
    expect(texts).toEqual([JSON.stringify(written), JSON.stringify(row)]);
  });

  it('may still give bigints a form of their own', async () => {
    const useValue: NestInterceptor = {
      intercept: (_, next) => next.handle().pipe(map(({ seq }) => ({ seq: typeof seq }))),
    };
    const { http } = await startApp('express', {
      imports: [StrictJsonModule.forRoot()],
      controllers: [Routes],
      providers: [{ provide: APP_INTERCEPTOR, useValue }],
    });
    expect((await http.get('/big')).body).toEqual({ seq: 'bigint' });
  });
});

it('stops an app in which @Returns and @HttpCode disagree, and unseals its models', async () => {
  @Controller()
  class Jobs {
    @Post() @HttpCode(200) @Returns(Job, { status: 202 }) queue() {
      return undefined;
    }
  }
  const { faults } = await startupOf({
    imports: [StrictJsonModule.forRoot({ sealed: true })],
    controllers: [Jobs],
  });
  expect(faults).toEqual(['Jobs.queue: @Returns has the status 202, and @HttpCode another. Remove one.']);
  expect('toJSON' in ada()).toBe(false);
});
