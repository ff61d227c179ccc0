import multipart from '@fastify/multipart';
import {
  Body,
  Catch,
  Controller,
  createParamDecorator,
  Get,
  Inject,
  Injectable,
  Param,
  Post,
  Redirect,
  Req,
  Res,
  Scope,
  StreamableFile,
  UseFilters,
  UseGuards,
  type ArgumentsHost,
  type ExecutionContext,
} from '@nestjs/common';
import { ApiOkResponse, DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import {
  Check,
  deserialize,
  Field,
  InputError,
  Mapper,
  Optional,
  Output,
  t,
  validate,
  WritableBy,
} from 'strict-mapper';
import {
  FormBody,
  HeaderParams,
  JsonBody,
  ParseAsPipe,
  QueryParams,
  Returns,
  StrictJsonModule,
  Unchecked,
  useStrictJson,
  type StrictJsonModuleOptions,
} from 'strict-mapper/nest';
import { createApp, PLATFORMS, startApp, type Started } from '../support/apps.js';

class Plan {
  @Optional(10) @WritableBy('admin') seats!: number;
}
class Range {
  @Field() min!: number;
}
class Filter {
  @Field() range!: Range;
}
class Files {
  @Field([t.file({ maxBytes: 1500 })]) @Optional() bounded?: File[];
  @Field(t.file()) @Optional() loose?: File;
  @Optional() text?: string;
}
class Greeting {
  @Field(String)
  @Check((_, { request }) => request.headers['x-user'] === 'ada')
  @Output((_, { request }) => request?.headers['x-user'] ?? 'nobody')
  to = '';
}
@Injectable({ scope: Scope.REQUEST })
class Session {}
class Scoped {
  @Check((_, context) => context.resolve(Session) instanceof Session) name!: string;
}

@Injectable()
class Greeter {
  constructor(@Inject(Mapper) private readonly mapper: Mapper) {}
  canActivate(context: ExecutionContext) {
    const request = context.switchToHttp().getRequest();
    request.greeting = this.mapper.serialize(new Greeting(), { context: { request } });
    return true;
  }
}
@Catch()
class CatchAll {
  catch(error: Error, host: ArgumentsHost) {
    host.switchToHttp().getResponse().status(418).send({ name: error.name, message: error.message });
  }
}
const signsIn = UseGuards({ canActivate: (context) => Boolean((context.getArgByIndex(0).role = 'admin')) });
const refuses = UseGuards({ canActivate: () => Promise.reject(new InputError([])) });
const byRole = { view: (request: any) => request.role };
const Custom = createParamDecorator(() => 1);

@Controller()
class Routes {
  @Post('views') @signsIn views(
    @FormBody(byRole) a: Plan,
    @QueryParams(byRole) b: Plan,
    @HeaderParams(byRole) c: Plan,
  ) {
    return [a.seats, b.seats, c.seats];
  }
  @Post('answered') @Returns(Plan, { view: 'admin' }) answered(@Body() plan: Plan) {
    return plan;
  }
  @Post('json') json(@JsonBody() range: Range) {
    return range;
  }
  @Post('laxer') laxer(@JsonBody({ duplicateKeys: 'last', limits: { maxNumberLength: 2000 } }) range: Range) {
    return range;
  }
  @Post('unchecked') @Unchecked() unchecked(@Body('range') range: Range, @Body('other') other: unknown) {
    return { range, other };
  }
  @Get('objects/:range/:other') objects(@Param() path: Filter, @HeaderParams() headers: Filter) {
    return [path, headers];
  }
  @Post('files') files(@FormBody() _: Files) {
    return {};
  }
  @Post('note/req') withRequest(@Req() _: unknown, @Body('note') note?: string) {
    return { note };
  }
  @Post('note/res') withResponse(@Res({ passthrough: true }) _: unknown, @Body('note') note?: string) {
    return { note };
  }
  @Post('note/custom') withCustom(@Custom() _: unknown, @Body('note') note?: string) {
    return { note };
  }
  @Post('note/piped') piped(@Req() _: unknown, @Body('note', new ParseAsPipe(String)) note: string) {
    return { note };
  }
  @Get('validated') validated() {
    return { ok: validate(new Greeting()).ok };
  }
  @Get('greeted') @UseGuards(Greeter) greeted(@Req() request: any) {
    return request.greeting;
  }
  @Post('scoped') scoped(@Body() _: Scoped) {}
  @Get('file') @Returns(Range) file() {
    return new StreamableFile(Buffer.from('bytes'), { type: 'text/plain' });
  }
  @Get('bytes') @Returns(Range) bytes() {
    return Buffer.from('bytes');
  }
  @Get('moved') @Redirect() @Returns(Range) moved() {
    return { url: '/file' };
  }
  @Get('refused') @refuses @UseFilters(CatchAll) refused() {}
  @Get('row') @UseFilters(CatchAll) row() {
    return deserialize(Range, { min: 'stored text' });
  }
}

describe.each(PLATFORMS)('a route on %s', (platform) => {
  let server: Started;
  beforeAll(async () => {
    const imports = [StrictJsonModule.forRoot({ limits: { maxBytes: 2000 } })];
    server = await startApp(
      platform,
      { imports, controllers: [Routes], providers: [Session] },
      async (app) => {
        useStrictJson(app);
        if (platform === 'fastify') await app.register(multipart);
      },
    );
  });

  it("reads a form, a query and headers under their decorator's view, which is picked after the guards", async () => {
    await server.http
      .post('/views?seats=2')
      .set('seats', '3')
      .type('form')
      .send('seats=1')
      .expect(201, [1, 2, 3]);
  });

  it('does not read a body under the view of @Returns', async () => {
    expect((await server.post('/answered', '{"seats":1}')).body.message).toEqual(['seats is read-only']);
  });

  it('converts no text under @JsonBody', async () => {
    await server.http.post('/json').type('form').send('min=1').expect(400);
  });

  it("cannot loosen the JSON reader's options", async () => {
    const codeOf = async (text: string) => (await server.post('/laxer', text)).body.issues?.[0].code;
    expect(await codeOf('{"min":1,"min":2}')).toBe('duplicate_key');
    expect(await codeOf(`{"min":0.${'1'.repeat(1500)}}`)).toBe('limit');
  });

  it('still checks what it can under @Unchecked', async () => {
    expect((await server.post('/unchecked', '{"range":{},"other":1}')).body.message).toEqual([
      'range.min is required',
    ]);
  });

  it('reads JSON text for an object in a path or a header, and drops the other parameters', async () => {
    await server.http
      .get(`/objects/${encodeURIComponent('{"min":1}')}/x`)
      .set('range', '{"min":2}')
      .expect(200, [{ range: { min: 1 } }, { range: { min: 2 } }]);
  });

  it('holds the files that have a maxBytes to limits.maxBytes together', async () => {
    const one = () => server.http.post('/files').attach('bounded', Buffer.alloc(1200), 'a');
    await one().expect(201);
    await one().attach('bounded', Buffer.alloc(1200), 'b').expect(413);
  });

  if (platform === 'express')
    it('holds text and the other files to 1 MiB together', async () => {
      const file = () => server.http.post('/files').attach('loose', Buffer.alloc(600_000), 'a');
      await file().expect(201);
      await file().field('text', 'a'.repeat(600_000)).expect(413);
    });

  it('leaves a multipart body unread where the handler may stream it, unless a pipe names a type', async () => {
    for (const way of ['req', 'res', 'custom'])
      await server.http.post(`/note/${way}`).field('note', 'a').expect(201, {});
    await server.http.post('/note/piped').field('note', 'a').expect(201, { note: 'a' });
  });

  it('gives its request to validate, and to a mapper in a guard that passes it on', async () => {
    await server.http.get('/validated').set('x-user', 'ada').expect(200, { ok: true });
    await server.http.get('/validated').set('x-user', 'bob').expect(200, { ok: false });
    await server.http.get('/greeted').set('x-user', 'ada').expect(200, { to: 'ada' });
  });

  it('gives a check no request-scoped provider', async () => {
    expect((await server.post('/scoped', '{"name":"a"}')).status).toBe(500);
  });

  it('sends files, bytes and redirects past @Returns', async () => {
    await server.http.get('/file').expect(200, 'bytes');
    await server.http.get('/bytes').expect(200);
    await server.http.get('/moved').expect(302).expect('location', '/file');
  });

  it("shows a catch-all filter a guard's InputError, and the message of a bad row", async () => {
    expect((await server.http.get('/refused')).body.name).toBe('InputError');
    expect((await server.http.get('/row')).body.message).toContain('stored text');
  });
});

describe("a route's description", () => {
  class Price {
    @Field() netCost!: number;
  }
  @Controller()
  class Prices {
    @Get('above') @ApiOkResponse({ type: Range }) @Returns(Price) above() {}
    @Get('below') @Returns(Price) @ApiOkResponse({ type: Range }) below() {}
    @Get('own') @Returns(Price) @ApiOkResponse({ schema: { type: 'string' } }) own() {}
  }
  const appWith = async (options: StrictJsonModuleOptions) =>
    (await createApp('express', { imports: [StrictJsonModule.forRoot(options)], controllers: [Prices] })).app;
  const documentOf = (app: any): any => SwaggerModule.createDocument(app, new DocumentBuilder().build());

  it('is that of a bare @ApiOkResponse only above @Returns, and of one with a schema anywhere', async () => {
    const { paths } = documentOf(await appWith({}));
    const schemaOf = (path: string) => paths[path].get.responses[200].content['application/json'].schema;
    expect(['/above', '/below', '/own'].map(schemaOf)).toEqual([
      { $ref: '#/components/schemas/RangeOutput' },
      { $ref: '#/components/schemas/PriceOutput' },
      { type: 'string' },
    ]);
  });

  it('follows the later of two apps that share its controller', async () => {
    const first = await appWith({ naming: 'snake_case' });
    const keysOf = (app: unknown) => Object.keys(documentOf(app).components.schemas.PriceOutput.properties);
    expect(keysOf(first)).toEqual(['net_cost']);
    const second = await appWith({ naming: 'kebab-case' });
    expect([keysOf(first), keysOf(second)]).toEqual([['net-cost'], ['net-cost']]);
  });
});
