import { Body, Controller, Post, UsePipes, ValidationPipe } from '@nestjs/common';
import { Field } from 'strict-mapper';
import { StrictJsonModule, useStrictJson } from 'strict-mapper/nest';
import { NEST } from '../../../src/nest/internals/metadata.js';
import { SWAGGER } from '../../../src/nest/internals/swagger.js';
import { createApp, PLATFORMS, startupOf } from '../../support/apps.js';

const imports = [StrictJsonModule.forRoot()];
const MISSING = /^strict-mapper cannot find .* in this version of Nest, and would check less without it/;

// The cache's key only excuses a route from a warning, so losing it would check more.
const { cacheKey: _, ...needed } = NEST;
const KEYS = [
  ...Object.values(needed),
  ...Object.values(SWAGGER),
  'microservices:pattern',
  'microservices:transport',
  'websockets:message_mapping',
];

it('starts on the installed Nest', async () => {
  expect(await startupOf({ imports })).toEqual({ faults: [], warnings: [] });
});

it.each(KEYS)('does not start on a Nest that has renamed the key %s', async (key) => {
  const { defineMetadata } = Reflect;
  const rename = () => {
    Reflect.defineMetadata = (name: unknown, ...rest: [unknown, object]) =>
      defineMetadata(name === key ? 'renamed' : name, ...rest);
  };
  try {
    expect((await startupOf({ imports }, rename)).faults).toEqual([expect.stringMatching(MISSING)]);
  } finally {
    Reflect.defineMetadata = defineMetadata;
  }
});

it.each(['validatorOptions', 'isTransformEnabled', 'validateCustomDecorators'])(
  'does not start if ValidationPipe has no %s',
  async (field) => {
    class Line {
      @Field() sku!: string;
    }
    const pipe = new ValidationPipe();
    Reflect.deleteProperty(pipe, field);
    @Controller()
    class Lines {
      @Post() @UsePipes(pipe) add(@Body() line: Line) {
        return line;
      }
    }
    expect((await startupOf({ imports, controllers: [Lines] })).faults).toEqual([
      expect.stringMatching(MISSING),
    ]);
  },
);

it.each(PLATFORMS)(
  'does not take over the parser of an adapter for %s that lacks a method',
  async (platform) => {
    const { app } = await createApp(platform, {});
    Object.assign(app.getHttpAdapter(), { useBodyParser: undefined });
    expect(() => useStrictJson(app)).toThrow(MISSING);
  },
);
