import multipart from '@fastify/multipart';
import { Body, Controller, Cookies, Get, Param, Post, Query } from '@nestjs/common';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { Validator } from '@seriousme/openapi-schema-validator';
import { Field, Optional, t } from 'strict-mapper';
import {
  FormBody,
  HeaderParams,
  JsonBody,
  ParseAsPipe,
  StrictJsonModule,
  useStrictJson,
} from 'strict-mapper/nest';
import { PLATFORMS, startApp, type Platform, type Started } from '../../../support/apps.js';

class Line {
  @Field(t.decimal) price!: string;
}
class Scan {
  @Field() @Optional() title?: string;
  @Field(t.file({ maxBytes: 2_000_000 })) file!: File;
}
class Entry {
  @Field() @Optional() text?: string;
  @Field([String]) @Optional() tags?: string[];
  @Field() @Optional() line?: Line;
  @Field([Line]) @Optional() lines?: Line[];
  @Field(t.record(t.int)) @Optional() scores?: Record<string, number>;
  @Field(t.json) @Optional() extra?: any;
}
class Upload {
  @Field(t.file({ maxBytes: 9 })) @Optional() file?: File;
  @Field(t.bytes) @Optional() bytes?: Uint8Array;
  @Field([Scan]) @Optional() scans?: Scan[];
}
class Lists {
  @Field([String]) tagList!: string[];
  @Field() @Optional() note?: string;
}

const shown = (file?: File) => file && [file.name, file.type, file.size];

@Controller()
class Routes {
  @Post('form') form(@FormBody() entry: Entry) {
    return entry;
  }
  @Post('body') body(@Body() entry: Entry) {
    return entry;
  }
  @Post('optional') optional(@JsonBody({ optional: true }) entry?: Entry) {
    return { entry };
  }
  @Post('upload') upload(@FormBody() { file, bytes, scans }: Upload) {
    return {
      file: shown(file),
      bytes: bytes && [...bytes],
      scans: scans?.map((each) => [each.title, shown(each.file)]),
    };
  }
  @Get('query') query(@Query() entry: Entry) {
    return entry;
  }
  @Get('headers') headers(@HeaderParams() lists: Lists) {
    return lists;
  }
  @Get('one/:tags') one(@Param('tags', new ParseAsPipe([String])) tags: string[]) {
    return tags;
  }
  @Get('cookie') cookie(@Cookies('tags', new ParseAsPipe([String])) tags: string[]) {
    return tags;
  }
  @Get('all/:tagList/:note') all(@Param() lists: Lists) {
    return lists;
  }
}

const MULTIPART = { 'content-type': 'multipart/form-data; boundary=b' };
const URL_ENCODED = { 'content-type': 'application/x-www-form-urlencoded' };
const JSON_TYPE = 'application/json';
/** Each character of a part stands for one byte. */
const part = (name: string, content: string, type?: string, more = '') =>
  `--b\r\nContent-Disposition: form-data; name="${name}"${more}\r\n${type ? `Content-Type: ${type}\r\n` : ''}\r\n${content}\r\n`;

const start = (platform: Platform, options: object = {}, setUp?: (app: any) => unknown) =>
  startApp(platform, { imports: [StrictJsonModule.forRoot()], controllers: [Routes] }, async (app) => {
    useStrictJson(app);
    if (platform === 'fastify') await app.register(multipart, options);
    setUp?.(app);
  });

/** What the handler returned, or else the issues, or else the status. */
const outcome = ({ status, body }: { status: number; body: any }) =>
  status < 300 ? body : (body.issues?.map(({ code, path }: any) => `${code} ${path.join('.')}`) ?? status);
const send = async (app: Started, path: string, parts: string) =>
  outcome(await app.post(path, Buffer.from(`${parts}--b--\r\n`, 'latin1'), MULTIPART));

