// Sends inputs with the largest possible issues to a real app in each error format, and prints the size of each answer.
import { Controller, Module, Post } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { Check, decorate, Field, Optional, StrictUnknown, t } from '../../../src/core/index.js';
import { JsonBody, StrictJsonModule } from '../../../src/nest/index.js';

const times = (length, make) => Array.from({ length }, (_, index) => make(index));

function model(fields, onClass = []) {
  class Model {}
  decorate(Model, fields, onClass);
  return Model;
}

const enumOf = (length) => t.enum(times(length, (index) => `v${index}`));
const wide = enumOf(20_000);
const fields = times(3000, (index) => [`${'k'.repeat(150)}${index}`, [Field(String), Optional()]]);
const Tree = t.record(() => Tree);
const nested = (key, leaves) =>
  times(400, () => key).reduce(
    (inner, step) => ({ [step]: inner }),
    Object.fromEntries(times(leaves, (index) => [index, 1])),
  );

const CASES = {
  'many values': [[enumOf(200_000)], times(500, () => 'x')],
  'long values': [[t.enum(times(400, (index) => `${index}${'é'.repeat(5000)}`))], times(500, () => 'x')],
  'many alternatives': [
    [t.union(...times(20, () => model({ a: [Field(wide)] })))],
    times(500, () => ({ a: 'x' })),
  ],
  'many keys': [
    model(Object.fromEntries(fields), [StrictUnknown()]),
    Object.fromEntries(times(500, (index) => [index, 1])),
  ],
  'long keys': [
    t.record(Number),
    Object.fromEntries(times(100, (index) => [`${index}${'€'.repeat(300)}`, 'x'])),
  ],
  'deep paths': [Tree, nested('€'.repeat(70), 200)],
  'deep paths of escapes': [Tree, nested('\u0001'.repeat(38), 200)],
  'long messages': [
    [
      t.with(
        String,
        Check((text) => ({ message: text.repeat(200), params: { text } })),
      ),
    ],
    times(90, () => 'x'.repeat(1000)),
  ],
};

const outcomes = [];
for (const errorFormat of ['list', 'grouped', 'problem', 'play']) {
  class Routes {}
  Object.values(CASES).forEach(([type], index) => {
    const name = `case${index}`;
    Routes.prototype[name] = () => undefined;
    JsonBody(type)(Routes.prototype, name, 0);
    Post(name)(Routes.prototype, name, Object.getOwnPropertyDescriptor(Routes.prototype, name));
  });
  Controller()(Routes);
  class App {}
  Module({ imports: [StrictJsonModule.forRoot({ errorFormat })], controllers: [Routes] })(App);
  const app = await NestFactory.create(App, { logger: ['error'] });
  await app.listen(0, '127.0.0.1');
  for (const [index, [name, [, input]]] of Object.entries(CASES).entries()) {
    const request = {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify(input),
    };
    const response = await fetch(`${await app.getUrl()}/case${index}`, request);
    const text = await response.text();
    const { issues, errors, message } = JSON.parse(text);
    const listed = issues ?? errors ?? Object.values(message).flat();
    outcomes.push({
      name,
      errorFormat,
      status: response.status,
      bytes: Buffer.byteLength(text),
      first: listed[0]?.code ?? listed[0]?.msg,
    });
  }
  await app.close();
}
console.log(JSON.stringify(outcomes));
