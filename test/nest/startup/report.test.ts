import multipart from '@fastify/multipart';
import {
  Body,
  Controller,
  Cookies,
  createParamDecorator,
  Get,
  Headers,
  Injectable,
  Param,
  ParseArrayPipe,
  ParseIntPipe,
  Post,
  Query,
  Render,
  Req,
  Res,
  Scope,
  UseInterceptors,
  UsePipes,
  ValidationPipe,
  type CallHandler,
  type NestInterceptor,
} from '@nestjs/common';
import { APP_INTERCEPTOR } from '@nestjs/core';
import { MessagePattern } from '@nestjs/microservices';
import { FileInterceptor } from '@nestjs/platform-express';
import { FileInterceptor as FastifyFileInterceptor } from '@nestjs/platform-fastify/multipart';
import { SubscribeMessage, WebSocketGateway } from '@nestjs/websockets';
import { IsString } from 'class-validator';
import { map } from 'rxjs';
import { Field, standardSchema, t } from 'strict-mapper';
import { Returns, StrictJsonModule, Unchecked, type StrictJsonModuleOptions } from 'strict-mapper/nest';
import { closeApps, createApp, PLATFORMS, startApp, startupOf } from '../../support/apps.js';
import { addTcp, emit } from '../../support/clients.js';

class Line {
  @Field() sku!: string;
}
class Old {
  @IsString() name!: string;
}
const CurrentUser = createParamDecorator(() => ({}));
const reportOf = (
  controller: new () => object,
  options?: StrictJsonModuleOptions,
  setUp?: (app: any) => unknown,
) => startupOf({ imports: [StrictJsonModule.forRoot(options)], controllers: [controller] }, setUp);
const placesIn = (lines: readonly string[]) => lines.map((line) => line.split(': ')[0]);

@Injectable()
class Envelope implements NestInterceptor {
  intercept(_: unknown, next: CallHandler) {
    return next.handle().pipe(map((data) => ({ ...data })));
  }
}

afterEach(closeApps);

it.each([
  ['express', false, FileInterceptor],
  ['fastify', false, FastifyFileInterceptor],
  ['express', true, FileInterceptor],
] as const)('says nothing of a sound app on %s (sealed: %p)', async (platform, sealed, Upload) => {
  @Controller()
  class Sound {
    @Post(':id') a(
      @Param('id') _id: string,
      @Body() _line: Line,
      @Query('n') _n: number,
      @Headers('x') _x: string,
    ) {
      return undefined;
    }
    @Get('b') b(
      @CurrentUser() _user: Line,
      @Req() _request: unknown,
      @Query('ids', ParseArrayPipe) _ids: string[],
    ) {
      return undefined;
    }
    @Post('c') @UseInterceptors(Upload('file')) c(@Body(new ValidationPipe()) _old: Old) {
      return undefined;
    }
    @Get('d') @UseInterceptors(Envelope) @Returns(Line) d(@Cookies('n', ParseIntPipe) _n: number) {
      return undefined;
    }
    @Get('e') @UseInterceptors(Envelope) e(): string {
      return '';
    }
    @Get('g')
    @UseInterceptors({ intercept: (_, next) => next.handle() })
    g() {
      return undefined;
    }
    @Post('f') @Unchecked() f(@Body() _anything: unknown, @Headers() _headers: object) {
      return undefined;
    }
  }
  const { app, warned } = await createApp(platform, {
    imports: [StrictJsonModule.forRoot({ sealed })],
    controllers: [Sound],
    // The root module's interceptor stands outside ours, and sees written data.
    providers: [{ provide: APP_INTERCEPTOR, useClass: Envelope }],
  });
  if (platform === 'fastify') await (app as any).register(multipart);
  await app.init();
  expect(warned).toEqual([]);
});

it('gives one warning, with a line for each unchecked argument and its fix', async () => {
  @Controller()
  class Orders {
    @Post('a') add(@Body('items') _items: Line[], @Headers() _headers: Line) {
      return undefined;
    }
    @Post('b') replace(
      @Body('items') _items: Line[],
      @Cookies('n', { schema: standardSchema(t.int) } as any) _n: string,
    ) {
      return undefined;
    }
  }
  const { app, warned } = await createApp('express', {
    imports: [StrictJsonModule.forRoot()],
    controllers: [Orders],
  });
  await app.init();
  expect(warned.map((warning) => warning.split('\n'))).toEqual([
    [
      'Data may come in unchecked, or leak. With sealed: true, each of these is safe or stops the app.',
      '- Orders.add, Orders.replace: nothing checks the body key "items". Give it new ParseAsPipe(type), or mark the route @Unchecked().',
      '- Orders.add: nothing checks the headers. Read a model with @HeaderParams(), or mark the route @Unchecked().',
      '- Orders.replace: nothing checks the cookie "n". Give it new ParseAsPipe(type), or mark the route @Unchecked().',
    ],
  ]);
});

