// An app for a process of its own, on the platform that is named. It prints its address, and ends when its input does.
import multipart from '@fastify/multipart';
import { Body, Controller, Get, Module, Post, Query } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { Check, Field, Optional, t, WriteOnly } from 'strict-mapper';
import { FormBody, HeaderParams, JsonBody, StrictJsonModule, useStrictJson } from 'strict-mapper/nest';

/** A check's message may quote a secret, so the whole input is searched for those. */
const refuseBad = (text: string) => text !== 'bad' || 'is bad';

class Entry {
  @Field(String) @Optional() @Check(refuseBad) text?: string;
  @Field(String) @Optional() @WriteOnly() pin?: string;
  @Field([String]) @Optional() tags?: string[];
  @Field([t.int]) @Optional() ids?: number[];
  @Field([t.record(t.int)]) @Optional() scores?: Record<string, number>[];
  @Field(t.json) @Optional() extra?: any;
  @Field([t.file({ maxBytes: 2_000_000 })]) @Optional() files?: File[];
}

@Controller()
class Routes {
  @Post('form') form(@FormBody(Entry) _: Entry) {}
  @Post('lenient') lenient(@FormBody(Entry, { unknown: 'strip' }) _: Entry) {}
  @Post('json') json(@JsonBody(Entry) _: Entry) {}
  @Post('body') body(@Body() _: Entry) {}
  @Get() get(@Query() _: Entry, @HeaderParams(Entry) __: Entry) {}
}

@Module({ imports: [StrictJsonModule.forRoot()], controllers: [Routes] })
class AppModule {}

const isFastify = process.argv[2] === 'fastify';
const app: any = await NestFactory.create(
  AppModule,
  isFastify ? new FastifyAdapter() : new ExpressAdapter(),
  {
    logger: false,
  },
);
useStrictJson(app, { limit: 1024 * 1024 });
if (isFastify) await app.register(multipart);
// On a busy machine, an idle connection could be closed just as the test uses it again.
app.getHttpServer().keepAliveTimeout = 600_000;
await app.listen(0, '127.0.0.1');
console.log(await app.getUrl());
process.stdin.on('end', () => process.exit()).resume();
