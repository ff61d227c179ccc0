import multipart from '@fastify/multipart';
import {
  Body,
  Controller,
  Get,
  Param,
  Post,
  Query,
  Req,
  UploadedFiles,
  UseGuards,
  UseInterceptors,
} from '@nestjs/common';
import { AnyFilesInterceptor } from '@nestjs/platform-express';
import { Field, Optional, t, WriteOnly } from 'strict-mapper';
import { HeaderParams, ParseAsPipe, StrictJsonModule, useStrictJson } from 'strict-mapper/nest';
import { PLATFORMS, startApp, type Platform, type Started } from '../../../support/apps.js';

class Meta {
  @Field(t.int) @Optional() n?: number;
  @Field() @Optional() s?: string;
  @Field(BigInt) @Optional() id?: bigint;
  @Field(t.int) @Optional() @WriteOnly() pin?: number;
}
class Attachment {
  @Field() label!: string;
  @Field(t.file({ maxBytes: 9 })) file!: File;
}
class Entry extends Meta {
  @Field() @Optional() ok?: boolean;
  @Field([String]) @Optional() tags?: string[];
  @Field() @Optional() meta?: Meta;
  @Field([Meta]) @Optional() items?: Meta[];
  @Field(t.record(String)) @Optional() dict?: Record<string, string>;
}
class Upload extends Entry {
  @Field(t.file({ maxBytes: 2_000_000 })) @Optional() doc?: File;
  @Field([Attachment]) @Optional() atts?: Attachment[];
  @Field(t.bytes) @Optional() raw?: Uint8Array;
}
class Prices {
  @Field([t.decimal]) prices!: string[];
}

const shown = ({ doc, atts, raw, meta, s }: Upload) => ({
  ...{ doc: doc?.size, raw: raw && [...raw], meta, s },
  atts: atts?.map(({ label, file }) => [label, file.size]),
});
const texts = () => new ParseAsPipe([String]);
const setsMeta = {
  canActivate: (context: any) => Boolean((context.getArgByIndex(0).body.meta = { s: 'ours' })),
};

@Controller()
class Routes {
  @Post('entry') entry(@Body() entry: Entry) {
    return entry;
  }
  @Post('guarded') @UseGuards(setsMeta) guarded(@Body() entry: Entry) {
    return entry;
  }
  @Post('upload') upload(@Body() upload: Upload) {
    return shown(upload);
  }
  @Post('key') key(@Body('s') s: string, @Body('n') n: number) {
    return { s, n };
  }
  @Post('model') model(@Req() _: unknown, @Body('s') s: string, @Body('meta') meta: Meta) {
    return { s, meta };
  }
  @Get('query') query(@Query() entry: Entry) {
    return entry;
  }
  @Get('part') part(@Query('meta') meta: Meta) {
    return { meta };
  }
  @Get('two/:a/:b') two(@Param('a', texts()) a: string[], @Param('b', texts()) b: string[]) {
    return [a, b];
  }
  @Get('pair/:a-:b') pair(@Param('a', texts()) a: string[]) {
    return a;
  }
  @Get('ext/:a.json') ext(@Param('a', texts()) a: string[]) {
    return a;
  }
  @Get('prices/:prices') prices(@Param() { prices }: Prices) {
    return prices;
  }
  @Get('ints/:a') ints(@Param('a', new ParseAsPipe([t.int])) a: number[]) {
    return a;
  }
  @Get('header') header(@HeaderParams() { prices }: Prices) {
    return prices;
  }
}

const JSON_TYPE = 'application/json';
const BLOB = '; filename="blob"';
/** Each character of a part stands for one byte. */
const part = (name: string, content: string, type?: string, more = '') =>
  `--b\r\nContent-Disposition: form-data; name="${name}"${more}\r\n${type ? `Content-Type: ${type}\r\n` : ''}\r\n${content}\r\n`;
const file = (name: string, content: string) => part(name, content, 'a/b', BLOB);