describe.each(PLATFORMS)('on %s', (platform) => {
  let app: Started;
  beforeAll(async () => {
    app = await start(platform);
  });
  const get = async (path: string, headers = {}) => {
    const response = await fetch(app.url + path, { headers });
    return outcome({ status: response.status, body: await response.json() });
  };
  const LONG = '0.12345678901234567890123';

  it.each([
    ['a long decimal', part('line', `{"price":${LONG}}`, JSON_TYPE), { line: { price: LONG } }],
    ['a repeated key', part('line', '{"price":1,"price":2}', JSON_TYPE), ['duplicate_key line.price']],
    ['bad JSON', part('extra', '[1,]', JSON_TYPE), ['syntax extra']],
    [
      'JSON as a Blob',
      part('line', '{"price":1.10}', JSON_TYPE, '; filename="blob"'),
      { line: { price: '1.10' } },
    ],
    ['a JSON list of strings', part('tags', '["a","b"]', JSON_TYPE), { tags: ['a', 'b'] }],
    ['JSON for t.json', part('extra', '{"a":[1]}', JSON_TYPE), { extra: { a: [1] } }],
    ['a JSON string', part('text', '"a"', JSON_TYPE), { text: 'a' }],
    ['other JSON for free text', part('text', '{"a": 1}', JSON_TYPE), { text: '{"a": 1}' }],
    ['bad UTF-8', part('text', 'caf\xe9'), ['encoding text']],
    ['bad UTF-8 in a name', part('scores[\xe9]', '1'), ['encoding scores[\ufffd]']],
    ['U+FFFD and U+FEFF that were sent', part('text', '\xef\xbb\xbf\xef\xbf\xbd'), { text: '\ufeff\ufffd' }],
    ['Shift_JIS', part('text', '\x93\xfa\x96\x7b', 'text/plain; charset=Shift_JIS'), { text: '日本' }],
    ['Windows-1252', part('text', '\x80', 'text/plain;charset="windows-1252"'), { text: '€' }],
    [
      'UTF-8 that is called ASCII',
      part('text', '\xc3\xa9', 'text/plain; charset=US-ASCII'),
      ['encoding text'],
    ],
    ['an unknown charset', part('text', '\x80', 'text/plain; charset=nope'), ['encoding text']],
    ['a _charset_ field', part('text', '\x80') + part('_charset_', 'windows-1252'), { text: '€' }],
    ['padding after a boundary', part('text', 'a').replace('--b', '--b \t'), { text: 'a' }],
    ['a preamble', `ignored\r\n${part('text', 'a')}`, { text: 'a' }],
    ['a folded header', '--b\r\ncontent-disposition:FORM-DATA;\r\n NAME=text\r\n\r\na\r\n', { text: 'a' }],
    ['text after a boundary', part('text', 'a').replace('--b', '--bx'), 400],
    ['text after the closing boundary', `--b--x\r\n${part('text', 'a')}`, 400],
    ['a part with no headers', '--b\r\n\r\na\r\n', 400],
    ['a part with no name', '--b\r\nContent-Disposition: form-data\r\n\r\na\r\n', 400],
    ['a part with two names', part('text', 'a', undefined, '; name="tags"'), 400],
    ['a bare line feed in the headers', part('te\nxt', 'a'), 400],
    [
      'a transfer encoding',
      part('text', 'a=3D', 'text/plain\r\nContent-Transfer-Encoding: quoted-printable'),
      400,
    ],
    ['a name of 60 kB', part('n'.repeat(60_000), ''), 413],
    ['1,001 parts', part('tags', 'a').repeat(1001), 413],
    ['over 1 MiB of text', part('tags', 'a'.repeat(600_000)).repeat(2), 413],
  ])('multipart with %s is read exactly or refused', async (_, parts, expected) => {
    expect([await send(app, '/form', parts), await send(app, '/body', parts)]).toEqual([expected, expected]);
  });

  it.each([
    [part('file', 'abc', 'image/png'), { file: ['', 'image/png', 3] }],
    [part('file', 'abc', 'text/plain'), { file: ['', 'text/plain', 3] }],
    [part('file', 'undefined'), ['invalid_type file']],
    [part('file', 'abcdefghij', 'image/png'), ['too_big file']],
    [part('file', '{}', JSON_TYPE, '; filename="C:\\a\\b.json"'), { file: ['b.json', JSON_TYPE, 2] }],
    [part('file', 'a', 'a/b', `; filename=e; filename*=utf-8''%C3%A9`), { file: ['é', 'a/b', 1] }],
    [part('file', 'a', 'a/b', '; filename="\xe9"'), ['encoding file']],
    [part('bytes', '\xff', 'image/png'), { bytes: [255] }],
    [part('bytes', '/w==', 'text/plain\r\nContent-Transfer-Encoding: base64'), { bytes: [255] }],
    [
      part('scans[0][title]', 'a', 'text/plain') + part('scans[0].file', 'abc', 'image/png'),
      { scans: [['a', ['', 'image/png', 3]]] },
    ],
  ])('a file is told from text in %j', async (parts, expected) => {
    expect(await send(app, '/upload', parts)).toEqual(expected);
  });

  it.each([
    ['text=caf%C3%A9+%EF%BF%BD', { text: 'café \ufffd' }],
    ['text=100%', { text: '100%' }],
    ['text=caf%25E9', { text: 'caf%E9' }],
    ['text=caf%E9', ['encoding text']],
    ['tags[]=a&tags[]=%FF', ['encoding tags[]']],
  ])('the escapes in %s are read exactly or refused', async (text, expected) => {
    expect([await get(`/query?${text}`), outcome(await app.post('/form', text, URL_ENCODED))]).toEqual([
      expected,
      expected,
    ]);
  });

  it('bad bytes and half-escaped text are refused in a URL-encoded body', async () => {
    for (const text of ['text=caf\xe9', 'text=100%%20more'])
      expect(outcome(await app.post('/form', Buffer.from(text, 'latin1'), URL_ENCODED))).toEqual([
        'encoding text',
      ]);
  });

  it('a bad escape does not matter under a key of the query that nothing reads', async () => {
    expect(await get('/query?text=a&campaign=%FF')).toEqual({ text: 'a' });
  });

  it('a query is never read in part', async () => {
    const query = (count: number) => get(`/query?${Array(count).fill('tags=a').join('&')}`);
    expect((await query(1000)).tags).toHaveLength(1000);
    expect(await query(1001)).toEqual(platform === 'express' ? 414 : { tags: Array(1001).fill('a') });
  });

  it('commas separate the strings of a list in a header, a cookie or a path, but not in a query', async () => {
    expect(await get('/headers', { 'tag-list': 'a,b , "c,d",', note: 'a,b' })).toEqual({
      tagList: ['a', 'b', '"c,d"'],
      note: 'a,b',
    });
    expect(await get('/cookie', { cookie: 'tags=a,b' })).toEqual(['a', 'b']);
    expect(await get('/one/a,b%2Cc')).toEqual(['a', 'b,c']);
    expect(await get('/all/a,b/c,d')).toEqual({ tagList: ['a', 'b'], note: 'c,d' });
    expect(await get('/query?tags=a,b')).toEqual({ tags: ['a,b'] });
  });

  it('a URL-encoded body is read as the OpenAPI document spells it', async () => {
    const document: any = SwaggerModule.createDocument(app.app, new DocumentBuilder().build());
    expect(await new Validator().validate(document)).toEqual({ valid: true });
    const schema = { $ref: '#/components/schemas/Entry' };
    const asJson = { contentType: JSON_TYPE };
    expect(document.paths['/form'].post.requestBody).toEqual({
      required: true,
      content: {
        [URL_ENCODED['content-type']]: {
          schema,
          encoding: { line: { style: 'deepObject', explode: true }, lines: asJson, scores: asJson },
        },
        'multipart/form-data': { schema },
      },
    });
    const form = new URLSearchParams({ 'line[price]': '1', lines: '[{"price":2}]', scores: '{"5":3}' });
    expect(outcome(await app.post('/form', String(form), URL_ENCODED))).toEqual({
      line: { price: '1' },
      lines: [{ price: '2' }],
      scores: { 5: 3 },
    });
  });
});

