import {
  Controller,
  Get,
  HttpException,
  Sse,
  UseInterceptors,
  type CallHandler,
  type ExecutionContext,
} from '@nestjs/common';
import { APP_INTERCEPTOR } from '@nestjs/core';
import { concat, from, map, of, shareReplay, tap, throwError, type Observable } from 'rxjs';
import { Field, Output, serialize, stringify, Views, WriteOnly, type CheckContext } from 'strict-mapper';
import { StrictJsonModule } from 'strict-mapper/nest';
import { closeApps, startApp } from '../../support/apps.js';

class Author {
  @Field() name: string = 'ada';
  @Field() @Views('admin') email: string = 'for admin';
}
class Note {
  @Field()
  @Output((_: Note, { request }: CheckContext) => `for ${request?.headers['x-user']}`)
  text: string = '';
}
class Account {
  @Field() name: string = 'ada';
  @Field() city: string = 'Oslo';
  @WriteOnly() password: string = 'secret';
}
type Intercept = (context: ExecutionContext, next: CallHandler) => Observable<unknown>;

afterEach(closeApps);

describe.each([true, false])('in an app with sealed: %s', (sealed) => {
  async function start(handler: () => unknown, intercept?: Intercept, place = 'root module') {
    const isGlobal = intercept && place === 'root module';
    @Controller()
    @UseInterceptors(...(intercept && !isGlobal ? [{ intercept }] : []))
    class Routes {
      @Get('one') one() {
        return handler();
      }
      @Sse('events') events() {
        return of({ data: handler() }, { data: handler() });
      }
    }
    const { url, logged } = await startApp('express', {
      imports: [StrictJsonModule.forRoot({ sealed, view: (request: any) => request.headers['x-user'] })],
      controllers: [Routes],
      providers: isGlobal ? [{ provide: APP_INTERCEPTOR, useValue: { intercept } }] : [],
    });
    const ask = async (path: string, user: string) =>
      (await fetch(`${url}/${path}`, { headers: { 'x-user': user } })).text();
    return { ask, logged };
  }

  describe.each([Author, Note])('events with %p', (Model) => {
    const replaying = (join: (old: Observable<unknown>, own: Observable<unknown>) => Observable<unknown>) => {
      const seen: object[] = [];
      return ((_, next) =>
        join(from([...seen]), next.handle().pipe(tap((event) => seen.push(event))))) as Intercept;
    };
    it.each<[string, () => Intercept]>([
      [
        'shares',
        (shared?: Observable<unknown>) => (_, next) => (shared ??= next.handle().pipe(shareReplay())),
      ],
      ['replays first', () => replaying((old, own) => concat(old, own))],
      ['replays last', () => replaying((old, own) => concat(own, old))],
      [
        'replays under new ids',
        () => replaying((old, own) => concat(own, old.pipe(map((event: any) => ({ ...event, id: 'old' }))))),
      ],
    ])('reach nobody else through an interceptor that %s', async (_, make) => {
      const { ask, logged } = await start(() => new Model(), make());
      for (const turn of [1, 2])
        expect([turn, await ask('events', 'admin')]).toEqual([turn, expect.stringContaining('for admin')]);
      expect(logged).toEqual([]);
      expect(await ask('events', 'guest')).not.toContain('for admin');
      expect(logged[0]).toMatch(/^Routes.events was answered by an interceptor/);
    });

    it('pass an interceptor that copies them and adds its own', async () => {
      const { ask, logged } = await start(
        () => new Model(),
        (_, next) =>
          concat(
            next.handle().pipe(map((event) => ({ data: { ...event.data, at: 1 } }))),
            of({ data: 'bye' }),
          ),
      );
      for (const user of ['admin', 'guest', 'admin']) expect(await ask('events', user)).toContain('bye');
      expect(logged).toEqual([]);
    });
  });

  it("refuses another's answer from a cache that has been filled twice", async () => {
    const kept: unknown[] = [];
    const { ask } = await start(
      () => new Author(),
      (_, next) => (kept.length > 1 ? of(kept[1]) : next.handle().pipe(tap((answer) => kept.push(answer)))),
    );
    for (const user of ['admin', 'admin']) await ask('one', user);
    expect(JSON.parse(await ask('one', 'guest'))).toMatchObject({ statusCode: 500 });
  });

  class Private extends HttpException {
    readonly #body = { note: new Note() };
    override getResponse() {
      return this.#body;
    }
  }
  it.each([
    ['an exception', new HttpException({ note: new Note() }, 409)],
    ['one with a private body', new Private('', 409)],
  ])('writes %s anew each time that it is thrown', async (_, exception) => {
    const { ask } = await start(() => Promise.reject(exception));
    expect(await Promise.all(['admin', 'guest'].map((user) => ask('one', user)))).toEqual([
      '{"note":{"text":"for admin"}}',
      '{"note":{"text":"for guest"}}',
    ]);
    expect((exception.getResponse() as any).note).toBeInstanceOf(Note);
  });

  it.each([
    ['root module', '"statusCode":500'],
    ['controller', 'for guest'],
  ])("gives nobody another's exception that an interceptor of the %s has kept", async (place, expected) => {
    let kept: unknown;
    const { ask } = await start(
      () => Promise.reject(new HttpException({ note: new Note() }, 409)),
      (_, next) => (kept ? throwError(() => kept) : next.handle().pipe(tap({ error: (e) => (kept = e) }))),
      place,
    );
    expect([await ask('one', 'admin'), await ask('one', 'admin'), await ask('one', 'guest')]).toEqual(
      ['for admin', 'for admin', expected].map((text) => expect.stringContaining(text)),
    );
  });

  it("obeys the toJSON of a list's, a Set's, a Map's or an Error's subclass, and hides fields from it", async () => {
    const summary = (all: Iterable<Account>) => [...all].map((each) => ({ ...each, city: undefined }));
    class List extends Array<Account> {
      toJSON() {
        return summary(this);
      }
    }
    class Mapped extends Array<Account> {
      toJSON() {
        return this.map(({ name }) => ({ name: name.slice(1) }));
      }
    }
    class Owned extends Array {
      readonly owner = new Account();
      toJSON() {
        return summary([this.owner]);
      }
    }
    class Group extends Set<Account> {
      toJSON() {
        return summary(this);
      }
    }
    class Index extends Map<string, Account> {
      toJSON() {
        return summary(this.values());
      }
    }
    class Failure extends Error {
      readonly by = new Account();
      toJSON() {
        return summary([this.by]);
      }
    }
    const account = new Account();
    const all = [
      List.of(account),
      new Owned(),
      new Group([account]),
      new Index([['a', account]]),
      new Failure(),
    ];
    const values = [...all, Mapped.of(account)];
    const expected = [...all.map(() => [{ name: 'ada' }]), [{ name: 'da' }]];
    const { ask } = await start(() => values);
    expect(JSON.parse(await ask('one', 'guest'))).toEqual(expected);
    expect(values.map((value) => serialize(value))).toEqual(expected);
    expect(values.map((value) => JSON.parse(stringify({ value })).value)).toEqual(expected);
  });
});
