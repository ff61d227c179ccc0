import { CACHE_MANAGER, CacheInterceptor, CacheModule } from '@nestjs/cache-manager';
import {
  Controller,
  Get,
  Req,
  Inject,
  Injectable,
  Post,
  UseInterceptors,
  type CallHandler,
  type ExecutionContext,
} from '@nestjs/common';
import { APP_INTERCEPTOR, ApplicationConfig } from '@nestjs/core';
import { Keyv } from 'keyv';
import { catchError, concatMap, map, of, tap } from 'rxjs';
import { Field, Mapper, Output, Views, type CheckContext } from 'strict-mapper';
import { Returns, StrictJsonModule } from 'strict-mapper/nest';
import { closeApps, PLATFORMS, startApp } from '../../support/apps.js';

class Name {
  @Field() name!: string;
}
class Author extends Name {
  @Field() @Views('admin') email!: string;
}
class Shy extends Name {
  @Field() @Views('admin') override name: string = '';
}
class Card {
  @Field() owner!: string;
  @Field()
  @Output((self: Card, { request }: CheckContext) =>
    request.headers['x-user'] === self.owner ? self.pin : '****',
  )
  pin!: string;
}
class Link {
  @Field() @Output((self: Link) => `/${self.path}`) path!: string;
}
class Page {
  constructor(readonly first: unknown) {}
}
const author = () => Object.assign(new Author(), { name: 'ada', email: 'a@b.c' });
const card = () => Object.assign(new Card(), { owner: 'admin', pin: '1234' });
const ANSWERS: Record<string, Record<string, object>> = {
  author: { admin: { name: 'ada', email: 'a@b.c' }, guest: { name: 'ada' } },
  card: { admin: { owner: 'admin', pin: '1234' }, guest: { owner: 'admin', pin: '****' } },
};
Object.assign(ANSWERS, {
  'author/bare': ANSWERS.author,
  'card/bare': ANSWERS.card,
  'card/mapped': ANSWERS.card,
});
ANSWERS.page = { admin: { first: ANSWERS.author!.admin }, guest: { first: ANSWERS.author!.guest } };
const PERSONAL = Object.keys(ANSWERS);

let runs = 0;
const counted = <T>(value: T) => (runs++, value);

function routes(...interceptors: any[]) {
  @Controller()
  @UseInterceptors(...interceptors)
  class Routes {
    constructor(@Inject(Mapper) private readonly mapper: Mapper) {}
    @Get('author') @Returns(Author) author() {
      return counted({ ...author() });
    }
    @Get('author/bare') bareAuthor() {
      return counted(author());
    }
    @Get('card') @Returns(Card) card(@Req() request: any) {
      if (request.headers['x-fail']) throw new Error('out of order');
      return counted(card());
    }
    @Get('card/bare') bareCard() {
      return counted(card());
    }
    @Get('card/mapped') mappedCard() {
      return counted(this.mapper.serialize(card()));
    }
    @Get('page') page() {
      return counted(new Page(author()));
    }
    @Get('stream') @Returns([Author]) async *stream() {
      yield author();
    }
    @Get('name') @Returns(Name) name() {
      return counted(author());
    }
    @Get('shy') @Returns([Name]) shy() {
      return counted([Object.assign(new Shy(), { name: 'ada' })]);
    }
    @Get('link') @Returns(Link) link() {
      return counted({ path: 'a' });
    }
    @Get('broken') @Returns(Author) broken() {
      throw new Error('out of order');
    }
    @Get('link/broken') @Returns(Link) brokenLink() {
      throw new Error('out of order');
    }
    @Post('author') @Returns(Author) add() {
      return counted(author());
    }
  }
  return Routes;
}

const byPath = (context: ExecutionContext): string => context.getArgByIndex(0).url;
const byUser = (context: ExecutionContext) =>
  `${context.getArgByIndex(0).headers['x-user']} ${byPath(context)}`;

@Injectable()
class AuthorsCache extends CacheInterceptor {
  override trackBy(context: ExecutionContext) {
    return byPath(context);
  }
}
@Injectable()
class Split extends CacheInterceptor {
  override trackBy(context: ExecutionContext) {
    return byUser(context);
  }
}

/** A cache that has nothing of Nest's. */
function handWritten(
  keyOf: typeof byPath,
  copy: (value: unknown) => unknown,
  store = new Map<string, unknown>(),
) {
  return {
    intercept: (context: ExecutionContext, next: CallHandler) =>
      store.has(keyOf(context))
        ? of(store.get(keyOf(context)))
        : next.handle().pipe(tap((value) => store.set(keyOf(context), copy(value)))),
  };
}
const viaJson = (value: unknown) => JSON.parse(JSON.stringify(value));
const COPIES: [string, (value: unknown) => unknown][] = [
  ['objects', (value) => value],
  ['JSON', viaJson],
];

