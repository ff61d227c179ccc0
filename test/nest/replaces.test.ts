import * as nest from '@nestjs/common';
import { Body, Controller, Get, Param, Post, Query, ValidationPipe } from '@nestjs/common';
import { Type } from 'class-transformer';
import * as old from 'class-validator';
import mongoose from 'mongoose';
import { Field, Min, Optional, sealModels, t, WriteOnly } from 'strict-mapper';
import 'strict-mapper/class-transformer';
import { hiddenBy } from 'strict-mapper/mongoose';
import { StrictJsonModule, StrictJsonPipe, type StrictJsonModuleOptions } from 'strict-mapper/nest';
import { closeApps, startApp, startupOf, type Started } from '../support/apps.js';

afterEach(closeApps);

class OldLine {
  @old.IsInt() @old.Min(1) count!: number;
}
class OldOrder {
  @old.IsOptional() @old.IsString() note?: string;
  @old.IsOptional() @old.ValidateNested() @Type(() => OldLine) line?: OldLine;
}
class Line {
  @Field(t.int) @Min(1) count!: number;
}
class Order {
  @Optional() note?: string;
  @Field(Line) @Optional() line?: Line;
}

const seen = (...values: unknown[]) => ({
  seen: JSON.stringify(values),
  types: values.map((each) => typeof each),
});

function controllerFor(type: object) {
  @Controller()
  class Routes {
    @Post('order') order(@Body() order: unknown) {
      return seen(order);
    }
    @Get('order') find(@Query() order: unknown) {
      return seen(order);
    }
    @Get('under') under(@Query('filter') order: unknown) {
      return seen(order);
    }
    @Get('single/:id') single(
      @Param('id') id: number,
      @Query('on') on: boolean,
      @Query('q') text: string,
      @Query('at') at: Date,
    ) {
      return seen(id, on, text, at);
    }
    @Post('loose') loose(@Body() all: unknown[], @Body('n') n: number) {
      return seen(all, n);
    }
  }
  for (const method of ['order', 'find', 'under'])
    Reflect.defineMetadata('design:paramtypes', [type], Routes.prototype, method);
  return Routes;
}

async function answersOf({ http }: Started) {
  const requests = [
    () => http.post('/order'),
    () => http.post('/order').send({ note: null, line: { count: 2 } }),
    () => http.post('/order').send({ note: 'a', line: { count: 2, inner: 1 }, outer: [1] }),
    () => http.post('/order').send({ line: { count: 0 } }),
    () => http.get('/order?note=a&other=b'),
    () => http.get('/under?filter=text'),
    () => http.get('/single/7?on=true&q=a&at=2020-01-01'),
    () => http.get('/single/x?on=banana&q=a&q=b&at=never'),
    () => http.post('/loose').send({ n: 'many' }),
  ];
  const answers = [];
  for (const request of requests) {
    const { status, body } = await request();
    answers.push({ status, body });
  }
  return answers;
}

