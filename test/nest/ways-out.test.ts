import { Readable } from 'node:stream';
import { inspect } from 'node:util';
import { CacheInterceptor, CacheModule } from '@nestjs/cache-manager';
import {
  ClassSerializerInterceptor,
  ConflictException,
  Controller,
  ForbiddenException,
  Get,
  Res,
  Sse,
  UseFilters,
  UseGuards,
  UseInterceptors,
  type ExceptionFilter,
  type ModuleMetadata,
  type NestInterceptor,
} from '@nestjs/common';
import { APP_INTERCEPTOR, Reflector } from '@nestjs/core';
import { MessagePattern, RpcException } from '@nestjs/microservices';
import { Ack, ConnectedSocket, SubscribeMessage, WebSocketGateway, WsException } from '@nestjs/websockets';
import { Keyv } from 'keyv';
import { map, of } from 'rxjs';
import { DefinitionError, deserialize, Field, WriteOnly, type TypeLike } from 'strict-mapper';
import { Returns, StrictJsonModule } from 'strict-mapper/nest';
import { closeApps, PLATFORMS, startApp, type Platform } from '../support/apps.js';
import { addTcp, emit } from '../support/clients.js';
import { tableOf } from '../support/manual.js';

class User {
  @Field() name!: string;
  @Field() @WriteOnly() password!: string;
}
class Page {
  @Field([User]) rows!: User[];
}
const row = { name: 'ada', password: 'secret' };
const ada = () => deserialize(User, row);

interface Way {
  readonly over?: 'ws' | 'tcp';
  /** The type for `@Returns`. */
  readonly type?: TypeLike;
  readonly handler: (...args: any[]) => unknown;
  readonly route?: MethodDecorator;
  /** Decorators that stand above `@Returns`, the nearest first. */
  readonly decorators?: MethodDecorator[];
  readonly argument?: ParameterDecorator;
  readonly imports?: () => ModuleMetadata['imports'];
  readonly providers?: ModuleMetadata['providers'];
  readonly setUp?: (app: any) => unknown;
  readonly inherits?: false;
}

const copying: NestInterceptor = {
  intercept: (_, next) => next.handle().pipe(map((data) => ({ ...data, requestId: 1 }))),
};
const adding: NestInterceptor = {
  intercept: (_, next) => next.handle().pipe(map((data) => ({ data, by: ada() }))),
};
const replacing: MethodDecorator = (_, __, descriptor: PropertyDescriptor) => {
  const original = descriptor.value;
  descriptor.value = () => original();
};
const ownFilter: ExceptionFilter = {
  catch: (exception, host) => host.switchToHttp().getResponse().status(409).send(exception.getResponse()),
};
const throwing = (error: () => Error) => () => {
  throw error();
};
const refusing = UseGuards({ canActivate: throwing(() => new ForbiddenException({ user: ada() })) });
const conflict = throwing(() => new ConflictException({ existing: ada() }));

class Flattening {
  constructor(readonly entity: User) {}
  get name() {
    return this.entity.name;
  }
  toJSON() {
    return { ...this.entity };
  }
}

/** The ways that each row of the manual stands for. */
const ROWS: Record<string, Record<string, Way>> = {
  'A model anywhere in a result, a stream or an exception, on any transport': {
    'A returned model': { handler: ada },
    'A model in a list or a plain object': { type: Page, handler: () => ({ rows: [ada()] }) },
    'A promise inside the result': { type: Page, handler: () => ({ rows: Promise.resolve([ada()]) }) },
    "A wrapper whose `toJSON` copies the model's keys": {
      type: Page,
      handler: () => ({ rows: [new Flattening(ada())] }),
    },
    'An async generator': {
      type: [User],
      async *handler() {
        yield ada();
      },
    },
    'A `Readable` of objects': { type: [User], handler: () => Readable.from([ada()]) },
    'A web `ReadableStream` of objects': {
      type: [User],
      handler: () => Readable.toWeb(Readable.from([ada()])),
    },
    'Server-sent events': { route: Sse('way'), handler: () => of({ data: ada() }) },
    "A handler's exception": { handler: conflict },
    "A handler's exception, sent by your own filter": {
      handler: conflict,
      decorators: [UseFilters(ownFilter)],
    },
    "A guard's exception": { handler: ada, decorators: [refusing] },
    "A gateway's reply": { over: 'ws', handler: ada },
    'A `WsException`': { over: 'ws', handler: throwing(() => new WsException({ user: ada() })) },
    "A microservice's reply": { over: 'tcp', handler: ada },
    'An `RpcException`': { over: 'tcp', handler: throwing(() => new RpcException({ user: ada() })) },
  },
  'A plain row, or `{ ...user }`': {
    'A plain row, or `{ ...user }`': { handler: () => ({ ...ada() }) },
    'A plain row, under a decorator that replaces the method': {
      handler: () => row,
      decorators: [replacing],
    },
  },
  'A result that an interceptor copies or caches': {
    'A global interceptor that copies the result': {
      handler: ada,
      setUp: (app) => app.useGlobalInterceptors(copying),
    },
    "A route's interceptor that copies the result": { handler: ada, decorators: [UseInterceptors(copying)] },
    '`ClassSerializerInterceptor` without the bridge': {
      handler: ada,
      setUp: (app) => app.useGlobalInterceptors(new ClassSerializerInterceptor(app.get(Reflector))),
    },
    '`CacheInterceptor` on a store that serialises': {
      handler: ada,
      decorators: [UseInterceptors(CacheInterceptor)],
      imports: () => [CacheModule.register({ stores: [new Keyv()] })],
    },
  },
  'An instance given to `JSON.stringify`, `console.log`, `socket.emit` or an acknowledgement': {
    '`JSON.stringify(user)`, as for a queue': { type: String, handler: () => JSON.stringify(ada()) },
    '`console.log(user)`': { type: String, handler: () => inspect(ada()) },
    '`socket.emit(event, user)`': {
      over: 'ws',
      argument: ConnectedSocket(),
      handler: (socket) => (socket.nsp.emit('joined', ada()), ada()),
    },
    'An acknowledgement callback': { over: 'ws', argument: Ack(), handler: (ack) => (ack(ada()), ada()) },
  },
  "A model that an outer interceptor adds, or your filter takes from a guard's exception": {
    "A guard's exception, sent by your own filter": {
      handler: ada,
      decorators: [refusing, UseFilters(ownFilter)],
    },
    "A model that an interceptor outside the module's adds": {
      handler: ada,
      providers: [{ provide: APP_INTERCEPTOR, useValue: adding }],
    },
  },
  '`res.json(user)` under `@Res()`': {
    '`res.json(user)` under `@Res()`': { argument: Res(), handler: (response) => void response.send(ada()) },
  },
  "A hybrid app's microservice, without `inheritAppConfig`": {
    'The same reply, without `inheritAppConfig`': { over: 'tcp', handler: ada, inherits: false },
  },
};

