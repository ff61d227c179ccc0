import multipart from '@fastify/multipart';
import { Body, Controller, Get, Patch, Post } from '@nestjs/common';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import {
  applyPatch,
  createMapper,
  Field,
  Optional,
  Rename,
  ServerOnly,
  t,
  Views,
  WritableBy,
  type PatchOf,
} from 'strict-mapper';
import {
  FormBody,
  JsonBody,
  ParseAsPipe,
  QueryParams,
  Returns,
  StrictJsonInterceptor,
  StrictJsonModule,
  StrictJsonPipe,
  useStrictJson,
  type StrictJsonModuleOptions,
} from 'strict-mapper/nest';
import { PLATFORMS, startApp, startupOf, type Platform } from '../../../support/apps.js';

class Account {
  @Field() @Rename('full_name', { in: 'v2' }) @Rename('nm', { in: 'legacy' }) name!: string;
  @Field(t.int) @Optional(10) @WritableBy('admin') limit!: number;
  @Field() @Optional() @Views('admin') note?: string;
  @Field() @Optional() @ServerOnly() banned?: boolean;
}

class Grant {
  @Field() name!: string;
  @Field(t.int) @WritableBy('admin') limit!: number;
}

class Ping {
  @Field() name!: string;
}

const stored = () =>
  createMapper({ storage: true }).deserialize(Account, { name: 'Ada', limit: 500, note: 'n', banned: true });

@Controller()
class Accounts {
  @Post('body') body(@Body() account: Account) {
    return account;
  }
  @Post('json') json(@JsonBody() account: Account) {
    return account;
  }
  @Post('parsed') parsed(@Body(new ParseAsPipe(Account)) account: unknown) {
    return account;
  }
  @Post('form') form(@FormBody() account: Account) {
    return account;
  }
  @Get('query') query(@QueryParams() account: Account) {
    return account;
  }
  @Post('fixed') fixed(@JsonBody({ view: 'admin' }) account: Account) {
    return account;
  }
  @Post('never') never(@JsonBody({ view: [] }) account: Account) {
    return account;
  }
  @Post('own') own(@JsonBody({ view: (request) => request.headers['x-own'] }) account: Account) {
    return account;
  }
  @Post('grant') grant(@Body() grant: Grant) {
    return grant.name;
  }
  @Post('ping') ping(@Body() ping: Ping) {
    return ping.name;
  }
  @Patch() patch(@JsonBody(t.patch(Account)) changes: PatchOf<Account>) {
    return applyPatch(stored(), changes);
  }
  @Get('v1') @Returns(Account) v1() {
    return stored();
  }
  @Post('v2') @Returns(Account, { representation: 'v2' }) addV2(
    @JsonBody({ representation: 'v2' }) account: Account,
  ) {
    return account;
  }
  @Post('legacy') legacy(@JsonBody({ representation: 'legacy' }) account: Account) {
    return account;
  }
  @Get('v2') @Returns(Account, { representation: 'v2' }) v2() {
    return stored();
  }
}

const byHeader = (request: any) => request.headers['x-role'] ?? null;
const start = (platform: Platform, options: StrictJsonModuleOptions, setUp?: (app: any) => unknown) =>
  startApp(platform, { imports: [StrictJsonModule.forRoot(options)], controllers: [Accounts] }, setUp);
const BODY = { name: 'Ada', limit: 99 };

