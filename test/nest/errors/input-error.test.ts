import {
  Catch,
  Controller,
  Get,
  Inject,
  Patch,
  UseFilters,
  UseGuards,
  type ArgumentsHost,
  type ExceptionFilter,
  type HttpException,
} from '@nestjs/common';
import { APP_FILTER } from '@nestjs/core';
import { MessagePattern } from '@nestjs/microservices';
import { SubscribeMessage, WebSocketGateway } from '@nestjs/websockets';
import {
  applyPatch,
  Check,
  deserialize,
  Field,
  InputError,
  Mapper,
  MappingError,
  t,
  type PatchOf,
} from 'strict-mapper';
import { JsonBody, StrictJsonModule } from 'strict-mapper/nest';
import { PLATFORMS, startApp, type Started } from '../../support/apps.js';
import { addTcp, emit } from '../../support/clients.js';

@Check(
  (stay: Stay, context) =>
    stay.firstDay <= stay.lastDay ||
    `ends before it starts, ${context.request.headers['x-user']} of ${context.resolve('HOTEL')}`,
)
class Stay {
  @Field() firstDay!: number;
  @Field() lastDay!: number;
}
const stay = () => deserialize(Stay, { firstDay: 1, lastDay: 2 });
const refuse = () => {
  throw new InputError([{ code: 'custom', path: ['code'], message: 'has expired', params: {} }]);
};
const answer = (host: ArgumentsHost, status: number, body: object) =>
  host.switchToHttp().getResponse().status(status).send(body);

@Catch(MappingError)
class OwnFilter implements ExceptionFilter {
  catch(_: unknown, host: ArgumentsHost) {
    answer(host, 418, {});
  }
}
@Catch()
class CatchAll implements ExceptionFilter {
  catch(exception: HttpException, host: ArgumentsHost) {
    answer(host, exception.getStatus(), { caught: true });
  }
}

@Controller()
class Routes {
  constructor(@Inject(Mapper) private readonly mapper: Mapper) {}
  @Patch('imported') imported(@JsonBody(t.patch(Stay)) patch: PatchOf<Stay>) {
    return applyPatch(stay(), patch);
  }
  @Patch('injected') injected() {
    return this.mapper.applyPatchAsync(stay(), { firstDay: 3 });
  }
  @Get('thrown') thrown() {
    refuse();
  }
  @Get('guarded') @UseGuards({ canActivate: refuse }) guarded() {
    return undefined;
  }
  @Get('filtered') @UseFilters(OwnFilter) filtered() {
    refuse();
  }
  @Get('stored') stored() {
    return deserialize(Stay, { firstDay: 'secret' });
  }
  @MessagePattern('thrown') message() {
    refuse();
  }
  @MessagePattern('guarded') @UseGuards({ canActivate: refuse }) guardedMessage() {
    return undefined;
  }
}
@WebSocketGateway()
class Gateway {
  @SubscribeMessage('thrown') thrown() {
    refuse();
  }
}

describe.each(PLATFORMS)('an InputError on %s', (platform) => {
  let server: Started;
  let send: Awaited<ReturnType<typeof addTcp>>;
  const metadata = {
    imports: [StrictJsonModule.forRoot({ errorFormat: 'problem' })],
    controllers: [Routes],
    providers: [Gateway, { provide: 'HOTEL', useValue: 'the Ritz' }],
  };
  beforeAll(async () => {
    server = await startApp(platform, metadata, async (app) => (send = await addTcp(app)));
  });

  it.each(['/imported', '/injected'])(
    "from applyPatch at %s is answered in the app's format, by checks that see the request",
    async (path) => {
      expect(await server.http.patch(path).set('x-user', 'Ada').send({ firstDay: 3 })).toMatchObject({
        status: 400,
        type: 'application/problem+json',
        body: { errors: [{ detail: 'ends before it starts, Ada of the Ritz' }] },
      });
    },
  );

  it.each(['/thrown', '/guarded'])('of your own at %s is answered in the same way', async (path) => {
    expect(await server.http.get(path)).toMatchObject({
      status: 400,
      type: 'application/problem+json',
      body: { errors: [{ pointer: '#/code' }] },
    });
  });

  it('reaches the client of a gateway or a microservice', async () => {
    for (const failure of [
      await emit(server.url, 'thrown', {}),
      await send('thrown', {}),
      await send('guarded', {}),
    ])
      expect(failure.errors).toMatchObject([{ detail: 'has expired' }]);
  });

  it("goes to the app's own filter for mapping errors, and to a catch-all as an HTTP exception", async () => {
    expect((await server.http.get('/filtered')).status).toBe(418);
    const withFilter = async (useClass: new () => object) =>
      (
        await startApp(platform, {
          imports: [StrictJsonModule.forRoot()],
          controllers: [Routes],
          providers: [{ provide: APP_FILTER, useClass }],
        })
      ).http;
    const own = await withFilter(OwnFilter);
    expect([(await own.get('/thrown')).status, (await own.get('/guarded')).status]).toEqual([418, 418]);
    expect(await (await withFilter(CatchAll)).get('/thrown')).toMatchObject({
      status: 400,
      body: { caught: true },
    });
  });

  it("is not what any other mapping error is: that is the server's, and a bare 500", async () => {
    expect(await server.http.get('/stored')).toMatchObject({
      status: 500,
      text: '{"statusCode":500,"message":"Internal server error"}',
    });
  });
});
