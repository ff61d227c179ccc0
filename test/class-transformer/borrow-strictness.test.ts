import { Controller, Get, ValidationPipe } from '@nestjs/common';
import { instanceToPlain, plainToInstance } from 'class-transformer';
import { IsEmail, ValidateIf } from 'class-validator';
import {
  Coerce,
  DefinitionError,
  Email,
  Field,
  Optional,
  partialOf,
  ReadOnly,
  t,
  WriteOnly,
} from 'strict-mapper';
import { borrow, validatedBy } from 'strict-mapper/class-transformer';
import { StrictJsonModule, StrictJsonPipe } from 'strict-mapper/nest';
import { closeApps, startApp } from '../support/apps.js';

@borrow()
class Part {
  @Field(String) @Optional() name?: string;
}
@borrow()
class Order {
  @Field(Number) @Optional() @Coerce() price?: number;
  @Field(t.int) @Optional() @Coerce() count?: number;
  @Field(Boolean) @Optional() @Coerce() paid?: boolean;
  @Field(Date) @Optional() due?: Date;
  @Field(String) @Optional() @Coerce() note?: string;
  @Field([Number]) @Optional() @Coerce() sizes?: number[];
  @Field(Part) @Optional() part?: Part;
  @Field(() => Part) @Optional() late?: Part;
  @Field([Part]) @Optional() parts?: Part[];
  @Field([[Part]]) @Optional() grid?: Part[][];
  @Field([[Number]]) @Optional() points?: number[][];
  @Field([[Date]]) @Optional() spans?: Date[][];
}
@borrow()
class Holder {
  @Field(Part) part!: Part;
}

const pipe = new ValidationPipe({ transform: true, whitelist: true });
const read = (input: object, metatype: new () => object = Order) =>
  pipe.transform(input, { type: 'body', metatype });
const REFUSED = { status: 400 };

describe('the old pipe, on a class with @borrow()', () => {
  test.each(['price', 'count', 'paid', 'due', 'note'])('makes no %s of a list or an object', async (key) => {
    for (const value of [[], [5], ['5'], [null], [[]], ['0', '1'], ['2020-01-02'], {}, { toString: 1 }])
      await expect(read({ [key]: value })).rejects.toMatchObject(REFUSED);
  });

  test.each([
    { sizes: [[]] },
    { sizes: [[5]] },
    { points: [1] },
    { points: [['1']] },
    { points: [[[1]]] },
    { spans: [['soon']] },
    { part: 'x' },
    { part: [] },
    { part: [[]] },
    { part: [{}] },
    { late: [] },
    { parts: {} },
    { parts: [[]] },
    { parts: [{}, [{}]] },
  ])('refuses %j', (input) => expect(read(input)).rejects.toMatchObject(REFUSED));

  test.each([{}, { part: null }, { part: 5 }, { part: [] }, { part: [[]] }])(
    'refuses %j for a required model',
    (input) => expect(read(input, Holder)).rejects.toMatchObject(REFUSED),
  );

  test('takes what the types do', async () => {
    const models = { part: {}, late: {}, parts: [{}], grid: [[{}]] };
    expect(await read({ price: '1.5', paid: 'false', due: '2020-01-02', sizes: ['2'], ...models })).toEqual({
      price: 1.5,
      paid: false,
      due: new Date('2020-01-02'),
      sizes: [2],
      ...models,
    });
  });

  test('takes lists of lists', async () => {
    expect(await read({ points: [[1, 2], []], spans: [['2020-01-02']] })).toEqual({
      points: [[1, 2], []],
      spans: [[new Date('2020-01-02')]],
    });
  });

  test('says once that a scalar is no model', () =>
    expect(read({ part: 5 }, Holder)).rejects.toMatchObject({
      response: { message: ['nested property part must be either object or array'] },
    }));

  test('holds a field to its type where its format has a condition that fails', async () => {
    @borrow()
    class Contact {
      @Field(String) @Optional() @Email({ when: () => false }) ours?: string;
      @Field(String) @Optional() @validatedBy(ValidateIf(() => false), IsEmail()) theirs?: string;
    }
    for (const key of ['ours', 'theirs']) {
      expect(await read({ [key]: 'text' }, Contact)).toEqual({ [key]: 'text' });
      await expect(read({ [key]: { $ne: 1 } }, Contact)).rejects.toMatchObject(REFUSED);
    }
  });

  test('throws the fault of a type that cannot be checked', async () => {
    @borrow()
    class Faulty {
      @Field(t.enum([])) mode!: never;
    }
    await expect(read({ mode: 'any' }, Faulty)).rejects.toThrow(DefinitionError);
  });

  test('converts implicitly for a derived class too', async () => {
    @borrow()
    class Item {
      @Field() count!: number;
    }
    class Change extends partialOf(Item) {}
    const implicit = new ValidationPipe({
      transform: true,
      transformOptions: { enableImplicitConversion: true },
    });
    expect(await implicit.transform({ count: '5' }, { type: 'query', metatype: Change })).toEqual({
      count: 5,
    });
  });
});

