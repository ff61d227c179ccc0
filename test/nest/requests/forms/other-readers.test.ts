import multipart from '@fastify/multipart';
import { All, Body, Controller, Post, Req, UploadedFiles, UseInterceptors } from '@nestjs/common';
import * as express from '@nestjs/platform-express';
import { Field, Optional, t } from 'strict-mapper';
import { FormBody, StrictJsonModule, useStrictJson } from 'strict-mapper/nest';
import { startApp, type Platform, type Started } from '../../../support/apps.js';

class Caption {
  @Field(t.int) rank!: number;
}
class Album extends Caption {
  @Field([t.file({ maxBytes: 9 })]) photos!: File[];
}
class Raw extends Caption {
  @Field([t.bytes]) photos!: Uint8Array[];
}
class Remark {
  @Field() @Optional() text?: string;
}

const shown = async ({ rank, photos }: Album) => [
  rank,
  ...(await Promise.all(photos.map((each) => each.text()))),
];

async function send({ url }: Started, path: string, hasFiles = true, rank = '7') {
  const body = new FormData();
  body.append('rank', rank);
  for (const text of hasFiles ? ['a', 'b'] : []) body.append('photos', new File([text], `${text}.txt`));
  const response = await fetch(url + path, { method: 'POST', body });
  return response.ok ? response.json() : response.status;
}

describe.each([false, true])('with useStrictJson: %s', (isStrict) => {
  const start = (platform: Platform, controller: new () => object, options?: object) =>
    startApp(platform, { imports: [StrictJsonModule.forRoot()], controllers: [controller] }, async (app) => {
      if (isStrict) useStrictJson(app);
      if (platform === 'fastify') await app.register(multipart, { ...options });
    });

  it("each of multer's interceptors reads the form first", async () => {
    @Controller()
    class Routes {
      @Post('files') @UseInterceptors(express.FilesInterceptor('photos')) files(@Body() album: Album) {
        return shown(album);
      }
      @Post('fields') @UseInterceptors(express.FileFieldsInterceptor([{ name: 'photos' }])) fields(
        @FormBody() album: Album,
      ) {
        return shown(album);
      }
      @Post('apart') @UseInterceptors(express.AnyFilesInterceptor()) apart(
        @Body() { rank }: Caption,
        @UploadedFiles() files: any[],
      ) {
        return [rank, ...files.map(({ buffer }) => String(buffer))];
      }
      @Post('none') @UseInterceptors(express.NoFilesInterceptor()) none(@Body() { rank }: Caption) {
        return [rank];
      }
      @Post('own') async own(@Req() request: any) {
        return [Buffer.concat(await request.toArray()).includes('b.txt')];
      }
    }
    const app = await start('express', Routes);
    for (const path of ['/files', '/fields', '/apart']) {
      expect(await send(app, path)).toEqual([7, 'a', 'b']);
      expect(await send(app, path, true, 'x')).toBe(400);
    }
    expect(await send(app, '/none', false)).toEqual([7]);
    expect(await send(app, '/own')).toEqual([true]);
  });

  @Controller()
  class Routes {
    @Post('album') album(@Body() album: Album) {
      return shown(album);
    }
    @Post('raw') raw(@FormBody() { rank, photos }: Raw) {
      return [rank, ...photos.map((each) => Buffer.from(each).toString())];
    }
    @Post('caption') caption(@Body() { rank }: Caption) {
      return [rank];
    }
    @Post('stream') async stream(@Req() request: any, @Body('note') _?: string) {
      const texts: string[] = [];
      for await (const part of request.parts())
        texts.push(part.file ? String(await part.toBuffer()) : part.value);
      return texts;
    }
    @Post('disk') async disk(@Req() request: any) {
      const saved = await request.saveRequestFiles();
      return (saved.files ?? saved).map(({ filename }: any) => filename);
    }
    @All('any') any(@FormBody() remark: Remark) {
      return remark;
    }
  }

  it("a handler may read the parts from Fastify's plugin itself, before and after a route that declares them", async () => {
    const app = await start('fastify', Routes);
    for (let round = 0; round < 2; round++) {
      expect(await send(app, '/stream')).toEqual(['7', 'a', 'b']);
      expect(await send(app, '/disk')).toEqual(['a.txt', 'b.txt']);
      expect(await send(app, '/album')).toEqual([7, 'a', 'b']);
    }
  });

  const onFile = async (part: any) => void (part.value = await part.toBuffer());
  it.each([
    ['/album', { attachFieldsToBody: true }],
    ['/album', { attachFieldsToBody: true, sharedSchemaId: 'file' }],
    ['/album', { attachFieldsToBody: true, onFile }],
    ['/album', { throwFileSizeLimit: false, limits: { fileSize: 1 } }],
    ['/raw', { attachFieldsToBody: 'keyValues' }],
    ['/raw', { attachFieldsToBody: 'keyValues', onFile }],
    ['/raw', { isPartAFile: (name: string) => name === 'photos' }],
  ])("%s is read under the plugin's options %j", async (path, options) => {
    const app = await start('fastify', Routes, options);
    expect(await send(app, path)).toEqual([7, 'a', 'b']);
    expect(await send(app, path, true, 'x')).toBe(400);
    expect(await send(app, '/caption', false)).toEqual([7]);
  });

  it('a GET that calls itself multipart, which the plugin never sees, has no form', async () => {
    const app = await start('fastify', Routes);
    const { status } = await fetch(`${app.url}/any`, {
      headers: { 'content-type': 'multipart/form-data; boundary=b' },
    });
    expect([status, app.logged]).toEqual([400, []]);
  });
});
