import { Readable } from 'node:stream';
import {
  ConflictException,
  Controller,
  Get,
  Header,
  Param,
  Query,
  Res,
  Sse,
  StreamableFile,
} from '@nestjs/common';
import { ExternalContextCreator } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter, RouteSchema } from '@nestjs/platform-fastify';
import express from 'express';
import { of, throwError } from 'rxjs';
import { applyPatch, deserialize, Field, Min, Output, t, Views, WriteOnly } from 'strict-mapper';
import { Returns, StrictJsonModule } from 'strict-mapper/nest';
import { closeApps, PLATFORMS, startApp, type Platform } from '../../support/apps.js';

class User {
  @Field() userName!: string;
  @Field() @Min(0) age!: number;
  @Field() @WriteOnly() password!: string;
  @Field() @Views('admin') email!: string;
}
class Admin extends User {
  @Field() level!: number;
}
class Link {
  @Field() path!: string;
  @Field() @Output((self: Link, { request }) => `${request.method} ${self.path}`) call!: string;
}
const row = { userName: 'Zoé "Z"', age: 3, password: 'secret', email: 'z@example.com' };
const user = () => deserialize(User, row);

const RESULTS: Record<string, () => unknown> = {
  model: user,
  row: () => row,
  markup: () => ({ a: '<' }),
  list: () => [user(), user()],
  mixed: () => [user(), deserialize(Admin, { ...row, level: 1 })],
  empty: () => [],
  envelope: () => ({ data: [user()], total: 1, next: undefined, 'é"': NaN }),
  dated: () => ({ data: user(), at: new Date(0) }),
  bigint: () => ({ data: user(), count: 1n }),
  promised: () => ({ data: Promise.resolve(user()) }),
  output: () => Object.assign(new Link(), { path: '/a' }),
  unfit: () => Object.assign(user(), { age: 'old' }),
  date: () => new Date(0),
  text: () => 'text',
  number: () => 1,
  null: () => null,
  nothing: () => undefined,
  observable: () => of(user(), [user()]),
  failingObservable: () => throwError(() => new ConflictException({ by: user() })),
  exception: () => Promise.reject(new ConflictException({ by: user() })),
  error: () => Promise.reject(new Error('secret')),
  badPatch: () => applyPatch(user(), { age: -1 }),
  file: () => new StreamableFile(Buffer.from('bytes')),
  stream: () => Readable.from([user(), user()]),
};

@Controller()
class Routes {
  @Get('any/:name') any(@Param('name') name: string) {
    return RESULTS[name]!();
  }
  @Get('user/:name') @Returns(User) user(@Param('name') name: string) {
    return RESULTS[name]!();
  }
  @Get('users/:name') @Returns([User]) users(@Param('name') name: string) {
    return RESULTS[name]!();
  }
  @Get('day/:name') @Returns(t.dateOnly) day(@Param('name') name: string) {
    return RESULTS[name]!();
  }
  @Get('typed') @Header('content-type', 'application/hal+json') typed() {
    return user();
  }
  @Get('status') status(@Query('is') status: number, @Res({ passthrough: true }) response: any) {
    response.status(status);
    return user();
  }
  @Get('schema')
  @RouteSchema({ response: { 200: { type: 'object', properties: { age: { type: 'number' } } } } })
  schema() {
    return user();
  }
  @Sse('events') events() {
    return of({ data: user() });
  }
  notRouted() {
    return user();
  }
}

const PATHS = [
  ...['any', 'user', 'users', 'day'].flatMap((route) =>
    Object.keys(RESULTS).map((name) => `/${route}/${name}`),
  ),
  ...['/typed', '/schema', '/events', '/any/model?view=admin', '/any/envelope?view=admin'],
  ...[202, 204, 205, 304, 404].map((status) => `/status?is=${status}`),
];

const intercepted = (app: any) =>
  app.useGlobalInterceptors({ intercept: (_: any, next: any) => next.handle() });
const start = (platform: Platform, options: object, setUp?: (app: any) => unknown) =>
  startApp(platform, { imports: [StrictJsonModule.forRoot(options)], controllers: [Routes] }, setUp);

afterEach(closeApps);