/** What the handler returned, or else the issues, or else the message. */
const outcome = ({ status, body }: { status: number; body: any }) =>
  status < 300
    ? body
    : (body.issues?.map(({ code, path }: any) => `${code} ${path.join('.')}`) ??
      `${status} ${body.reason ?? body.message}`);
const postParts = (app: Started, path: string, parts: string) =>
  app.post(path, Buffer.from(`${parts}--b--\r\n`, 'latin1'), {
    'content-type': 'multipart/form-data; boundary=b',
  });
const send = async (app: Started, path: string, parts: string) => outcome(await postParts(app, path, parts));
const postText = (app: Started, path: string, text: string, more = '') =>
  app.post(path, Buffer.from(text, 'latin1'), { 'content-type': `application/x-www-form-urlencoded${more}` });
async function get({ url }: Started, path: string, headers = {}) {
  const response = await fetch(url + path, { headers });
  return outcome({ status: response.status, body: await response.json() });
}

const metadata = (controller: new () => object = Routes) => ({
  imports: [StrictJsonModule.forRoot()],
  controllers: [controller],
});
const start = (platform: Platform, options: object = {}) =>
  startApp(platform, metadata(), async (app) => {
    useStrictJson(app);
    if (platform === 'fastify') await app.register(multipart, options);
    else app.set('query parser', 'extended');
  });