describe.each(PLATFORMS)('@WritableBy on %s', (platform) => {
  it.each([
    ['the platform', undefined],
    ['useStrictJson', useStrictJson],
  ])("is read under the module's view, with JSON parsed by %s", async (_, setUp) => {
    const { http } = await start(platform, { view: byHeader }, setUp);
    for (const path of ['/body', '/json', '/parsed']) {
      // In turn, so that nothing of one request's view can stay for the next.
      await http.post(path).set('x-role', 'admin').send(BODY).expect(201, BODY);
      const refused = await http.post(path).set('x-role', 'user').send(BODY).expect(400);
      expect(refused.body.message).toEqual(['limit is read-only']);
      await http.post(path).send({ name: 'Ada' }).expect(201, { name: 'Ada', limit: 10 });
    }
  });

  it('holds in forms and queries', async () => {
    const setUp = (app: any) => platform === 'fastify' && app.register(multipart);
    const { http } = await start(platform, { view: byHeader }, setUp);
    for (const [role, status] of [
      ['admin', 201],
      ['user', 400],
    ] as const) {
      await http.post('/form').set('x-role', role).type('form').send(BODY).expect(status);
      await http.post('/body').set('x-role', role).type('form').send(BODY).expect(status);
      await http.post('/form').set('x-role', role).field('name', 'Ada').field('limit', '99').expect(status);
    }
    await http.get('/query').query(BODY).set('x-role', 'admin').expect(200, BODY);
    await http.get('/query').query(BODY).expect(200, { name: 'Ada', limit: 10 });
  });

  it("gives way to a parameter decorator's view", async () => {
    const { http } = await start(platform, { view: byHeader });
    await http.post('/fixed').send(BODY).expect(201, BODY);
    await http.post('/never').set('x-role', 'admin').send(BODY).expect(400);
    await http.post('/own').set('x-own', 'admin').send(BODY).expect(201);
    await http.post('/own').set('x-role', 'admin').send(BODY).expect(400);
  });

  it('lets only an admin wipe the field with null', async () => {
    const { http } = await start(platform, { view: byHeader });
    await http.patch('/').send({ limit: null }).expect(400);
    await http.patch('/').send({ name: 'Bo' }).expect(200, { name: 'Bo', limit: 500 });
    await http
      .patch('/')
      .set('x-role', 'admin')
      .send({ limit: null })
      .expect(200, { name: 'Ada', limit: 10, note: 'n' });
  });

  it('takes a fixed view, and that of the interceptor beside a pipe', async () => {
    await (await start(platform, { view: 'admin' })).http.post('/body').send(BODY).expect(201);
    const { http } = await startApp(platform, { controllers: [Accounts] }, (app) =>
      app
        .useGlobalPipes(new StrictJsonPipe())
        .useGlobalInterceptors(new StrictJsonInterceptor({ view: byHeader })),
    );
    await http.post('/body').set('x-role', 'admin').send(BODY).expect(201);
    await http.post('/body').send(BODY).expect(400);
  });

  it('asks the view function only for a type that needs it', async () => {
    const { http } = await start(platform, { view: (request) => request.user.role });
    await http.post('/ping').send({ name: 'a' }).expect(201);
    await http.post('/grant').send({ name: 'a' }).expect(500);
  });

  it.each([null, undefined, [null], [undefined]])(
    'takes %j from a view function for no view',
    async (picked) => {
      const { http } = await start(platform, { view: () => picked as never });
      await http.get('/v1').expect(200, { name: 'Ada', limit: 500 });
    },
  );

  it('writes a route in its own representation, still with no server-only field', async () => {
    const { http } = await start(platform, { view: byHeader });
    await http.get('/v2').set('x-role', 'admin').expect(200, { full_name: 'Ada', limit: 500, note: 'n' });
    await http.get('/v1').expect(200, { name: 'Ada', limit: 500 });
  });
});

describe('OpenAPI', () => {
  async function described(options: StrictJsonModuleOptions) {
    const { app } = await start('express', options);
    const document: any = SwaggerModule.createDocument(app, new DocumentBuilder().build());
    const resolved = ({ content }: any) => {
      const name = content['application/json'].schema.$ref.split('/').at(-1);
      const { properties, required } = document.components.schemas[name];
      return { name, keys: Object.keys(properties), required };
    };
    return {
      document,
      body: (path: string) => resolved(document.paths[path].post.requestBody),
      response: (path: string) => resolved(document.paths[path].get.responses[200]),
    };
  }

  it('lists a field where the view of the body may write it', async () => {
    const { body, document } = await described({});
    expect(body('/body')).toMatchObject({ name: 'Account', keys: ['name', 'note'] });
    expect(body('/fixed')).toMatchObject({ name: 'AccountAdmin', keys: ['name', 'limit', 'note'] });
    expect(JSON.stringify(document)).not.toContain('banned');
  });

  it('lists it as optional where a function picks the view', async () => {
    const { body, document } = await described({ view: byHeader });
    expect(body('/grant')).toEqual({ name: 'Grant', keys: ['name', 'limit'], required: ['name'] });
    expect(body('/never').keys).toEqual(['name', 'note']);
    expect(document.paths['/query'].get.parameters.map(({ name }: any) => name)).toContain('limit');
  });

  it('names a body after a representation that a @Returns has, and after no other', async () => {
    const { body } = await described({});
    expect(body('/v2')).toMatchObject({ name: 'AccountV2', keys: ['full_name', 'note'] });
    expect(body('/legacy').keys).toEqual(['nm', 'note']);
    expect(body('/legacy').name).toMatch(/^Account\d$/);
  });

  it('has a schema for each representation, which fillDefaults makes stricter', async () => {
    const { response } = await described({ fillDefaults: true });
    expect(response('/v1')).toEqual({
      name: 'AccountOutput',
      keys: ['name', 'limit'],
      required: ['name', 'limit'],
    });
    expect(response('/v2')).toMatchObject({ name: 'AccountV2Output', keys: ['full_name', 'limit'] });
  });
});

it("the module refuses to take the client's side, which would send write-only fields", async () => {
  const starting = async () =>
    startupOf({ imports: [StrictJsonModule.forRoot({ side: 'client' } as never)] });
  await expect(starting()).rejects.toThrow('The option "side"');
});