describe('an argument that is left to another pipe', () => {
  @Controller()
  class Routes {
    @Post('a') old(@Body() _old: Old) {
      return undefined;
    }
    @Post('b') list(@Body() _olds: Old[]) {
      return undefined;
    }
  }

  it('is named unless that pipe has rules for it', async () => {
    expect(placesIn((await reportOf(Routes, { fallback: new ValidationPipe() })).warnings)).toEqual([
      'Routes.list',
    ]);
    expect(
      placesIn((await reportOf(Routes, { fallback: new ValidationPipe(), sealed: true })).faults),
    ).toEqual(['Routes.list']);
    expect(placesIn((await reportOf(Routes, { fallback: 'pass' })).warnings)).toEqual([
      'Routes.old, Routes.list',
    ]);
    const { warnings } = await reportOf(Routes, { fallback: 'pass' }, (app) =>
      app.useGlobalPipes(new ValidationPipe()),
    );
    expect(placesIn(warnings)).toEqual(['Routes.list']);
  });

  it('is not named on a controller that is marked @Unchecked()', async () => {
    @Controller()
    @Unchecked()
    class Meant extends Routes {}
    expect(await reportOf(Meant, { sealed: true })).toEqual({ faults: [], warnings: [] });
  });
});

it('names a ValidationPipe that would empty a model, on its route or global', async () => {
  @Controller()
  class Lines {
    @Post('a') @UsePipes(new ValidationPipe({ whitelist: true })) left(@Body() _line: Line) {
      return undefined;
    }
    @Post('b') moved(@Body() _line: Line) {
      return undefined;
    }
  }
  expect((await reportOf(Lines)).warnings).toEqual([
    expect.stringMatching(/^Lines.left: a ValidationPipe .* fallback/),
  ]);
  const { faults } = await reportOf(Lines, { sealed: true }, (app) =>
    app.useGlobalPipes(new ValidationPipe({ whitelist: true })),
  );
  expect(placesIn(faults)).toEqual(['Lines.left, Lines.moved']);
});

it('names an interceptor that sees instances once, with a few of its routes, even if it is made for each request', async () => {
  @Controller()
  class Many {}
  for (const name of 'abcdefg') {
    const descriptor = { value: () => undefined };
    Get(name)(Object.defineProperty(Many.prototype, name, descriptor), name, descriptor);
  }
  const { warnings } = await startupOf({
    imports: [StrictJsonModule.forRoot()],
    controllers: [Many],
    providers: [{ provide: APP_INTERCEPTOR, useClass: Envelope, scope: Scope.REQUEST }],
  });
  expect(warnings).toEqual([
    expect.stringMatching(/^Many.a, .*Many.e and 2 more: Envelope gets the result .* sealed: true/),
  ]);
});

it('says where @Returns cannot apply', async () => {
  @Controller()
  class Pages {
    constructor() {
      this.bound = this.bound.bind(this);
    }
    @Get('a') @Returns(Line) own(@Res() _response: unknown) {
      return undefined;
    }
    @Get('b') @Returns(Line) @Render('page') page() {
      return undefined;
    }
    @Get('c') @Returns(Line) bound() {
      return undefined;
    }
  }
  expect((await reportOf(Pages)).warnings).toEqual([
    expect.stringMatching(/^Pages.own: @Returns cannot apply beside @Res\(\).*passthrough/),
    expect.stringMatching(/^Pages.page: @Returns cannot apply beside @Render/),
    expect.stringMatching(/^Pages.bound: @Returns cannot apply, since the instance/),
  ]);
});

describe.each(PLATFORMS)('a handler of messages with no parameter decorators, beside %s', (platform) => {
  @Controller()
  class Handlers {
    @MessagePattern('ping') ping() {
      return 'pong';
    }
    @MessagePattern('line') line(line: Line) {
      return line instanceof Line;
    }
  }
  @WebSocketGateway()
  class Gateway {
    @SubscribeMessage('none') none() {
      return 'pong';
    }
    @SubscribeMessage('client') client(client: { id: string }) {
      return typeof client.id;
    }
    @SubscribeMessage('text') text(_client: unknown, text: string) {
      return text;
    }
    @SubscribeMessage('both') both(_client: unknown, data: any) {
      return data;
    }
  }

  it('answers, and is named only if it takes a message that nothing checks', async () => {
    let send!: Awaited<ReturnType<typeof addTcp>>;
    const metadata = { imports: [StrictJsonModule.forRoot()], controllers: [Handlers], providers: [Gateway] };
    const { url, warned } = await startApp(platform, metadata, async (app) => (send = await addTcp(app)));
    const answers = [
      send('ping', {}),
      ...['none', 'client', 'both'].map((event) => emit(url, event, { a: 1 })),
    ];
    expect(await Promise.all(answers)).toEqual(['pong', 'pong', 'string', { a: 1 }]);
    expect(warned.join().match(/\w+\.\w+: [^.]*/g)).toEqual(['Gateway.both: nothing checks the message']);
  });

  it('does not take binary data for text', async () => {
    const { url } = await startApp(platform, { imports: [StrictJsonModule.forRoot()], providers: [Gateway] });
    expect([await emit(url, 'text', 'a'), (await emit(url, 'text', Buffer.from('a'))).statusCode]).toEqual([
      'a',
      400,
    ]);
  });

  it('is checked in a sealed hybrid app that does not inherit its configuration', async () => {
    let send!: Awaited<ReturnType<typeof addTcp>>;
    const metadata = { imports: [StrictJsonModule.forRoot({ sealed: true })], controllers: [Handlers] };
    await startApp(platform, metadata, async (app) => (send = await addTcp(app, false)));
    expect([await send('line', { sku: 'a' }), (await send('line', {})).message]).toEqual([
      true,
      ['sku is required'],
    ]);
  });
});
