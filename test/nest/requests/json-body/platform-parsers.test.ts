import { Body, Controller, Post, Req } from '@nestjs/common';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import express from 'express';
import { StrictJsonModule, Unchecked, useStrictJson } from 'strict-mapper/nest';
import { PLATFORMS, startApp } from '../../../support/apps.js';

@Controller()
@Unchecked()
class Routes {
  @Post('meta') meta(@Body('meta') meta: object) {
    return { keys: Object.keys(meta) };
  }
  @Post('webhook') webhook(@Req() request: any) {
    return { isBuffer: Buffer.isBuffer(request.body), raw: request.rawBody?.toString() };
  }
}
const metadata = { imports: [StrictJsonModule.forRoot()], controllers: [Routes] };
const sized = (size: number) => JSON.stringify({ meta: { text: 'x'.repeat(size) } });

describe('useStrictJson on Express', () => {
  it.each([
    ['enableCors comes after it', (app: any) => app.enableCors(), {}],
    ['CORS is an option of the app', () => undefined, { cors: true }],
  ])('gives a refusal the CORS header when %s', async (_, more, options) => {
    const { http } = await startApp(
      'express',
      metadata,
      (app) => (useStrictJson(app, { limit: 100 }), more(app)),
      options,
    );
    const send = async (body: string) => {
      const { status, headers } = await http.post('/meta').type('json').send(body);
      return [status, headers['access-control-allow-origin']];
    };
    expect([await send('{'), await send(sized(100)), await send(sized(1))]).toEqual([
      [400, '*'],
      [413, '*'],
      [201, '*'],
    ]);
  });

  it.each(['before', 'after'])(
    'leaves its bytes to a path whose express.raw was mounted %s it',
    async (order) => {
      const steps = [
        (app: any) => app.use('/webhook', express.raw({ type: 'application/json' })),
        useStrictJson,
      ];
      const { post } = await startApp('express', metadata, (app) => {
        for (const step of order === 'before' ? steps : steps.toReversed()) step(app);
      });
      expect((await post('/webhook', '{ not json')).body).toEqual({ isBuffer: true });
      expect((await post('/meta', '{ not json')).body.issues).toMatchObject([{ code: 'syntax' }]);
    },
  );

  it('warns of an express.json whose options it cannot take over', async () => {
    const { warned } = await startApp(
      'express',
      metadata,
      (app) => (useStrictJson(app), app.use(express.json({ limit: '1mb' }))),
    );
    expect(warned).toEqual([expect.stringContaining('useStrictJson(app, { limit })')]);
  });
});

describe.each(PLATFORMS)('useStrictJson on %s', (platform) => {
  const setLimit = (app: any) =>
    platform === 'express'
      ? app.useBodyParser('json', { limit: 2_000_000 })
      : app.useBodyParser('application/json', { bodyLimit: 2_000_000 });

  it.each(platform === 'express' ? ['after'] : ['before', 'after'])(
    'takes the limit of a useBodyParser that comes %s it',
    async (order) => {
      const { post, warned } = await startApp(platform, metadata, (app) => {
        for (const step of order === 'before' ? [setLimit, useStrictJson] : [useStrictJson, setLimit])
          step(app);
      });
      expect([
        (await post('/meta', sized(1_500_000))).status,
        (await post('/meta', sized(2_000_000))).status,
      ]).toEqual([201, 413]);
      expect([(await post('/meta', '{"a":1,"a":2}')).body.issues[0].code, warned]).toEqual([
        'duplicate_key',
        [],
      ]);
    },
  );

  it('keeps rawBody in an app that has turned off the parsers', async () => {
    const { post } = await startApp(platform, metadata, useStrictJson, { rawBody: true, bodyParser: false });
    expect((await post('/webhook', '{ "a": 1 }')).body.raw).toBe('{ "a": 1 }');
  });
});

describe("Fastify's guard of prototypes, under useStrictJson", () => {
  it.each([
    ['{"meta":{"__proto__":{"admin":true}}}', ['meta', '__proto__']],
    ['{"meta":[{"\\u005f_proto__":null}]}', ['meta', 0, '__proto__']],
    ['{"meta":{"constructor":{"prototype":{}}}}', ['meta', 'constructor']],
  ])('refuses %s', async (body, path) => {
    const { post } = await startApp('fastify', metadata, useStrictJson);
    expect(await post('/meta', body)).toMatchObject({ status: 400, body: { issues: [{ path, line: 1 }] } });
    expect((await post('/meta', '{"meta":{"constructor":"__proto__"}}')).body).toEqual({
      keys: ['constructor'],
    });
  });

  it.each([
    ['remove', ['a']],
    ['ignore', ['a', '__proto__']],
  ] as const)('follows the setting %s', async (onProtoPoisoning, keys) => {
    const { post } = await startApp(new FastifyAdapter({ onProtoPoisoning }), metadata, useStrictJson);
    expect((await post('/meta', '{"meta":{"a":1,"__proto__":{}}}')).body).toEqual({ keys });
  });
});
