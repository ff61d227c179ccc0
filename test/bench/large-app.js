// Gives the CPU time to define and start an app of many models, and then to make its OpenAPI document.
// Usage: large-app.js <none|sealed|plain> <models>. Loading the libraries is left out.
import assert from 'node:assert/strict';
import { Body, Controller, Get, Module, Param, Post } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
// The module loads these where they are installed, as they are here.
import '@nestjs/microservices';
import '@nestjs/websockets';
import 'class-transformer';
import * as m from '../../dist/esm/core/index.js';
import { Returns, StrictJsonModule } from '../../dist/esm/nest/index.js';
import { cpuTime } from './measure.js';

const [variant, count] = [process.argv[2], Number(process.argv[3])];
const hasModule = variant !== 'none';
const named = (name, type) => Object.defineProperty(type, 'name', { value: name });

/** Ten fields. Each model refers to two others, and so reaches all of them. */
function decorate(model, index, models) {
  m.decorate(model, {
    id: [m.Field(String), m.ReadOnly()],
    name: [m.Field(String), m.MinLength(1), m.MaxLength(80)],
    email: [m.Field(String), m.Email()],
    password: [m.Field(String), m.WriteOnly()],
    status: [m.Enum(['new', 'active', 'closed'])],
    count: [m.Field(m.t.int), m.Min(0)],
    createdAt: [m.Field(Date)],
    tags: [m.Field([String])],
    next: [m.Field(() => models[(index + 1) % count]), m.Optional()],
    related: [m.Field([() => models[(index * 7 + 3) % count]]), m.Optional()],
  });
}

function controllerFor(model) {
  class Routes {
    create() {}
    list() {}
    find() {}
  }
  const { prototype } = Routes;
  Reflect.defineMetadata('design:paramtypes', [model], prototype, 'create');
  Reflect.defineMetadata('design:paramtypes', [String], prototype, 'find');
  Body()(prototype, 'create', 0);
  Param('id')(prototype, 'find', 0);
  for (const [method, verb, answer] of [
    ['create', Post(), model],
    ['list', Get(), [model]],
    ['find', Get(':id'), model],
  ])
    for (const decorator of hasModule ? [Returns(answer), verb] : [verb])
      decorator(prototype, method, Object.getOwnPropertyDescriptor(prototype, method));
  Controller(model.name)(Routes);
  return named(`${model.name}Controller`, Routes);
}

const began = cpuTime();
const models = Array.from({ length: count }, (_, index) => named(`Model${index}`, class {}));
if (hasModule) models.forEach(decorate);
class App {}
Module({
  imports: hasModule
    ? [StrictJsonModule.forRoot({ sealed: true, plainSchemaNames: variant === 'plain' })]
    : [],
  controllers: models.map(controllerFor),
})(App);
const adapter = new FastifyAdapter();
const app = await NestFactory.create(App, adapter, { logger: ['error', 'warn'] });
await app.init();
await adapter.getInstance().ready();
const started = cpuTime();
const { paths, components } = SwaggerModule.createDocument(app, new DocumentBuilder().build());
const described = cpuTime();
assert.equal(Object.keys(paths).length, 2 * count);
assert(models.every(({ name }) => name in components.schemas));
await app.close();
console.log(JSON.stringify({ start: started - began, document: described - started }));
