import { CacheInterceptor, CacheKey, CacheModule } from '@nestjs/cache-manager';
import { Controller, Get, Injectable, Post, UseInterceptors, type ExecutionContext } from '@nestjs/common';
import { APP_INTERCEPTOR } from '@nestjs/core';
import { Keyv } from 'keyv';
import { deserialize, Field, Views, WriteOnly } from 'strict-mapper';
import { Returns, StrictJsonModule, type StrictJsonModuleOptions } from 'strict-mapper/nest';
import { closeApps, PLATFORMS, startApp, startupOf } from '../../support/apps.js';

class User {
  @Field() userName!: string;
  @Field(BigInt) serial!: bigint;
  @Field() @WriteOnly() password!: string;
  @Field() @Views('admin') email!: string;
}
const ada = () => deserialize(User, { userName: 'ada', serial: 7, password: 'secret', email: 'a@b.c' });
const view = (request: any) => request.headers['x-view'];
const importsFor = (options: StrictJsonModuleOptions) => [
  StrictJsonModule.forRoot(options),
  CacheModule.register({ stores: [new Keyv()] }),
];

@Controller()
class Plain {
  @Get() one() {
    return ada();
  }
  @Post() add() {
    return ada();
  }
}
@Controller()
@UseInterceptors(CacheInterceptor)
class Cached extends Plain {}
const everywhere = [{ provide: APP_INTERCEPTOR, useClass: CacheInterceptor }];

afterEach(closeApps);

describe.each(PLATFORMS)('a store that serialises, on %s', (platform) => {
  it.each([
    ['a sealed app', true, Cached, []],
    ["the root module's cache", false, Plain, everywhere],
  ])('gives the same answer again under %s', async (_, sealed, controller, providers) => {
    const { http, warned } = await startApp(platform, {
      imports: importsFor({ sealed, naming: 'snake_case' }),
      controllers: [controller],
      providers,
    });
    const answers = [await http.get('/'), await http.get('/')];
    expect(answers.map(({ headers, text }) => [headers['x-cache'], text])).toEqual([
      ['MISS', '{"user_name":"ada","serial":"7"}'],
      ['HIT', '{"user_name":"ada","serial":"7"}'],
    ]);
    expect(warned).toEqual([]);
  });
});

it('warns of the routes whose instances a cache would store', async () => {
  expect((await startupOf({ imports: importsFor({}), controllers: [Cached] })).warnings).toEqual([
    expect.stringMatching(/^Cached.one: CacheInterceptor gets the result before it is written.*sealed: true/),
  ]);
});

describe('a cache on a route whose view is picked for each request', () => {
  @Injectable()
  class ForEachView extends CacheInterceptor {
    override trackBy(context: ExecutionContext) {
      return `view ${view(context.switchToHttp().getRequest())}`;
    }
  }
  @Controller()
  class Picked {
    @Get('a') @UseInterceptors(CacheInterceptor) @Returns(User, { view }) shared() {
      return ada();
    }
    @Get('b') @UseInterceptors(ForEachView) @Returns(User, { view }) tracked() {
      return ada();
    }
    @Get('c')
    @UseInterceptors(CacheInterceptor)
    @CacheKey((context) => view(context.getArgByIndex(0)))
    @Returns(User, { view })
    keyed() {
      return ada();
    }
  }

  it('is named, unless it tells requests apart', async () => {
    const line = [expect.stringMatching(/^Picked.shared: its view is picked for each request/)];
    expect((await startupOf({ imports: importsFor({}), controllers: [Picked] })).warnings).toEqual(line);
    expect(
      (await startupOf({ imports: importsFor({ sealed: true }), controllers: [Picked] })).faults,
    ).toEqual(line);
  });

  it("is named when the view is the module's and the cache is global", async () => {
    const { warnings } = await startupOf({
      imports: importsFor({ view }),
      controllers: [Plain],
      providers: everywhere,
    });
    expect(warnings).toEqual([expect.stringMatching(/^Plain.one: its view is picked/)]);
  });
});
