import { mkdtemp, rm } from 'node:fs/promises';
import { request } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import multipart from '@fastify/multipart';
import { Body, Controller, Post, UploadedFile, UseInterceptors } from '@nestjs/common';
import * as express from '@nestjs/platform-express';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { Field, MinLength, Optional, t } from 'strict-mapper';
import { FormBody, ParseAsPipe, StrictJsonModule } from 'strict-mapper/nest';
import { PLATFORMS, startApp, type Started } from '../../../support/apps.js';

const MB = 1024 * 1024;
const Image = t.file({ maxBytes: 2 * MB, types: ['image/*'] });

class Upload {
  @Field(Image) photo!: File;
  @Field() @MinLength(2) title!: string;
  @Field([t.file({ maxBytes: 4 })]) @Optional() notes?: File[];
}
class Loose {
  @Field() any!: File;
}

const summary = async (file: File) => [file.name, file.type, (await file.arrayBuffer()).byteLength];

@Controller()
class Routes {
  @Post('body') async body(@Body() { photo, notes = [] }: Upload) {
    return [await summary(photo), ...(await Promise.all(notes.map((note) => note.text())))];
  }
  @Post('form') form(@FormBody() { photo }: Upload) {
    return summary(photo);
  }
  @Post('key') async key(@Body('photo', new ParseAsPipe(Image)) photo: File, @Body('title') title: string) {
    return [...(await summary(photo)), title];
  }
  @Post('loose') loose(@FormBody() { any }: Loose) {
    return summary(any);
  }
}

const image = (size: number, type = 'image/png') => new File([new Uint8Array(size)], 'été.png', { type });

async function send({ url }: Started, path: string, ...entries: [string, string | File][]) {
  const body = new FormData();
  for (const [key, value] of entries) body.append(key, value);
  const response = await fetch(url + path, { method: 'POST', body });
  const json: any = await response.json();
  return [response.status, json.message ?? json];
}

const HEAD =
  '--b\r\nContent-Disposition: form-data; name="photo"; filename="a.png"\r\nContent-Type: image/png\r\n\r\n';
const TYPE = { 'content-type': 'multipart/form-data; boundary=b' };

describe.each(PLATFORMS)('uploads on %s', (platform) => {
  let app: Started;
  beforeAll(async () => {
    const setUp = (each: any) => platform === 'fastify' && each.register(multipart);
    app = await startApp(platform, { imports: [StrictJsonModule.forRoot()], controllers: [Routes] }, setUp);
  });

  it("come as files, up to their own limit and past the platform's", async () => {
    const entries: [string, string | File][] = [
      ['photo', image(2 * MB)],
      ['title', 'ok'],
    ];
    const photo = ['été.png', 'image/png', 2 * MB];
    expect(
      await send(app, '/body', ...entries, ['notes', new File(['a'], 'a')], ['notes', new File(['b'], 'b')]),
    ).toEqual([201, [photo, 'a', 'b']]);
    expect(await send(app, '/form', ...entries)).toEqual([201, photo]);
    expect(await send(app, '/key', ...entries)).toEqual([201, [...photo, 'ok']]);
  });

  it("are refused with an issue, beside the other fields' issues", async () => {
    expect(
      await send(
        app,
        '/body',
        ['photo', image(2 * MB + 1)],
        ['title', 'x'],
        ['notes', image(5)],
        ['other', image(1)],
      ),
    ).toEqual([
      400,
      [
        'photo must have at most 2097152 bytes',
        'title must have at least 2 characters, got 1',
        'notes[0] must have at most 4 bytes',
        'other is not a known key (allowed: "photo", "title", "notes")',
      ],
    ]);
    expect(await send(app, '/form', ['photo', image(9, 'text/html')])).toEqual([
      400,
      ['photo must be "image/*", got "text/html"', 'title is required'],
    ]);
    expect(await send(app, '/form', ['photo', new File([], '')], ['title', 'ok'])).toEqual([
      400,
      ['photo is required'],
    ]);
  });

  it('are answered before a far too large one has ended', async () => {
    const sending = request(`${app.url}/form`, { method: 'POST', headers: TYPE });
    sending.write(HEAD);
    sending.write(new Uint8Array(4 * MB));
    const response: any = await new Promise((resolve, reject) =>
      sending.on('response', resolve).on('error', reject),
    );
    const text = Buffer.concat(await response.toArray()).toString();
    sending.destroy();
    expect([response.statusCode, JSON.parse(text).message]).toEqual([
      400,
      ['photo must have at most 2097152 bytes'],
    ]);
  });

  it("have the platform's limit where they declare none", async () => {
    expect(await send(app, '/loose', ['any', image(9)])).toEqual([201, ['été.png', 'image/png', 9]]);
    expect(await send(app, '/loose', ['any', image(MB + 1)])).toEqual([413, 'The form is too large.']);
  });

  it('get 400 for a body that is cut short or has no boundary, and the app goes on after a client has gone', async () => {
    const cut = await app.post('/form', `${HEAD}abc`, TYPE);
    const unbounded = await app.post('/form', HEAD, { 'content-type': 'multipart/form-data' });
    expect([cut.status, unbounded.status]).toEqual([400, 400]);
    const leaving = request(`${app.url}/form`, { method: 'POST', headers: TYPE }).on(
      'error',
      () => undefined,
    );
    await new Promise((resolve) => leaving.write(`${HEAD}abc`, resolve));
    leaving.destroy();
    expect((await send(app, '/form', ['photo', image(1)], ['title', 'ok']))[0]).toBe(201);
  });
});

