import {
  Body,
  Controller,
  Cookies,
  createParamDecorator,
  DefaultValuePipe,
  Get,
  Module,
  Param,
  Post,
  Query,
} from '@nestjs/common';
import { RouterModule } from '@nestjs/core';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { Validator } from '@seriousme/openapi-schema-validator';
import { Field, Optional, Rename, StrictUnknown, t } from 'strict-mapper';
import { HeaderParams, JsonBody, ParseAsPipe, StrictJsonModule, useStrictJson } from 'strict-mapper/nest';
import { PLATFORMS, startApp, startupOf, type Started } from '../../../support/apps.js';

class Line {
  @Field(t.int) unitCount!: number;
}
@StrictUnknown()
class Tracing {
  @Field() requestId!: string;
  @Field(t.int) @Rename('X-Retry-Count') @Optional(0) retries!: number;
}
class Ids {
  @Field(t.int) userId!: number;
}
const Tenant = createParamDecorator((_, context) => context.switchToHttp().getRequest().headers['x-tenant']);
const Whole = createParamDecorator((_, context) => context.switchToHttp().getRequest().body);

@Controller()
class Routes {
  @Get('things/:id') thing(@Param('id', new ParseAsPipe(t.objectId)) id: string) {
    return { id };
  }
  @Get('years') years(
    @Query('years', new ParseAsPipe([t.int])) years: number[],
    @Query('at', new ParseAsPipe(t.dateOnly, { optional: true })) at?: Date,
    @Query('page', new DefaultValuePipe(1), new ParseAsPipe(t.int)) page?: number,
  ) {
    return { years, at, page };
  }
  @Post('lines') lines(@Body('lines', new ParseAsPipe([Line])) lines: Line[]) {
    return { areInstances: lines.every((line) => line instanceof Line) };
  }
  @Post('list') list(@Body(new ParseAsPipe([Line])) lines: Line[]) {
    return lines;
  }
  @Get('cookie') cookie(
    @Cookies('n', new ParseAsPipe(t.int)) n: number,
    @Tenant(new ParseAsPipe(t.int, { optional: true })) tenant?: number,
  ) {
    return { n, tenant };
  }
  @Post('custom') custom(@Whole(new ParseAsPipe(Line)) line: Line) {
    return line;
  }
  @Get('headers') headers(@HeaderParams() { requestId, retries }: Tracing) {
    return [requestId, retries];
  }
  @Post('maybe') maybe(@JsonBody(Line, { optional: true }) line?: Line) {
    return { line: line ?? 'none' };
  }
  @Get('users/:userId') user(@Param() { userId }: Ids) {
    return [userId];
  }
  @Get('members/:user_id') member(@Param() { userId }: Ids) {
    return [userId];
  }
}

const ID = '507f1f77bcf86cd799439011';