describe.each(PLATFORMS)('on %s', (platform) => {
  let app: Started;
  beforeAll(async () => {
    app = await start(platform);
  });

  it('single keys are read from multipart', async () => {
    expect(await send(app, '/key', part('s', 'a') + part('n', '1'))).toEqual({ s: 'a', n: 1 });
    expect(await send(app, '/key', part('n', 'x'))).toEqual(['invalid_type n']);
    expect(await send(app, '/model', part('s', 'a') + part('meta[n]', '1'))).toEqual({
      s: 'a',
      meta: { n: 1 },
    });
  });

  it.each([
    ['/two/a,b/a%2Cb', [['a', 'b'], ['a,b']]],
    ['/two/a%2Cb/a,b', [['a,b'], ['a', 'b']]],
    ['/ext/a%2Cb,%C3%A9.json', ['a,b', 'é']],
    ['/pair/a%2Cb,c-d', ['a,b', 'c']],
    ['/pair/a,b-a%2Cb', '400 The path does not show which commas separate the items of a.'],
    ['/prices/10,20', ['10', '20']],
    ['/prices/10%2C20', ['invalid_type prices.0']],
    ['/prices/1,000', ['invalid_type prices.0']],
    ['/ints/1%2C2', [1, 2]],
    ['/ints/[1,2]', [1, 2]],
  ])('the list in %s is split as it was sent, or refused', async (path, expected) => {
    expect(await get(app, path)).toEqual(expected);
  });

  it('a comma separates decimals in a header', async () => {
    expect(await get(app, '/header', { prices: '10,20' })).toEqual(['10', '20']);
  });

  it.each([
    ['items[0].n=1&items[0].s=a+%C3%A9', { items: [{ n: 1, s: 'a é' }] }],
    ['meta[n]=1&meta.s=x', { meta: { n: 1, s: 'x' } }],
    ['s=a[0]=b', { s: 'a[0]=b' }],
    ['tags[0].x=a', ['invalid_type tags.0']],
    ['dict%5Ba%5D.b=c', ['invalid_type dict.a']],
    ['dict[__proto__]=x', JSON.parse('{"dict":{"__proto__":"x"}}')],
    ['_charset_=UTF-8&s=a', { s: 'a' }],
  ])('all of each key counts in %s', async (text, expected) => {
    expect([outcome(await postText(app, '/entry', text)), await get(app, `/query?${text}`)]).toEqual([
      expected,
      expected,
    ]);
  });

  it('a key is not cut short for a single argument, nor where text follows its bracket', async () => {
    expect(await get(app, '/part?meta[n]=1&meta.s=x')).toEqual({ meta: { n: 1, s: 'x' } });
    expect(outcome(await postText(app, '/model', 'meta[n].x=1'))).toEqual(['invalid_type meta.n']);
    expect(outcome(await postText(app, '/entry', 'meta[n]junk=1'))).toEqual(['unknown_key meta[n]junk']);
  });

  it('such a key does not undo what a guard has set', async () => {
    expect((await postText(app, '/guarded', 'meta[n]=1&meta.s=theirs')).status).toBe(400);
  });

  it('a URL-encoded body is read in its charset, or refused', async () => {
    const LATIN = '; charset=ISO-8859-1';
    expect(outcome(await postText(app, '/entry', 's=%E9\xe9%C3%A9&items[0].s=%E9', LATIN))).toEqual({
      s: 'ééÃ©',
      items: [{ s: 'é' }],
    });
    expect((await postText(app, '/entry', 's=%C3%A9', '; charset=koi8-r')).status).toBe(
      platform === 'express' ? 415 : 400,
    );
    expect(outcome(await postText(app, '/entry', '_charset_=koi8-r&s=%C3%A9'))).toEqual([
      'unknown_key _charset_',
    ]);
    expect((await postText(app, '/entry', 's=50%+off%21')).body.message).toEqual([
      's has a % that starts no escape; write it as %25',
    ]);
  });

  it.each([
    ['utf-16', 'feff00680069', 'hi'],
    ['utf-16', 'fffe68006900', 'hi'],
    ['utf-16be', '00680069', 'hi'],
    ['utf-16', '00680069', undefined],
    ['utf-16le', 'feff0068', undefined],
    ['euc-kr', 'b0a2', '각'],
    ['gbk', 'd6d0', '中'],
    ['gbk', 'd6d0ff', undefined],
    ['cp437', '6869', 'hi'],
    ['utf-7', '2b414f6b2d', undefined],
    ['ibm037', '4b', undefined],
  ])('text in %s of the bytes %s is %s', async (charset, hex, s) => {
    const sent = part('s', Buffer.from(hex, 'hex').toString('latin1'), `text/plain; charset=${charset}`);
    expect(await send(app, '/entry', sent)).toEqual(s ? { s } : ['encoding s']);
  });

  it.each([
    ['euc-kr', '\x8c\x63', '똠'],
    ['big5', '\x88\x62', '\xca\u0304'],
    ['shift_jis', '\x7f', '\x7f'],
  ])(
    'text in %s that only some versions of Node can decode is exact or refused',
    async (charset, bytes, s) => {
      expect([{ s }, ['encoding s']]).toContainEqual(
        await send(app, '/entry', part('s', bytes, `text/plain; charset=${charset}`)),
      );
    },
  );

  it.each([
    ['s', 'hello', ['syntax s']],
    ['s', '12', ['invalid_type s']],
    ['n', '1', { n: 1 }],
    ['n', '"1"', ['invalid_type n']],
    ['ok', 'true', { ok: true }],
    ['ok', '1', ['invalid_type ok']],
    ['id', '12345678901234567890', { id: '12345678901234567890' }],
    ['items[0][n]', '"1"', ['invalid_type items.0.n']],
    ['meta', '"{}"', ['invalid_type meta']],
  ])("a JSON part for %s with %s follows JSON's rules", async (name, text, expected) => {
    expect(await send(app, '/entry', part(name, text, JSON_TYPE))).toEqual(expected);
  });

  it.each([
    ['/entry', 'pin', 'Zecret'],
    ['/entry', 'meta[pin]', '"Zecret"'],
    ['/model', 'meta', '{"pin":Zecret}'],
  ])('%s shows nothing of a secret in the JSON part %s', async (path, name, text) => {
    const { status, body } = await postParts(app, path, part(name, text, JSON_TYPE));
    expect([status, JSON.stringify(body).includes('Z')]).toEqual([400, false]);
  });

  it('a file has its own limit whatever other fields there are, and a 413 names the limit', async () => {
    const content = 'a'.repeat(1_500_000);
    expect(await send(app, '/upload', file('doc', content))).toEqual({ doc: 1_500_000 });
    expect(await send(app, '/upload', part('s', content))).toBe('413 "s" may have at most 1048576 bytes');
    expect(await send(app, '/upload', file('raw', content))).toMatch(/^413 .* at most 1048576 bytes/);
    expect(await send(app, '/entry', part('tags', 'a').repeat(1001))).toBe(
      '413 it may have at most 1000 parts',
    );
  });
});