test('plainToInstance leaves no object in the place of a number or a date', () => {
  const { price, due, sizes } = plainToInstance(Order, {
    price: { $ne: 1 },
    due: { $ne: 1 },
    sizes: [{ $ne: 1 }],
  });
  expect([price, due?.getTime(), sizes]).toEqual([NaN, NaN, [NaN]]);
});

test('the error of an unknown key has no children, as in class-validator', async () => {
  const options = { whitelist: true, forbidNonWhitelisted: true, validationError: { target: false } };
  const old = new ValidationPipe({
    ...options,
    exceptionFactory: (errors) => JSON.parse(JSON.stringify(errors)),
  });
  const errorsOf = (each: typeof old | StrictJsonPipe) =>
    each.transform({ other: 1 }, { type: 'body', metatype: Part }).catch((errors: unknown) => errors);
  expect(await errorsOf(new StrictJsonPipe({ replaces: old }))).toEqual(await errorsOf(old));
});

describe('models inside another type, in a class with @borrow()', () => {
  afterEach(closeApps);

  @borrow()
  class Person {
    @Field(t.literal('person')) kind!: 'person';
    @Field(String) @Optional() @WriteOnly() secret?: string;
    @Field(Boolean) @Optional() @ReadOnly() admin?: boolean;
  }
  @borrow()
  class Robot {
    @Field(t.literal('robot')) kind!: 'robot';
  }
  const member = t.tagged({ person: Person, robot: Robot }, { tag: 'kind' });
  @borrow()
  class Team {
    @Field(member) @Optional() lead?: Person | Robot;
    @Field([member]) @Optional() crew?: (Person | Robot)[];
    @Field(t.union(Person, String)) @Optional() contact?: Person | string;
    @Field(t.record(Person)) @Optional() roles?: Record<string, Person>;
    @Field(t.tuple(Person, Number)) @Optional() best?: [Person, number];
  }
  const inputsWith = (row: object) => ({
    lead: row,
    crew: [row],
    contact: row,
    roles: { first: row },
    best: [row, 1],
  });
  const person = { kind: 'person' };

  test('become instances', async () => {
    const { lead, crew, contact, roles, best } = await read(inputsWith(person), Team);
    for (const each of [lead, crew[0], contact, roles.first, best[0]]) expect(each).toBeInstanceOf(Person);
    expect(await read({ contact: 'Ada' }, Team)).toEqual({ contact: 'Ada' });
  });

  test.each([{ admin: true }, { other: 1 }])('do not take %j past whitelist', async (extra) => {
    const { lead, crew, ...rest } = inputsWith({ ...person, ...extra });
    expect(await read({ lead, crew }, Team)).toEqual({ lead: person, crew: [person] });
    const forbidding = new ValidationPipe({ whitelist: true, forbidNonWhitelisted: true });
    await expect(forbidding.transform({ lead }, { type: 'body', metatype: Team })).rejects.toMatchObject(
      REFUSED,
    );
    for (const [key, value] of Object.entries(rest))
      await expect(read({ [key]: value }, Team)).rejects.toMatchObject(REFUSED);
  });

  test.each([{ kind: 'cat' }, { ...person, secret: 5 }])('refuse %j', async (row) => {
    for (const [key, value] of Object.entries(inputsWith(row)))
      await expect(read({ [key]: value }, Team)).rejects.toMatchObject(REFUSED);
  });

  test('hide their fields where they are rows', async () => {
    const team = Object.assign(new Team(), inputsWith({ ...person, secret: 's' }));
    @Controller()
    class Routes {
      @Get() team() {
        return team;
      }
    }
    const { http } = await startApp('express', {
      controllers: [Routes],
      imports: [StrictJsonModule.forRoot()],
    });
    expect((await http.get('/')).body).toEqual(inputsWith(person));
    expect(instanceToPlain(team)).toEqual(inputsWith(person));
  });
});