describe('the option replaces', () => {
  const paths = (errors: nest.ValidationError[]): unknown[] =>
    errors.map(({ property, constraints = {}, children = [] }) => [
      property,
      Object.keys(constraints),
      paths(children),
    ]);

  it.each<[string, nest.ValidationPipeOptions]>([
    ['no options', {}],
    ['transform', { transform: true }],
    ['whitelist', { transform: true, whitelist: true }],
    ['forbidNonWhitelisted', { transform: true, whitelist: true, forbidNonWhitelisted: true }],
    [
      'a status and no messages',
      {
        transform: true,
        errorHttpStatusCode: nest.HttpStatus.UNPROCESSABLE_ENTITY,
        disableErrorMessages: true,
      },
    ],
    [
      'an exceptionFactory',
      { transform: true, exceptionFactory: (errors) => new nest.ConflictException(paths(errors)) },
    ],
  ])('answers as a ValidationPipe with %s did', async (_name, options) => {
    const pipe = new ValidationPipe(options);
    const controllers = [controllerFor(Order)];
    const before = await startApp('express', { controllers: [controllerFor(OldOrder)] }, (app) =>
      app.useGlobalPipes(pipe),
    );
    const moved = await startApp('express', {
      controllers,
      imports: [StrictJsonModule.forRoot({ replaces: pipe, nulls: 'optional' })],
    });
    const inPlace = await startApp(
      'express',
      { controllers: [controllerFor(Order)], imports: [StrictJsonModule.forRoot({ globalPipe: false })] },
      (app) => app.useGlobalPipes(new StrictJsonPipe({ replaces: pipe, nulls: 'optional' })),
    );
    // Nest 11 passes text on in a class's place, and Nest 12 refuses it.
    const expected = (await answersOf(before)).with(5, { status: 200, body: seen('text') });
    expect(await answersOf(moved)).toEqual(expected);
    expect(await answersOf(inPlace)).toEqual(expected);
  });

  it.each([{}, { whitelist: true }, { whitelist: true, forbidNonWhitelisted: true }])(
    'builds no object from a flat query for a field that takes any value, under %j',
    async (options) => {
      class OldSearch {
        @old.IsOptional() name?: string;
      }
      class Search {
        @Field(t.unknown) @Optional() name?: string;
      }
      const pipe = new ValidationPipe({ transform: true, ...options });
      const before = await startApp('express', { controllers: [controllerFor(OldSearch)] }, (app) =>
        app.useGlobalPipes(pipe),
      );
      const imports = [StrictJsonModule.forRoot({ replaces: pipe })];
      const moved = await startApp('express', { controllers: [controllerFor(Search)], imports });
      for (const query of ['name[$ne]=1', 'name.$ne=1', 'name=a&name[0][$ne]=1', 'name=a&name=b'])
        expect((await moved.http.get(`/order?${query}`)).body).toEqual(
          (await before.http.get(`/order?${query}`)).body,
        );
    },
  );

  const ordersUnder = (options: StrictJsonModuleOptions) => {
    @Controller()
    class Orders {
      @Post() order(@Body() order: Order) {
        return seen(order);
      }
    }
    return { controllers: [Orders], imports: [StrictJsonModule.forRoot(options)] };
  };

  it('names the fields that a list in place of a body lacks, and refuses it even if none is required', async () => {
    const pipe = new ValidationPipe({ transform: true, whitelist: true });
    const imports = [StrictJsonModule.forRoot({ replaces: pipe })];
    const before = await startApp('express', { controllers: [controllerFor(OldLine)] }, (app) =>
      app.useGlobalPipes(pipe),
    );
    const moved = await startApp('express', { controllers: [controllerFor(Line)], imports });
    const { body } = await moved.post('/order', '[]');
    expect(body).toEqual((await before.post('/order', '[]')).body);
    expect(body.message).toContain('count must be an integer number');
    const loose = await startApp('express', ordersUnder({ replaces: pipe }));
    expect((await loose.post('/', '[{"note":1}]')).status).toBe(400);
  });

  it('converts implicitly, and quotes no value, where the pipe says so', async () => {
    const replaces = new ValidationPipe({
      transformOptions: { enableImplicitConversion: true },
      validationError: { value: false },
      exceptionFactory: (errors) => new nest.BadRequestException(errors),
    });
    const { post } = await startApp('express', ordersUnder({ replaces }));
    expect((await post('/', '{"line":{"count":"2"}}')).body).toEqual(seen({ line: { count: 2 } }));
    const refused = await post('/', '{"line":{"count":"hunter2"}}');
    expect(refused.status).toBe(400);
    expect(JSON.stringify(refused.body)).not.toContain('hunter2');
  });

  it('keeps no unknown key in a sealed app, and none that could reach a prototype in any', async () => {
    const body = '{"note":"a","more":1,"__proto__":{"x":1},"constructor":1,"toString":1}';
    const open = await startApp('express', ordersUnder({ replaces: new ValidationPipe() }));
    expect((await open.post('/', body)).body).toEqual(seen({ note: 'a', more: 1 }));
    const sealed = await startApp('express', ordersUnder({ replaces: new ValidationPipe(), sealed: true }));
    expect((await sealed.post('/', body)).body).toEqual(seen({ note: 'a' }));
  });

  it('counts as checked only the single values that the pipe converts', async () => {
    const faultsUnder = async (transform: boolean) => {
      const imports = [
        StrictJsonModule.forRoot({ sealed: true, replaces: new ValidationPipe({ transform }) }),
      ];
      const { faults } = await startupOf({ controllers: [controllerFor(Order)], imports });
      return faults.flatMap((fault) => /"(\w+)"/.exec(fault)?.[1] ?? []);
    };
    expect(await faultsUnder(true)).toEqual(['at', 'n']);
    expect(await faultsUnder(false)).toEqual(['id', 'on', 'q', 'at', 'n']);
  });

  it('takes 0 and 1 for a boolean where the pipe converts implicitly, at any depth', async () => {
    class Flag {
      @Field() on!: boolean;
    }
    class Flags extends Flag {
      @Field([Flag]) @Optional() more?: Flag[];
    }
    const under = (enableImplicitConversion: boolean) => {
      const replaces = new ValidationPipe({
        transform: true,
        transformOptions: { enableImplicitConversion },
      });
      const imports = [StrictJsonModule.forRoot({ replaces })];
      return startApp('express', { controllers: [controllerFor(Flags)], imports });
    };
    const { post } = await under(true);
    expect((await post('/order', '{"on":0,"more":[{"on":1}]}')).body).toEqual(
      seen({ on: false, more: [{ on: true }] }),
    );
    expect((await post('/order', '{"on":2}')).status).toBe(400);
    expect((await (await under(false)).post('/order', '{"on":0}')).status).toBe(400);
  });

  it("does not start with a replacing pipe beside the module's own", async () => {
    const pipe = new StrictJsonPipe({ replaces: new ValidationPipe() });
    await expect(startApp('express', ordersUnder({}), (app) => app.useGlobalPipes(pipe))).rejects.toThrow(
      "registered beside the module's own pipe",
    );
  });

  it('refuses a pipe whose own transform would be passed over', () => {
    class Trimming extends ValidationPipe {
      override transform(value: unknown, metadata: nest.ArgumentMetadata) {
        return super.transform(value, metadata);
      }
    }
    expect(() => new StrictJsonPipe({ replaces: new Trimming() })).toThrow('has a transform of its own');
    expect(() => new StrictJsonPipe({ replaces: {} as never })).toThrow(
      'must be an instance of ValidationPipe',
    );
  });

  it('reads nothing under globalPipe: false, says so, and does not start sealed', async () => {
    const { post, warned } = await startApp('express', ordersUnder({ globalPipe: false }));
    expect((await post('/', '{"note":1}')).body).toEqual(seen({ note: 1 }));
    expect(warned.join()).toContain('Orders.order: no StrictJsonPipe reads its model');
    const { faults } = await startupOf(ordersUnder({ globalPipe: false, sealed: true }));
    expect(faults).toEqual([
      expect.stringContaining('in a test, the one that your bootstrap code registers'),
    ]);
  });
});