describe("uploads that Nest's own interceptors have read", () => {
  const folder = mkdtemp(join(tmpdir(), 'uploads-'));
  afterAll(async () => rm(await folder, { recursive: true }));
  class Caption {
    @Field() title!: string;
  }

  it('are files too, from memory and from disk, and are described', async () => {
    const dest = await folder;
    @Controller()
    class Intercepted {
      @Post('memory') @UseInterceptors(express.FileInterceptor('photo')) memory(@Body() { photo }: Upload) {
        return summary(photo);
      }
      @Post('disk') @UseInterceptors(express.AnyFilesInterceptor({ dest })) disk(
        @FormBody() { photo }: Upload,
      ) {
        return summary(photo);
      }
      @Post('apart') @UseInterceptors(express.FileInterceptor('photo')) apart(
        @UploadedFile(new ParseAsPipe(Image)) photo: File,
        @Body() _: Caption,
      ) {
        return summary(photo);
      }
    }
    const app = await startApp('express', {
      imports: [StrictJsonModule.forRoot()],
      controllers: [Intercepted],
    });
    for (const path of ['/memory', '/disk', '/apart']) {
      expect(await send(app, path, ['photo', image(9)], ['title', 'ok'])).toEqual([
        201,
        ['été.png', 'image/png', 9],
      ]);
      expect((await send(app, path, ['photo', image(9, 'text/html')], ['title', 'ok']))[0]).toBe(400);
    }
    const { paths }: any = SwaggerModule.createDocument(app.app, new DocumentBuilder().build());
    expect(paths['/apart'].post.requestBody.content['multipart/form-data'].schema).toMatchObject({
      properties: { title: { type: 'string' }, photo: { type: 'string', format: 'binary' } },
      required: ['title', 'photo'],
    });
  });

  it('are files where Fastify has attached them to the body', async () => {
    const setUp = (each: any) => each.register(multipart, { attachFieldsToBody: true });
    const app = await startApp(
      'fastify',
      { imports: [StrictJsonModule.forRoot()], controllers: [Routes] },
      setUp,
    );
    expect(await send(app, '/key', ['photo', image(9)], ['title', 'ok'])).toEqual([
      201,
      ['été.png', 'image/png', 9, 'ok'],
    ]);
  });
});