describe.each(PLATFORMS)('in a sealed app on %s', (platform) => {
  let server: Started;
  let paths: any;
  const get = async (path: string, headers = {}) => (await server.http.get(path).set(headers)).body;
  const post = async (path: string, body: unknown) => (await server.post(path, JSON.stringify(body))).body;
  const metadata = {
    imports: [
      StrictJsonModule.forRoot({
        sealed: true,
        naming: 'snake_case',
        errorFormat: 'grouped',
        errorHttpStatusCode: 422,
      }),
    ],
    controllers: [Routes],
  };
  beforeAll(async () => {
    server = await startApp(platform, metadata);
    const document = JSON.parse(
      JSON.stringify(SwaggerModule.createDocument(server.app, new DocumentBuilder().build())),
    );
    expect(await new Validator().validate(structuredClone(document))).toEqual({ valid: true });
    ({ paths } = document);
  });

  describe('ParseAsPipe', () => {
    it("reads a route parameter, and fails in the app's format", async () => {
      expect(await get(`/things/${ID}`)).toEqual({ id: ID });
      expect(await get('/things/1')).toMatchObject({
        statusCode: 422,
        message: { id: [expect.any(String)] },
      });
    });

    it('reads a query value as a form, and needs it unless it is optional', async () => {
      expect(await get('/years?years=2020,2021&at=')).toEqual({ years: [2020, 2021], page: 1 });
      expect(await get('/years?years=1&at=2020-01-02&page=2')).toEqual({
        years: [1],
        at: '2020-01-02T00:00:00.000Z',
        page: 2,
      });
      expect([(await get('/years')).message, (await get('/years?years=1,x')).message]).toEqual([
        { years: ['years is required'] },
        { 'years.1': ['years[1] must be an integer, got "x"'] },
      ]);
    });

    it("reads a body as JSON, under the app's naming", async () => {
      expect([
        await post('/lines', { lines: [{ unit_count: 1 }] }),
        await post('/list', [{ unit_count: 1 }]),
      ]).toEqual([{ areInstances: true }, [{ unit_count: 1 }]]);
      expect((await post('/lines', { lines: [{ unit_count: '1', x: 1 }] })).issues).toMatchObject([
        { path: ['lines', 0, 'unit_count'] },
        { code: 'unknown_key' },
      ]);
    });

    it('reads cookies and what custom decorators give, coercing only text', async () => {
      expect(await get('/cookie', { cookie: 'n=2', 'x-tenant': '3' })).toEqual({ n: 2, tenant: 3 });
      const refused = [
        await get('/cookie', { cookie: 'n=x' }),
        await get('/cookie', { cookie: 'n=2', 'x-tenant': 'x' }),
        await post('/custom', { unit_count: '1' }),
      ];
      expect(refused.map(({ statusCode }) => statusCode)).toEqual([422, 422, 422]);
      expect(await post('/custom', { unit_count: 1 })).toEqual({ unit_count: 1 });
    });

    it('works in an app with nothing global', async () => {
      const { http } = await startApp(platform, { controllers: [Routes] });
      expect([(await http.get('/years?years=1')).body, (await http.get('/things/1')).status]).toEqual([
        { years: [1], page: 1 },
        400,
      ]);
    });

    it('is described to Swagger', () => {
      const byName = (path: string) =>
        Object.fromEntries(paths[path].get.parameters.map((each: any) => [each.name, each]));
      expect(paths['/things/{id}'].get.parameters).toMatchObject([
        { in: 'path', required: true, schema: { pattern: expect.any(String) } },
      ]);
      expect(byName('/years')).toEqual({
        years: {
          name: 'years',
          in: 'query',
          required: true,
          schema: { type: 'array', items: { type: 'integer' } },
        },
        at: { name: 'at', in: 'query', required: false, schema: { type: 'string', format: 'date' } },
        page: { name: 'page', in: 'query', required: false, schema: { type: 'integer' } },
      });
      expect(byName('/cookie')).toEqual({
        n: { name: 'n', in: 'cookie', required: true, schema: { type: 'integer' } },
      });
      expect(paths['/list'].post.requestBody.content['application/json'].schema).toEqual({
        type: 'array',
        items: { $ref: '#/components/schemas/Line' },
      });
    });
  });

  describe('@HeaderParams', () => {
    it('matches names in any case, and passes over the headers that it does not declare', async () => {
      expect([
        await get('/headers', { 'REQUEST-ID': 'a', 'x-retry-count': '2' }),
        await get('/headers', { 'Request-Id': 'a' }),
      ]).toEqual([
        ['a', 2],
        ['a', 0],
      ]);
    });

    it('names a header as the model spells it, in issues and in Swagger', async () => {
      expect(Object.keys((await get('/headers', { request_id: 'a', 'X-Retry-Count': 'x' })).message)).toEqual(
        ['request-id', 'X-Retry-Count'],
      );
      expect(paths['/headers'].get.parameters).toMatchObject([
        { name: 'request-id', in: 'header', required: true },
        { name: 'X-Retry-Count', in: 'header', required: false },
      ]);
    });
  });

  describe('an optional @JsonBody', () => {
    it('is undefined when none is sent, and checked when one is', async () => {
      const strict = await startApp(platform, metadata, useStrictJson);
      for (const each of [server, strict]) {
        expect((await each.post('/maybe', undefined)).body).toEqual({ line: 'none' });
        expect((await each.post('/maybe', '{"unit_count":1}')).body).toEqual({ line: { unit_count: 1 } });
        expect((await each.post('/maybe', '{}')).status).toBe(422);
      }
      // Fastify's own parser refuses an empty JSON body.
      expect((await (platform === 'express' ? server : strict).post('/maybe', '')).body).toEqual({
        line: 'none',
      });
    });

    it('is not required in Swagger', () => {
      expect([paths['/maybe'].post.requestBody.required, paths['/list'].post.requestBody.required]).toEqual([
        false,
        true,
      ]);
    });
  });

  describe('a model of route parameters', () => {
    it("is filled by property names or by the API's, and answers under the path's", async () => {
      expect([await get('/users/1'), await get('/members/1')]).toEqual([[1], [1]]);
      expect([(await get('/users/x')).issues[0].path, (await get('/members/x')).issues[0].path]).toEqual([
        ['userId'],
        ['user_id'],
      ]);
    });

    it("is described under the path's names", () => {
      expect([
        paths['/users/{userId}'].get.parameters,
        paths['/members/{user_id}'].get.parameters,
      ]).toMatchObject([[{ name: 'userId' }], [{ name: 'user_id' }]]);
    });
  });
});

describe('a required field of a model of route parameters', () => {
  @Controller('users')
  class Users {
    @Get(':id') one(@Param() ids: Ids) {
      return ids;
    }
  }
  @Module({ controllers: [Users] })
  class UsersModule {}
  const imports = [StrictJsonModule.forRoot(), UsersModule];

  it('stops the app if no parameter can fill it', async () => {
    expect((await startupOf({ imports })).faults).toEqual([
      'Users.one: Ids.userId is required, but the path has no :userId. Add it, or make the field @Optional().',
    ]);
  });

  it("may be filled by the global prefix or a module's path", async () => {
    expect((await startupOf({ imports }, (app) => app.setGlobalPrefix(':userId'))).faults).toEqual([]);
    const router = RouterModule.register([{ path: ':userId', module: UsersModule }]);
    expect((await startupOf({ imports: [...imports, router] })).faults).toEqual([]);
  });
});

it('names an option that ParseAsPipe does not have', () => {
  expect(() => new ParseAsPipe(t.int, { optinal: true } as object)).toThrow('no option "optinal"');
});
