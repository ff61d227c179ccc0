import { gzipSync } from 'node:zlib';
import compress from '@fastify/compress';
import { Body, Controller, Post, Req, UseGuards, type CanActivate } from '@nestjs/common';
import { Field, Optional, t } from 'strict-mapper';
import { FormBody, JsonBody, StrictJsonModule, StrictJsonPipe, useStrictJson } from 'strict-mapper/nest';
import { createApp, PLATFORMS, startApp, type Started } from '../../../support/apps.js';

let stack = '';
const traced = t.codec(String, { decode: (text) => ((stack = new Error().stack!), text), encode: String });

class Entry {
  @Field(traced) name!: string;
  @Field(BigInt) @Optional() big?: bigint;
  @Field() @Optional() n?: number;
}
const renaming: CanActivate = {
  canActivate(context) {
    const { body } = context.switchToHttp().getRequest();
    body.name = `${body.name}, seen as ${typeof body.big}`;
    return true;
  },
};

@Controller()
class Routes {
  @Post('body') body(@Body() entry: Entry) {
    return entry;
  }
  @Post('declared') declared(@JsonBody({ compile: true }) entry: Entry) {
    return entry;
  }
  @Post('key') key(@Body('entry') entry: Entry) {
    return entry;
  }
  @Post('guarded') @UseGuards(renaming) guarded(@JsonBody() entry: Entry) {
    return entry;
  }
  @Post('raw') raw(@Req() request: any) {
    return { raw: request.rawBody?.toString(), body: request.body, keys: Object.keys(request.body ?? {}) };
  }
  @Post('form') form(@FormBody() entry: Entry) {
    return entry;
  }
}

describe.each(PLATFORMS)('useStrictJson on %s', (platform) => {
  let server: Started;
  beforeAll(async () => {
    const setUp = async (app: any) => {
      if (platform === 'fastify') await app.register(compress);
      useStrictJson(app, { limit: 5000 });
    };
    server = await startApp(
      platform,
      { imports: [StrictJsonModule.forRoot()], controllers: [Routes] },
      setUp,
      { rawBody: true },
    );
  });

  describe.each(['/body', '/declared'])('at %s', (path) => {
    it.each<[string, string | Uint8Array, object]>([
      ['a trailing comma', '{\n"name":"a",\n}', { code: 'syntax', line: 2, column: 11 }],
      [
        'a repeated key',
        '{"name":"a",\n"name":"b"}',
        { code: 'duplicate_key', path: ['name'], line: 2, column: 1 },
      ],
      [
        'an integer that would change',
        '{"name":"a","n":9007199254740993}',
        { code: 'precision_loss', line: 1, column: 17 },
      ],
      ['Windows-1252', Buffer.from('{"name":"é"}', 'latin1'), { code: 'encoding', line: 1, column: 10 }],
      ['a wrong type', '{\n "name": 1}', { code: 'invalid_type', line: 2, column: 10 }],
      ['null', 'null', { code: 'invalid_type' }],
      ['a string', '"text"', { code: 'invalid_type' }],
      ['nothing', '', { code: 'missing' }],
      ['__proto__', '{"name":"a","__proto__":{}}', { code: 'unknown_key', path: ['__proto__'] }],
      ['endless nesting', '['.repeat(4000), { code: 'limit' }],
    ])('gives our issue for %s', async (_, body, issue) => {
      expect(await server.post(path, body)).toMatchObject({
        status: 400,
        body: { statusCode: 400, issues: [issue] },
      });
    });

    it('keeps the digits of a big integer', async () => {
      expect((await server.post(path, '{"name":"a","big":12345678901234567890}')).body).toEqual({
        name: 'a',
        big: '12345678901234567890',
      });
    });
  });

  it('keeps digits and positions under one key of the body', async () => {
    expect((await server.post('/key', '{"entry":{"name":"a","big":12345678901234567890}}')).body.big).toBe(
      '12345678901234567890',
    );
    expect((await server.post('/key', '{"entry":\n{"name":1}}')).body.issues).toMatchObject([
      { path: ['entry', 'name'], line: 2, column: 9 },
    ]);
  });

  it('reads a declared body straight from its bytes', async () => {
    await server.post('/declared', '{"name":"a"}');
    expect(stack).toMatch(/at read\d+ \(eval/);
  });

  it('shows guards an ordinary body, and honours what they change', async () => {
    expect((await server.post('/guarded', '{"name":"a","big":12345678901234567890}')).body).toEqual({
      name: 'a, seen as number',
      big: '12345678901234567890',
    });
  });

  it('keeps rawBody, and gives any route the value that JSON.parse would', async () => {
    const text = '{ "a": [1.50, 1e2], "__proto__": 1 }';
    expect((await server.post('/raw', text)).body).toMatchObject({
      raw: text,
      body: { a: [1.5, 100] },
      keys: ['a', '__proto__'],
    });
  });

  it.each<[string, Uint8Array, Record<string, string>]>([
    [
      'a +json type',
      Buffer.from('{"name":"é€"}'),
      { 'content-type': 'application/merge-patch+json; charset=utf-8' },
    ],
    ['gzip', gzipSync('{"name":"é€"}'), { 'content-encoding': 'gzip' }],
    [
      'UTF-16',
      Buffer.from('{"name":"é€"}', 'utf16le'),
      { 'content-type': 'application/json; charset=utf-16le' },
    ],
    [
      'a declared legacy charset',
      Buffer.from('{"name":"\xe9\x80"}', 'latin1'),
      { 'content-type': 'application/json; charset=windows-1252' },
    ],
  ])('reads %s', async (_, body, headers) => {
    expect((await server.post('/declared', body, headers)).body).toEqual({ name: 'é€' });
  });

  it('holds the size limit, also after inflating, and refuses an unknown charset', async () => {
    const large = JSON.stringify({ name: 'x'.repeat(6000) });
    const answers = [
      await server.post('/body', large),
      await server.post('/body', gzipSync(large), { 'content-encoding': 'gzip' }),
      await server.post('/body', '{}', { 'content-type': 'application/json; charset=klingon' }),
    ];
    expect(answers.map(({ status }) => status)).toEqual([413, 413, 415]);
  });

  it('leaves forms to the platform', async () => {
    expect((await server.http.post('/form').type('form').send('name=a&n=1')).body).toEqual({
      name: 'a',
      n: 1,
    });
  });

  it('follows the options of a global pipe that is registered later', async () => {
    const { post } = await startApp(platform, { controllers: [Routes] }, (app) => {
      useStrictJson(app);
      app.useGlobalPipes(new StrictJsonPipe({ errorFormat: 'play', duplicateKeys: 'last' }));
    });
    expect((await post('/body', '{')).body).toEqual({
      status: 'KO',
      message: { obj: [{ msg: 'error.syntax', args: [] }] },
    });
    expect((await post('/body', '{"name":"a","name":"b"}')).body).toEqual({ name: 'b' });
  });
});

it('shows Express middleware the body, and refuses to sit behind another JSON parser', async () => {
  const seen: unknown[] = [];
  const { post } = await startApp('express', { controllers: [Routes] }, (app) => {
    useStrictJson(app);
    app.use((request: any, _: unknown, next: () => void) => (seen.push(request.body), next()));
  });
  await post('/declared', '{"name":"a"}');
  expect(seen).toEqual([{ name: 'a' }]);
  const { app } = await createApp('express', {});
  (app as any).useBodyParser('json');
  expect(() => useStrictJson(app)).toThrow('Another JSON parser');
});
