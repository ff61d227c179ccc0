// Nest on Fastify. One route takes an order and sends it back, and the other sends a list of 20 users.
// It tells its parent where it listens, and answers each message with the CPU time that it has used.
import {
  Body,
  ClassSerializerInterceptor,
  Controller,
  Get,
  Module,
  Post,
  SerializeOptions,
  StandardSchemaSerializerInterceptor,
  StandardSchemaValidationPipe,
  ValidationPipe,
} from '@nestjs/common';
import { NestFactory, Reflector } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { plainToInstance } from 'class-transformer';
import * as z from 'zod';
import { deserialize } from '../../dist/esm/core/index.js';
import { JsonBody, Returns, StrictJsonModule, useStrictJson } from '../../dist/esm/nest/index.js';
import { ourType, theirClass } from './classes.js';
import { cpuTime } from './measure.js';
import { zod } from './peers.js';
import { order, WORKLOADS } from './workloads.js';

const user = WORKLOADS.small.shape;
const rows = WORKLOADS.small
  .texts()
  .slice(0, 20)
  .map((text) => JSON.parse(text));

const sealed = () => ({
  imports: [StrictJsonModule.forRoot({ sealed: true })],
  type: ourType(order),
  users: deserialize([ourType(user)], rows),
  onEcho: Returns(ourType(order)),
  onList: Returns([ourType(user)]),
});

const VARIANTS = {
  none: () => ({}),
  noneAgain: () => ({}),
  validationPipe: () => ({
    type: theirClass(order),
    users: plainToInstance(theirClass(user), rows),
    setUp(app) {
      app.useGlobalPipes(
        new ValidationPipe({ transform: true, whitelist: true, forbidNonWhitelisted: true }),
      );
      app.useGlobalInterceptors(new ClassSerializerInterceptor(app.get(Reflector)));
    },
  }),
  zod: () => ({
    body: Body({ schema: z.compile(zod(order, true)) }),
    onList: SerializeOptions({ schema: z.compile(zod(user, false)) }),
    setUp(app) {
      app.useGlobalPipes(new StandardSchemaValidationPipe());
      app.useGlobalInterceptors(new StandardSchemaSerializerInterceptor(app.get(Reflector)));
    },
  }),
  sealed,
  bytes: () => ({ ...sealed(), body: JsonBody(), setUp: useStrictJson }),
};
const {
  imports,
  type = Object,
  users = rows,
  body = Body(),
  onEcho,
  onList,
  setUp,
} = VARIANTS[process.argv[2]]();

class Shop {
  echo(given) {
    return given;
  }

  list() {
    return users;
  }
}
Reflect.defineMetadata('design:paramtypes', [type], Shop.prototype, 'echo');
body(Shop.prototype, 'echo', 0);
for (const [method, ...decorators] of [
  ['echo', onEcho, Post()],
  ['list', onList, Get()],
])
  for (const decorator of decorators)
    decorator?.(Shop.prototype, method, Object.getOwnPropertyDescriptor(Shop.prototype, method));
Controller()(Shop);

class App {}
Module({ imports, controllers: [Shop] })(App);

const app = await NestFactory.create(App, new FastifyAdapter(), { logger: ['error'] });
// Most apps have an interceptor of their own, so every variant gets one.
app.useGlobalInterceptors({ intercept: (_, next) => next.handle() });
setUp?.(app);
await app.listen(0, '127.0.0.1');
process.on('disconnect', () => process.exit());
process.on('message', () => process.send(cpuTime()));
process.send({ url: await app.getUrl(), rows });