describe('a body that middleware has set before the content was read', () => {
  const setting = (body: object) =>
    start('express', {}, (app) =>
      app.use((request: any, _: unknown, next: () => void) => {
        request.body ??= { ...body };
        next();
      }),
    );

  it('does not stand in for the content if it is empty, as under body-parser 1', async () => {
    const app = await setting({});
    for (const path of ['/form', '/body'])
      expect(await send(app, path, part('text', 'a'))).toEqual({ text: 'a' });
    for (const path of ['/form', '/body', '/optional'])
      expect((await app.post(path, '{"text":"a"}', { 'content-type': 'text/plain' })).status).toBe(400);
    expect(outcome(await app.post('/optional', undefined))).toEqual({});
  });

  it('does not stand in for the content on Fastify either, where a hook sets it', async () => {
    const app = await start('fastify', {}, (app) =>
      app
        .getHttpAdapter()
        .getInstance()
        .addHook('preValidation', async (request: any) => void (request.body ??= {})),
    );
    for (const path of ['/form', '/body'])
      expect(await send(app, path, part('text', 'a'))).toEqual({ text: 'a' });
  });

  it("is put over the form's fields", async () => {
    const app = await setting({ text: 'ours' });
    expect(await send(app, '/form', part('text', 'theirs') + part('tags', 'a'))).toEqual({
      text: 'ours',
      tags: ['a'],
    });
  });
});

it("the options of Fastify's plugin hold, whether they are stricter or looser", async () => {
  const app = await start('fastify', {
    preservePath: true,
    limits: { fieldSize: 2_000_000, files: 1, fileSize: 2 },
  });
  const file = (name: string, content: string) => part(name, content, 'a/b', '; filename="a/b"');
  expect((await send(app, '/form', part('tags', 'a'.repeat(2_000_000)).repeat(2))).tags).toHaveLength(2);
  expect(await send(app, '/form', part('text', 'a'.repeat(2_000_001)))).toBe(413);
  expect(await send(app, '/upload', file('file', 'a'))).toEqual({ file: ['a/b', 'a/b', 1] });
  expect(await send(app, '/upload', file('file', 'a') + file('bytes', 'a'))).toBe(413);
  expect(await send(app, '/upload', file('bytes', 'abc'))).toBe(413);
});
