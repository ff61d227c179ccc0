// Nest on Fastify, taking an order and sending it back. It tells its parent where it listens.
import { Body, ClassSerializerInterceptor, Controller, Module, Post, ValidationPipe } from '@nestjs/common';
import { NestFactory, Reflector } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { JsonBody, Returns, StrictJsonModule, useStrictJson } from '../../dist/esm/nest/index.js';
import { ourType, theirClass } from './classes.js';
import { order } from './workloads.js';

const variant = process.argv[2];
const type = { none: Object, validationPipe: theirClass(order) }[variant] ?? ourType(order);

class Orders {
  echo(body) {
    return body;
  }
}
const route = [Orders.prototype, 'echo', Object.getOwnPropertyDescriptor(Orders.prototype, 'echo')];
Reflect.defineMetadata('design:paramtypes', [type], Orders.prototype, 'echo');
(variant === 'bytes' ? JsonBody() : Body())(Orders.prototype, 'echo', 0);
if (variant === 'bytes') Returns(type)(...route);
Post()(...route);
Controller()(Orders);

class App {}
Module({
  imports: ['module', 'bytes'].includes(variant) ? [StrictJsonModule.forRoot()] : [],
  controllers: [Orders],
})(App);

const app = await NestFactory.create(App, new FastifyAdapter(), { logger: ['error'] });
if (variant === 'bytes') useStrictJson(app);
if (variant === 'validationPipe') {
  app.useGlobalPipes(new ValidationPipe({ transform: true, whitelist: true, forbidNonWhitelisted: true }));
  app.useGlobalInterceptors(new ClassSerializerInterceptor(app.get(Reflector)));
}
await app.listen(0, '127.0.0.1');
process.on('disconnect', () => process.exit());
process.send(await app.getUrl());