it('a key that Express has cut short is refused if only rawBody has kept the bytes', async () => {
  const app = await startApp('express', metadata(), undefined, { rawBody: true });
  expect(outcome(await postText(app, '/entry', 'tags[0].x=a'))).toEqual(['unknown_key tags']);
  expect(outcome(await postText(app, '/entry', 'tags[0]=a&meta.n=1'))).toEqual({
    tags: ['a'],
    meta: { n: 1 },
  });
});

it("the files that multer has taken reach the model's fields, unless an argument takes them", async () => {
  @Controller()
  @UseInterceptors(AnyFilesInterceptor())
  class Intercepted {
    @Post('upload') upload(@Body() upload: Upload) {
      return shown(upload);
    }
    @Post('apart') apart(@Body() upload: Upload, @UploadedFiles() files: unknown[]) {
      return [shown(upload), files.length];
    }
    @Post('request') request(@Body() upload: Upload, @Req() { files }: any) {
      return [shown(upload), files.length];
    }
  }
  const app = await startApp('express', metadata(Intercepted));
  const atts =
    part('atts[1][label]', 'b') +
    part('atts[0][label]', 'a') +
    file('atts[0][file]', 'x') +
    file('atts[1].file', 'xy');
  expect(await send(app, '/upload', atts)).toEqual({
    atts: [
      ['a', 1],
      ['b', 2],
    ],
  });
  const others = part('meta', '{"n":1}', JSON_TYPE, BLOB) + file('raw', '\xff');
  expect(await send(app, '/upload', others)).toEqual({ meta: { n: 1 }, raw: [255] });
  expect(await send(app, '/upload', part('meta', '{"n":1,"n":2}', JSON_TYPE, BLOB))).toEqual([
    'duplicate_key meta.n',
  ]);
  expect(await send(app, '/upload', file('s', 'a'))).toEqual(['invalid_type s']);
  expect(await send(app, '/apart', others)).toEqual([{}, 2]);
  expect(await send(app, '/request', file('s', 'a'))).toEqual([{}, 1]);
});

describe("Fastify's attachFieldsToBody", () => {
  const limited = { throwFileSizeLimit: false, limits: { fieldSize: 4, fileSize: 4 } };

  it("keeps JSON's rules", async () => {
    const app = await start('fastify', { attachFieldsToBody: true });
    const meta = (text: string, type = JSON_TYPE, more = '') =>
      send(app, '/entry', part('meta', text, type, more));
    expect(await meta('{"n":1}')).toEqual({ meta: { n: 1 } });
    expect(await meta('{"n":"1"}')).toEqual(['invalid_type meta.n']);
    expect(await meta('{"id":12345678901234567890}')).toEqual(['precision_loss meta.id']);
    expect(await meta('{"id":12345678901234567890}', JSON_TYPE, BLOB)).toEqual({
      meta: { id: '12345678901234567890' },
    });
    expect(await meta('{"n":1,"n":2}', 'application/ld+json')).toEqual(['duplicate_key meta.n']);
  });

  it.each([true, 'keyValues'])('as %s gives no part that it has cut', async (attachFieldsToBody) => {
    const app = await start('fastify', { attachFieldsToBody, ...limited });
    expect(await send(app, '/upload', part('s', 'abc') + file('raw', 'a'))).toEqual({ s: 'abc', raw: [97] });
    expect(await send(app, '/upload', part('s', 'abcde'))).toMatch(/^413 .*"s"/);
    expect(await send(app, '/upload', file('raw', 'abcde'))).toMatch(/^413 .*"raw"/);
  });
});
