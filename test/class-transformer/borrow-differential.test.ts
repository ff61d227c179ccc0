import {
  ParseArrayPipe,
  ValidationPipe,
  type PipeTransform,
  type ValidationPipeOptions,
} from '@nestjs/common';
import { PartialType, PickType } from '@nestjs/mapped-types';
import { instanceToInstance, instanceToPlain, plainToInstance, Type } from 'class-transformer';
import { IsInt, validate, ValidateNested, validateSync, type ValidationError } from 'class-validator';
import fc from 'fast-check';
import { serialize } from 'strict-mapper';
import { StrictJsonPipe } from 'strict-mapper/nest';
import { RUNS } from '../support/generated-models.js';
import { BORROWED, CONVERTED } from './pairs.js';

const RUNS_EACH = { ...RUNS, numRuns: Math.max(30, Math.round(RUNS.numRuns / 3)) };

/** The data of a value, whatever its classes. */
const dataOf = (value: unknown): unknown =>
  JSON.parse(
    JSON.stringify(value, function (key, each) {
      return this[key] instanceof Date ? `Date ${each}` : each;
    }),
  );

const shapeOf = (errors: ValidationError[]): unknown =>
  errors.map(({ property, constraints, children }) => ({
    property,
    constraints,
    children: shapeOf(children ?? []),
  }));

async function outcomeOf(pipe: PipeTransform, metatype: any, input: unknown) {
  try {
    return { value: dataOf(await pipe.transform(structuredClone(input), { type: 'body', metatype })) };
  } catch (error: any) {
    if (!Array.isArray(error) && !error.getResponse) throw error;
    return { error: Array.isArray(error) ? shapeOf(error) : [error.getResponse().message].flat().sort() };
  }
}

const strict = { whitelist: true, forbidNonWhitelisted: true };
const PIPES: ValidationPipeOptions[] = [
  { transform: true, whitelist: true },
  { transform: true, ...strict, validationError: { value: false } },
  { transform: true, whitelist: true, dismissDefaultMessages: true },
  { transform: true },
  { whitelist: true },
];

describe('our pipe, against the ValidationPipe that it replaces', () => {
  const agree = (options: ValidationPipeOptions, Old: any, New: any, inputs: fc.Arbitrary<unknown>) => {
    const old = new ValidationPipe({ ...options, exceptionFactory: (errors) => errors });
    const pipe = new StrictJsonPipe({ replaces: old, nulls: 'optional' });
    return fc.assert(
      fc.asyncProperty(inputs, async (input) => {
        expect(await outcomeOf(pipe, New, input)).toEqual(await outcomeOf(old, Old, input));
      }),
      RUNS_EACH,
    );
  };

  test.each([
    ...PIPES,
    {},
    {
      transform: true,
      whitelist: true,
      transformOptions: { enableImplicitConversion: true, groups: ['admin'] },
    },
    { transform: true, whitelist: true, skipMissingProperties: true },
  ])('borrowed properties under %j', (options) => {
    // With no option at all, the old pipe gave the input itself, excluded keys and all.
    const isRaw = Object.keys(options).length === 0;
    const inputs = BORROWED.inputs.map(({ role, admin, ...rest }) =>
      isRaw ? rest : { ...rest, role, admin },
    );
    return agree(options, BORROWED.Old, BORROWED.New, inputs);
  });

  test.each(PIPES.slice(0, 4))('converted properties under %j', (options) =>
    agree(options, CONVERTED.Old, CONVERTED.Marked, CONVERTED.inputs),
  );
});

describe.each([
  ['borrowed', BORROWED],
  ['converted', CONVERTED],
] as const)("the app's own calls, on %s properties", (_, { Old, Marked, inputs }) => {
  const agree = (call: (type: any, input: any) => unknown) =>
    fc.assert(
      fc.asyncProperty(inputs, async (input) => {
        expect(await call(Marked, structuredClone(input))).toEqual(await call(Old, structuredClone(input)));
      }),
      RUNS_EACH,
    );

  test.each([{}, { groups: ['admin'] }, { enableImplicitConversion: true }, { exposeUnsetFields: false }])(
    'mapping under %j',
    (options) =>
      agree((type, input) => {
        const instance: object = plainToInstance(type, input, options);
        const all = [instance, instanceToPlain(instance, options), instanceToInstance(instance, options)];
        return [instance instanceof type, all.map(dataOf), all.map((each) => Object.keys(each).sort())];
      }),
  );

  test.each([{}, strict, { skipMissingProperties: true }])('validating under %j', (options) =>
    agree(async (type, input) => {
      const instance: object = plainToInstance(type, input);
      return [shapeOf(validateSync(instance, options)), shapeOf(await validate(instance, options))];
    }),
  );

  test("a route's own pipes", () =>
    agree(async (type, input) => [
      await outcomeOf(new ValidationPipe({ transform: true, whitelist: true }), type, input),
      await outcomeOf(new ParseArrayPipe({ items: type }), Array, [input]),
    ]));

  test("Nest's mapped types, and old classes that hold or extend it", () => {
    const relativesOf = (type: any) => {
      class Holder {
        @ValidateNested() @Type(() => type) held!: object;
      }
      class Child extends type {
        @IsInt() page!: number;
      }
      return { Holder, others: [Child, PartialType(type), PickType(type, ['title', 'name'] as never[])] };
    };
    const relatives = new Map([Old, Marked].map((type) => [type, relativesOf(type)]));
    const pipe = new ValidationPipe({ transform: true, whitelist: true });
    return agree((type, input) => {
      const { Holder, others } = relatives.get(type)!;
      return Promise.all([
        outcomeOf(pipe, Holder, { held: input }),
        ...others.map((each) => outcomeOf(pipe, each, input)),
      ]);
    });
  });
});

test.each([[[]], [['admin']]])(
  'serialize writes borrowed properties as instanceToPlain did, in the groups %j',
  (groups) => {
    fc.assert(
      fc.property(BORROWED.inputs, (input) => {
        const { from, ...data } = plainToInstance(BORROWED.Old, input, { groups: ['admin'] });
        const written = serialize(Object.assign(new BORROWED.New(), data), { view: groups });
        const old = instanceToPlain(Object.assign(new BORROWED.Old(), data), { groups });
        expect(written).toEqual(JSON.parse(JSON.stringify(old)));
      }),
      RUNS_EACH,
    );
  },
);