describe.each(PLATFORMS)('a route with no interceptor of the app, on %s', (platform) => {
  it.each([
    ['with no options', {}],
    ['when sealed', { sealed: true, naming: 'snake_case' }],
    ['with a view for each request', { view: (request: any) => request.query.view }],
  ])('answers as one that has an interceptor, %s', async (_, options) => {
    const answers = [];
    for (const setUp of [undefined, intercepted]) {
      const { url } = await start(platform, options, setUp);
      const byPath: Record<string, unknown> = {};
      for (const path of PATHS) {
        const response = await fetch(url + path);
        const headers = ['content-type', 'content-length', 'etag'].map((name) => response.headers.get(name));
        byPath[path] = [response.status, ...headers, await response.text()];
      }
      answers.push(byPath);
      await closeApps();
    }
    expect(answers[0]).toEqual(answers[1]);
    expect(JSON.stringify([answers[0]!['/users/list'], answers[0]!['/any/exception']])).toMatch(
      /Zoé.*409.*Zoé/,
    );
  });

  it('leaves the value to an adapter whose reply was replaced, before or after it started', async () => {
    const envelop = (app: any) => {
      const adapter = app.getHttpAdapter();
      const reply = adapter.reply.bind(adapter);
      adapter.reply = (response: unknown, data: unknown, status?: number) =>
        reply(response, { data }, status);
    };
    for (const setUp of [envelop, async (app: any) => envelop(await app.init())]) {
      const { http } = await start(platform, {}, setUp);
      expect((await http.get('/user/model')).body).toEqual({ data: { userName: row.userName, age: 3 } });
    }
  });

  it('leaves the value to an adapter whose class has had its reply replaced', async () => {
    const { prototype } = platform === 'express' ? ExpressAdapter : FastifyAdapter;
    const original = Object.getOwnPropertyDescriptor(prototype, 'reply')!;
    Reflect.set(prototype, 'reply', function (this: unknown, response: unknown, data: unknown) {
      return original.value.call(this, response, { data });
    });
    try {
      const { http } = await start(platform, {});
      expect((await http.get('/user/model')).body).toEqual({ data: { userName: row.userName, age: 3 } });
    } finally {
      Object.defineProperty(prototype, 'reply', original);
    }
  });

  it('gives the written value to a package that calls a handler through Nest', async () => {
    const { app } = await start(platform, {});
    const routes = app.get(Routes);
    for (const method of ['notRouted', 'typed'] as const) {
      const call = app.get(ExternalContextCreator).create(routes, Reflect.get(routes, method), method);
      expect(await call()).toEqual({ userName: row.userName, age: 3 });
    }
  });

  it('asks for the view once, and only if a model is sent', async () => {
    let asked = 0;
    const { http } = await start(platform, { view: () => (asked++, 'admin') });
    await http.get('/any/row');
    expect(asked).toBe(0);
    await http.get('/any/mixed');
    expect(asked).toBe(1);
  });
});

describe('the platform gets a value, and not text,', () => {
  const wrap = (body: unknown) => ({ kind: typeof body });
  const text = (body: unknown) => JSON.stringify(wrap(body));
  const replacing = (target: any, method: string) => {
    const original = target[method];
    target[method] = function (body: unknown) {
      return original.call(this, wrap(body));
    };
  };
  const onRequest = (server: any, change: (reply: any) => unknown) =>
    server.addHook('onRequest', (_: any, reply: any, done: any) => (change(reply), done()));

  it.each<[string, Platform, (server: any) => unknown]>([
    [
      'a preSerialization hook',
      'fastify',
      (server) =>
        server.addHook('preSerialization', (_: any, __: any, body: any, done: any) => done(null, wrap(body))),
    ],
    ['setReplySerializer', 'fastify', (server) => server.setReplySerializer(text)],
    ['reply.serializer', 'fastify', (server) => onRequest(server, (reply) => reply.serializer(text))],
    ['a replaced reply.send', 'fastify', (server) => onRequest(server, (reply) => replacing(reply, 'send'))],
    [
      'json replacer',
      'express',
      (server) => server.set('json replacer', (key: string, value: unknown) => (key ? value : wrap(value))),
    ],
    [
      'a replaced res.json',
      'express',
      (server) => server.use((_: any, response: any, next: any) => (replacing(response, 'json'), next())),
    ],
    ['a replaced app.response.json', 'express', (server) => replacing(server.response, 'json')],
  ])('for %s', async (_, platform, setUp) => {
    const { http } = await start(platform, {}, (app) => void setUp(app.getHttpAdapter().getInstance()));
    expect(JSON.parse((await http.get('/user/model')).text)).toEqual({ kind: 'object' });
  });

  it('for a res.json that was replaced for every Express app', async () => {
    const original = Object.getOwnPropertyDescriptor(express.response, 'json')!;
    replacing(express.response, 'json');
    try {
      const { http } = await start('express', {});
      expect((await http.get('/user/model')).body).toEqual({ kind: 'object' });
    } finally {
      Object.defineProperty(express.response, 'json', original);
    }
  });

  it.each([
    ['json spaces', 1, '{\n "a": "<"\n}'],
    ['json escape', true, '{"a":"\\u003c"}'],
  ])('for %s', async (setting, value, expected) => {
    const { http } = await start('express', {}, (app) => void app.set(setting, value));
    expect((await http.get('/any/markup')).text).toBe(expected);
  });
});