function classFor(
  { over, type = User, handler, route, decorators = [], argument }: Way,
  hasReturns: boolean,
) {
  class Routes {}
  // Metadata is kept on the function, so each app gets its own.
  const descriptor = { value: (...args: unknown[]) => handler(...args), configurable: true, writable: true };
  const mapping =
    route ?? (over === 'ws' ? SubscribeMessage('way') : over ? MessagePattern('way') : Get('way'));
  argument?.(Routes.prototype, 'way', 0);
  for (const decorator of [...(hasReturns ? [Returns(type)] : []), ...decorators, mapping])
    decorator(Routes.prototype, 'way', descriptor);
  Object.defineProperty(Routes.prototype, 'way', descriptor);
  (over === 'ws' ? WebSocketGateway() : Controller())(Routes);
  return Routes;
}

/** What becomes of the password, in the words of the manual. */
async function outcomeOf(way: Way, platform: Platform, sealed: boolean, hasReturns: boolean) {
  const metadata = {
    imports: [StrictJsonModule.forRoot({ sealed }), ...(way.imports?.() ?? [])],
    providers: way.providers,
    [way.over === 'ws' ? 'providers' : 'controllers']: [classFor(way, hasReturns)],
  };
  let send: Awaited<ReturnType<typeof addTcp>> | undefined;
  try {
    const { url, warned } = await startApp(platform, metadata, async (app) => {
      way.setUp?.(app);
      if (way.over === 'tcp') send = await addTcp(app, way.inherits);
    });
    const ask = async () =>
      way.over
        ? JSON.stringify(await (send ?? emit.bind(null, url))('way', {}))
        : (await fetch(`${url}/way`)).text();
    // A cache answers the second time.
    const answers = [await ask(), await ask()];
    expect(answers).toEqual([expect.stringContaining('ada'), expect.stringContaining('ada')]);
    if (warned.some((warning) => warning.includes('Routes.way: '))) return 'warned';
    expect(warned).toEqual([]);
    return answers.join().includes('secret') ? 'sent' : 'hidden';
  } catch (error) {
    if (error instanceof DefinitionError && error.message.includes('Routes.way: ')) return 'stopped';
    throw error;
  } finally {
    await closeApps();
  }
}

const { columns, rows } = tableOf('guides/sealing', 'Way out');

it('has a row of the manual for each way out of an app', () => {
  expect(columns).toEqual(['Not sealed', 'Not sealed, `@Returns`', 'Sealed', 'Sealed, `@Returns`']);
  expect([...rows.keys()]).toEqual(Object.keys(ROWS));
});

const WAYS = Object.entries(ROWS).flatMap(([heading, ways]) =>
  Object.entries(ways).map(([name, way]) => [name, way, rows.get(heading)] as const),
);

describe.each(PLATFORMS)('a password on its way out of an app on %s', (platform) => {
  it.each(WAYS)('fares as the manual says: %s', async (name, way, cells) => {
    const outcomes = [];
    for (const sealed of [false, true])
      for (const hasReturns of [false, true])
        outcomes.push(await outcomeOf(way, platform, sealed, hasReturns));
    // What is no model any more can be hidden only by a declared type. Sealing closes every other way.
    const remedy = name.startsWith('A plain row') ? 'needs `@Returns`' : 'needs `sealed`';
    expect(outcomes.map((outcome) => (outcome === 'sent' ? remedy : outcome))).toEqual(cells);
    expect(outcomes.slice(name.startsWith('A plain row') ? 3 : 2)).not.toContain('sent');
  });
});