afterEach(closeApps);

describe.each(PLATFORMS)('on %s', (platform) => {
  async function start(
    bound: unknown[],
    {
      global = [] as any[],
      stores = undefined as any,
      sealed = true,
      view = ((request: any) => request.headers['x-user']) as any,
    } = {},
  ) {
    const started = await startApp(platform, {
      imports: [StrictJsonModule.forRoot({ sealed, view }), CacheModule.register({ stores })],
      controllers: [routes(...bound)],
      providers: global.map((each) => ({
        provide: APP_INTERCEPTOR,
        [typeof each === 'function' ? 'useClass' : 'useValue']: each,
      })),
    });
    /** Each user's answer in turn, or its status if that is an error, and how often the handler ran for them. */
    const ask = async (path: string, ...users: string[]) => {
      const answers = [];
      runs = 0;
      for (const user of users) {
        const { status, body } = await started.http.get(`/${path}`).set('x-user', user);
        answers.push(status < 400 ? body : status);
      }
      return { answers, runs };
    };
    return { ...started, ask };
  }
  const rightFor = (path: string, ...users: string[]) => users.map((user) => ANSWERS[path]![user]);

  describe.each([
    ['keeps objects', () => undefined],
    ['serialises', () => [new Keyv()]],
  ])("Nest's cache, with a store that %s,", (_, stores) => {
    it.each([
      ['on the controller', [AuthorsCache], [], true],
      ['in the root module', [], [AuthorsCache], true],
      ['in the root module of an app that is not sealed', [], [AuthorsCache], false],
    ])("gives nobody another's answer under one key, %s", async (_, bound, global, sealed) => {
      const { ask } = await start(bound, { global, sealed, stores: stores() });
      const users = ['admin', 'admin', 'guest', 'guest', 'admin'];
      for (const path of PERSONAL)
        expect([path, await ask(path, ...users)]).toEqual([
          path,
          { answers: rightFor(path, ...users), runs: 3 },
        ]);
    });

    it('keeps an answer for each user under a key for each', async () => {
      const { ask } = await start([Split], { stores: stores() });
      const users = ['admin', 'guest', 'admin', 'guest'];
      for (const path of PERSONAL)
        expect(await ask(path, ...users)).toEqual({ answers: rightFor(path, ...users), runs: 2 });
    });

    it('shares an answer that depends on neither the view nor the request', async () => {
      const { ask } = await start([AuthorsCache], { stores: stores() });
      expect(await ask('name', 'admin', 'guest')).toEqual({
        answers: Array(2).fill({ name: 'ada' }),
        runs: 1,
      });
    });

    it('heeds a view that only a subclass of the declared type has', async () => {
      const { ask } = await start([AuthorsCache], { stores: stores() });
      expect((await ask('shy', 'admin', 'guest')).answers).toEqual([[{ name: 'ada' }], [{}]]);
    });
  });

  it("costs a call a second global interceptor only where the app's come before the module's", async () => {
    const count = async (global: unknown[]) =>
      (await start([AuthorsCache], { global })).app.get(ApplicationConfig).getGlobalInterceptors().length -
      global.length;
    expect([await count([]), await count([AuthorsCache])]).toEqual([1, 2]);
  });

  it("shares an @Output's answer among a view's users if it does not read the request", async () => {
    const { http } = await start([AuthorsCache]);
    const ask = (token: string) => http.get('/link').set('x-user', 'guest').set('authorization', token);
    expect([(await ask('a')).headers['x-cache'], (await ask('b')).headers['x-cache']]).toEqual([
      'MISS',
      'HIT',
    ]);
  });

  it('tells whose an entry is when another process has stored it', async () => {
    const stores = [new Keyv()];
    const [first, second] = [
      await start([AuthorsCache], { stores }),
      await start([AuthorsCache], { stores }),
    ];
    await first.ask('author/bare', 'admin');
    expect(await second.ask('author/bare', 'admin', 'guest')).toEqual({
      answers: rightFor('author', 'admin', 'guest'),
      runs: 1,
    });
  });

  it.each([true, false])(
    'misses where the store has lost the note of an entry; sealed: %s',
    async (sealed) => {
      const stores = [new Keyv()];
      const first = await start([AuthorsCache], { stores, sealed });
      await first.ask('card', 'admin');
      expect(await stores[0]!.delete('strict-mapper:audience:/card')).toBe(true);
      const second = await start([AuthorsCache], { stores, sealed });
      expect((await second.ask('card', 'guest')).answers).toEqual(rightFor('card', 'guest'));
    },
  );

  it('leaves an entry under its key, and misses on one with no audience that shows too much', async () => {
    const { app, ask } = await start([AuthorsCache]);
    const cache = app.get(CACHE_MANAGER);
    await ask('author', 'admin');
    expect(await cache.get('/author')).toEqual(ANSWERS.author!.admin);
    await cache.del('/author');
    expect((await ask('author', 'admin')).runs).toBe(1);
    await cache.set('/author', ANSWERS.author!.admin);
    expect((await ask('author', 'guest')).answers).toEqual(rightFor('author', 'guest'));
  });

  it("refuses a POST another's answer, and does not run its handler again", async () => {
    const { http } = await start([AuthorsCache]);
    const post = async (user: string) => (await http.post('/author').set('x-user', user)).status;
    runs = 0;
    expect([await post('admin'), await post('admin'), await post('guest'), runs]).toEqual([201, 201, 500, 1]);
  });

  describe.each(COPIES)('a hand-written cache of %s', (_, copy) => {
    it.each(['route', 'root module'])("on the %s gets a logged 500 for another's answer", async (place) => {
      const cache = [handWritten(byPath, copy)];
      const { ask, logged } = await (place === 'route' ? start(cache) : start([], { global: cache }));
      for (const path of PERSONAL)
        expect((await ask(path, 'admin', 'admin', 'guest')).answers).toEqual([
          ...rightFor(path, 'admin', 'admin'),
          500,
        ]);
      expect(logged[0]).toMatch(/^Routes.author was answered by an interceptor .* CACHE_MANAGER/);
    });

    it('works with a key for each user, inside an envelope that changes', async () => {
      let sent = 0;
      const envelope = {
        intercept: (_: unknown, next: CallHandler) =>
          next.handle().pipe(map((data) => ({ data, sent: sent++ }))),
      };
      const { ask } = await start([envelope, handWritten(byUser, copy)]);
      const users = ['admin', 'guest', 'admin', 'guest'];
      for (const path of PERSONAL) {
        const { answers, runs } = await ask(path, ...users);
        expect([answers.map(({ data }) => data), runs]).toEqual([rightFor(path, ...users), 2]);
      }
    });

    it('is judged by the keys of @Returns where another process has filled it', async () => {
      const cache = handWritten(byPath, copy);
      const [first, second] = [await start([cache]), await start([cache])];
      for (const path of ['author', 'card']) await first.ask(path, 'admin');
      expect((await second.ask('author', 'admin', 'guest')).answers).toEqual([ANSWERS.author!.admin, 500]);
      expect((await second.ask('card', 'guest')).answers).toEqual([500]);
    });

    it('is judged by the keys of every model, for a route with no @Returns that this process has not written', async () => {
      const cache = handWritten(byPath, copy);
      const [first, second] = [await start([cache]), await start([cache])];
      for (const path of ['author/bare', 'card/bare', 'page']) {
        await first.ask(path, 'admin');
        expect((await second.ask(path, 'guest')).answers).toEqual([500]);
      }
      expect((await second.ask('author/bare', 'admin')).answers).toEqual([ANSWERS.author!.admin]);
    });
  });

  describe('behind an interceptor that makes a new answer each time', () => {
    let sent = 0;
    const copying = {
      intercept: (_: unknown, next: CallHandler) =>
        next.handle().pipe(map((data) => ({ ...data, sent: sent++ }))),
    };

    it("Nest's cache still misses, in another process too", async () => {
      const stores = [new Keyv()];
      const [first, second] = [
        await start([AuthorsCache, copying], { stores }),
        await start([AuthorsCache, copying], { stores }),
      ];
      await first.ask('author/bare', 'admin');
      expect((await second.ask('author/bare', 'guest')).answers).toEqual([
        { name: 'ada', sent: expect.any(Number) },
      ]);
    });

    it('a hand-written cache is judged by the models that the route has written', async () => {
      const { ask } = await start([copying, handWritten(byPath, viaJson), copying]);
      expect((await ask('author/bare', 'admin', 'admin', 'guest')).answers).toMatchObject([
        ANSWERS.author!.admin,
        ANSWERS.author!.admin,
        500,
      ]);
    });
  });

  it('keeps an entry as it was given, for whoever reads it in another way', async () => {
    const stores = [new Keyv()];
    const { app, ask } = await start([AuthorsCache], { stores });
    await ask('card', 'admin');
    const cache = app.get(CACHE_MANAGER);
    const read = [
      await stores[0]!.get('/card'),
      await cache.wrap('/card', () => 'new'),
      ...(await cache.mget(['/card'])),
    ];
    expect(read).toEqual(Array(3).fill(ANSWERS.card!.admin));
  });

  it('misses where an entry and its note are of two writes', async () => {
    const stores = [new Keyv()];
    const { ask } = await start([AuthorsCache], { stores });
    await ask('card', 'guest');
    await stores[0]!.set('/card', ANSWERS.card!.admin);
    expect((await ask('card', 'guest')).answers).toEqual(rightFor('card', 'guest'));
  });

  it('knows a request by its user, whatever its other headers are', async () => {
    const signIn = {
      intercept: (context: ExecutionContext, next: CallHandler) => {
        const request = context.getArgByIndex(0);
        request.user = { name: request.headers['x-user'] };
        return next.handle();
      },
    };
    const { http } = await start([signIn, handWritten(byPath, viaJson)]);
    const ask = async (user: string, page: string) =>
      (await http.get('/card').set({ 'x-user': user, referer: page })).status;
    expect([await ask('admin', '/a'), await ask('admin', '/b'), await ask('guest', '/b')]).toEqual([
      200, 200, 500,
    ]);
  });

  it.each<[string, (name: string) => object]>([
    ['a Set', (name) => ({ roles: new Set([name]) })],
    ['a hidden field', (name) => Object.assign(author(), { email: name })],
    [
      'a private field',
      (name) =>
        new (class {
          readonly #name = name;
          is() {
            return this.#name;
          }
        })(),
    ],
    ['a key beside a circle', (name, user: any = { name }) => Object.assign(user, { self: user })],
  ])('tells users apart who differ only in %s', async (_, userOf) => {
    const signIn = {
      intercept: (context: ExecutionContext, next: CallHandler) => {
        const request = context.getArgByIndex(0);
        request.user = userOf(request.headers['x-user']);
        return next.handle();
      },
    };
    const { ask } = await start([signIn, AuthorsCache], { view: 'any' });
    expect(await ask('card', 'admin', 'admin', 'guest')).toEqual({
      answers: rightFor('card', 'admin', 'admin', 'guest'),
      runs: 2,
    });
  });

  it("does not give a fallback another's entry once the handler has failed", async () => {
    @Injectable()
    class Stale {
      constructor(@Inject(CACHE_MANAGER) private readonly cache: any) {}
      intercept(_: unknown, next: CallHandler) {
        return next.handle().pipe(
          concatMap(async (answer) => (await this.cache.set('card', answer), answer)),
          catchError(async () => ({ ...(await this.cache.get('card')), stale: true })),
        );
      }
    }
    const { http, ask } = await start([Stale]);
    await ask('card', 'admin');
    expect((await http.get('/card').set({ 'x-user': 'guest', 'x-fail': '1' })).body).toEqual({ stale: true });
  });

  it('sends a fallback, and an entry of another process, whose outputs cannot depend on the request', async () => {
    const fallback = {
      intercept: (_: unknown, next: CallHandler) =>
        next.handle().pipe(catchError(() => of({ path: '/none' }))),
    };
    const { ask } = await start([
      fallback,
      handWritten(byPath, viaJson, new Map([['/link', { path: '/old' }]])),
    ]);
    expect([(await ask('link', 'guest')).answers, (await ask('link/broken', 'guest')).answers]).toEqual([
      [{ path: '/old' }],
      [{ path: '/none' }],
    ]);
  });

  it('sends a hit that an interceptor has added a key to', async () => {
    const flag = {
      intercept: (_: unknown, next: CallHandler) =>
        next.handle().pipe(map((data) => ({ ...data, at: runs }))),
    };
    const { ask } = await start([flag, Split]);
    await ask('card', 'admin');
    expect((await ask('card', 'admin')).answers).toEqual([{ ...ANSWERS.card!.admin, at: 0 }]);
  });

  it('leaves a stream to its client', async () => {
    const { url, logged } = await start([AuthorsCache]);
    const text = await (await fetch(`${url}/stream`)).text();
    expect([text.trim(), logged]).toEqual(['{"name":"ada"}', []]);
  });

  it("sends an interceptor's own answer", async () => {
    const { ask } = await start([
      {
        intercept: (_: unknown, next: CallHandler) => next.handle().pipe(catchError(() => of({ ok: false }))),
      },
    ]);
    expect((await ask('broken', 'guest')).answers).toEqual([{ ok: false }]);
  });
});