it.each([false, true])('warns of a Mongoose schema with no model, when sealed is %s', async (sealed) => {
  class Plain {}
  const connection = mongoose.createConnection();
  const schemaOf = () => new mongoose.Schema({ name: String }, { autoCreate: false, autoIndex: false });
  const Tied = connection.model('Tied', schemaOf().plugin(hiddenBy(Plain)));
  @Controller()
  class Documents {
    @Get() find() {
      return new Tied({ _id: '1'.repeat(24), name: 'a' });
    }
  }
  const { http, warned } = await startApp('express', {
    controllers: [Documents],
    imports: [StrictJsonModule.forRoot({ sealed })],
    providers: [Tied, connection.model('Untied', schemaOf())].map((useValue) => ({
      provide: useValue.modelName,
      useValue,
    })),
  });
  expect((await http.get('/')).body).toEqual({ _id: '1'.repeat(24), name: 'a' });
  expect(warned).toEqual([
    expect.stringMatching(/^[^\n]*\n- Untied: its Mongoose schema has no model[^\n]*$/),
  ]);
});

it('sends the documents of a schema that has loaded a sealed class, as typegoose makes them', () => {
  class Account {
    @WriteOnly() token!: string;
  }
  const unseal = sealModels();
  const schema = new mongoose.Schema({ name: String, token: String }, { _id: false, autoCreate: false });
  const Accounts = mongoose
    .createConnection()
    .model('Account', schema.loadClass(Account).plugin(hiddenBy(Account)));
  try {
    expect(JSON.stringify(new Accounts({ name: 'a', token: 'secret' }))).toBe('{"name":"a"}');
  } finally {
    unseal();
  }
});
