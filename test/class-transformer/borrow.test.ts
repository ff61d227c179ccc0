import {
  applyDecorators,
  Body,
  ClassSerializerInterceptor,
  Controller,
  Get,
  Post,
  SerializeOptions,
  UseInterceptors,
  ValidationPipe,
  type CallHandler,
} from '@nestjs/common';
import { ApiProperty } from '@nestjs/swagger';
import { Exclude, Expose, instanceToPlain, plainToInstance, Transform, Type } from 'class-transformer';
import * as cv from 'class-validator';
import { map } from 'rxjs';
import {
  createMapper,
  deserialize,
  Field,
  Min,
  omitOf,
  Optional,
  Output,
  partialOf,
  redact,
  Rename,
  sealModels,
  serialize,
  t,
  tryDeserialize,
  tryDeserializeAsync,
  Views,
  WriteOnly,
} from 'strict-mapper';
import { borrow, validationErrorsOf } from 'strict-mapper/class-transformer';
import { StrictJsonModule, StrictJsonPipe } from 'strict-mapper/nest';
import { PLATFORMS, startApp, type Started } from '../support/apps.js';
import { faults, issuesOf, places } from '../support/outcomes.js';

const toNumber = () => Transform(({ value }) => Number(value), { toClassOnly: true });

class Account {
  @Field() name!: string;
  @Field() @WriteOnly() password!: string;
}

describe('on a property', () => {
  test("what a decorator records for others lands on the class, and the old packages' part does not", () => {
    const Column: PropertyDecorator = (target, key) => Reflect.defineMetadata('column', true, target, key);
    class Row {
      @borrow(applyDecorators(Column, ApiProperty({ description: 'An id' }), cv.IsInt())) id!: number;
    }
    expect(Reflect.getOwnMetadata('column', Row.prototype, 'id')).toBe(true);
    expect(Reflect.getMetadata('swagger/apiModelProperties', Row.prototype, 'id')).toEqual({
      type: Number,
      description: 'An id',
    });
    expect(cv.getMetadataStorage().getTargetValidationMetadatas(Row, '', true, false)).toEqual([]);
    expect(issuesOf(tryDeserialize(Row, {}))).toMatchObject([
      { code: 'custom', path: ['id'], message: 'must be an integer number', params: { rule: 'isInt' } },
    ]);
  });

  test('our decorators apply to what the transforms have made', () => {
    class Search {
      @Field(t.int) @Min(1) @Rename('p') @borrow(toNumber(), cv.IsDivisibleBy(2)) page!: number;
      @Field(Date) @Optional() @borrow(Type(() => Date)) since?: Date;
    }
    expect(deserialize(Search, { p: '2', since: 5 })).toEqual({ page: 2, since: new Date(5) });
    expect(places(tryDeserialize(Search, { p: '0' }))).toEqual(['too_small p']);
    expect(places(tryDeserialize([Search], [{ p: '3' }]))).toEqual(['custom [0].p']);
  });

  test('a model under @Type is read by its own rules, and hides its fields as an instance or a row', () => {
    class Team {
      @borrow(cv.ValidateNested({ each: true }), Type(() => Account)) members!: Account[];
    }
    const members = [{ name: 'a', password: 'p' }];
    const team = deserialize(Team, { members });
    expect(team.members[0]).toBeInstanceOf(Account);
    expect(places(tryDeserialize(Team, { members: [...members, { name: 'b' }] }))).toEqual([
      'missing members[1].password',
    ]);
    for (const value of [team, Object.assign(new Team(), { members })])
      expect(serialize(value)).toEqual({ members: [{ name: 'a' }] });
  });

  test('it uncovers nothing, and its @Exclude holds in logs too', () => {
    class User {
      @WriteOnly() @borrow(Expose(), Transform(({ value }) => value)) password!: string;
      @borrow(Exclude({ toPlainOnly: true })) token!: string;
      @borrow(Expose(), Transform(({ obj }) => ({ ...obj }), { toPlainOnly: true })) copy?: object;
    }
    const user = deserialize(User, { password: 'secret', token: 'secret' });
    expect([user.password, user.token]).toEqual(['secret', 'secret']);
    expect(JSON.stringify([serialize(user), instanceToPlain(user), redact(user)])).not.toContain('secret');
  });

  test('a derived class and a patch keep it, and storage runs none of it', () => {
    class Page {
      @borrow(toNumber(), cv.IsInt()) size!: number;
    }
    for (const type of [partialOf(Page), t.patch(Page)]) {
      expect(deserialize(type, {})).toEqual({});
      expect(deserialize(type, { size: '2' })).toEqual({ size: 2 });
      expect(places(tryDeserialize(type, { size: 'x' }))).toEqual(['custom size']);
    }
    expect(createMapper({ storage: true }).deserialize(Page, { size: 'x' })).toEqual({ size: 'x' });
  });

  test('an async validator comes from the container, and no synchronous call skips it', async () => {
    @cv.ValidatorConstraint({ name: 'isKnown', async: true })
    class IsKnown {
      constructor(private readonly names: string[]) {}
      validate(value: string) {
        return Promise.resolve(this.names.includes(value));
      }
    }
    const known = new IsKnown(['ada']);
    cv.useContainer({ get: (type) => (type === IsKnown ? known : undefined) }, { fallback: true });
    const later = () => Promise.resolve(false);
    class Login {
      @borrow(cv.Validate(IsKnown)) name!: string;
    }
    class Unannounced {
      @borrow(cv.ValidateBy({ name: 'later', validator: { validate: later } })) name!: string;
    }
    expect((await tryDeserializeAsync([Login], [{ name: 'ada' }])).ok).toBe(true);
    expect(places(await tryDeserializeAsync([Login], [{ name: 'bob' }]))).toEqual(['custom [0].name']);
    expect(() => deserialize(Login, { name: 'ada' })).toThrow('has async checks');
    expect(() => deserialize(Unannounced, { name: 'ada' })).toThrow('Mark it with async: true');
  });

  test('a validator that asks class-validator about its own property is answered', () => {
    const validate = (_: unknown, args?: cv.ValidationArguments) =>
      cv
        .getMetadataStorage()
        .getTargetValidationMetadatas(args!.object.constructor, '', false, false)
        .some(({ name }) => name === 'isOptional');
    const IfOptional = () => cv.ValidateBy({ name: 'ifOptional', validator: { validate } });
    class Contact {
      @borrow(cv.IsOptional(), IfOptional()) email?: string;
      @borrow(IfOptional()) phone!: string;
    }
    expect(places(tryDeserialize(Contact, { email: '', phone: '' }))).toEqual(['custom phone']);
  });

  test('what is no decorator is a fault', () => {
    class Wrong {
      @borrow(undefined as never) name!: string;
    }
    expect(faults(() => deserialize(Wrong, {}))).toEqual([
      expect.stringContaining('@borrow takes decorators'),
    ]);
  });
});

@borrow()
class Profile {
  @Field() name!: string;
  @Field(t.int) age!: number;
  @Field() @WriteOnly() password!: string;
  @Field() @Views('admin') email!: string;
  @Field() @Output(() => 'masked') card!: string;
  @Field(Account) owner!: Account;
  @borrow(Expose(), Transform(({ obj }) => obj.password !== undefined, { toPlainOnly: true }))
  hasPassword?: boolean;
}
@borrow(Exclude())
class Badge {
  @Field() name!: string;
  @borrow(ApiProperty()) password!: string;
}
const row = {
  name: 'ada',
  age: 'old',
  extra: 1,
  password: 'secret',
  email: 'a@b.c',
  card: 'secret',
  owner: { name: 'bob', password: 'secret' },
};
const profile = () => Object.assign(new Profile(), row);
const sent = { name: 'ada', age: 'old', extra: 1, card: 'masked', owner: { name: 'bob' } };

describe('on a class', () => {
  test('no option and no other @Type uncovers a hidden field', () => {
    class Other {}
    class Holder {
      @Type(() => Other) held = profile();
    }
    const written = [instanceToPlain(profile(), { ignoreDecorators: true }), instanceToPlain(new Holder())];
    expect(JSON.stringify(written)).not.toMatch(/secret|a@b/);
    expect(written).toMatchObject([{ name: 'ada' }, { held: { name: 'ada' } }]);
  });

  test('a derived class may name what is no field, and keeps the rules of an old base', () => {
    class OldBase {
      @cv.IsInt() id!: number;
    }
    @borrow()
    class Note extends OldBase {
      @Field() text!: string;
      updatedAt?: Date;
    }
    const Draft = omitOf(Note, ['updatedAt']);
    expect(places(tryDeserialize(Draft, { id: 'x', text: 't' }))).toEqual(['custom id']);
    expect(
      cv
        .validateSync(plainToInstance(Draft, {}))
        .map(({ property }) => property)
        .sort(),
    ).toEqual(['id', 'text']);
  });

  test('plainToInstance reads a field from a getter, as a document has, and adds no absent key', () => {
    class Stored {
      get name() {
        return 'ada';
      }
    }
    @borrow()
    class Named {
      @Field() name: string = 'nobody';
      @Field() @Optional() role: string = 'guest';
    }
    expect({ ...plainToInstance(Named, new Stored()) }).toEqual({ name: 'ada', role: 'guest' });
  });

  test('a seal writes it unchecked, less what is hidden', () => {
    const unseal = sealModels();
    const text = JSON.stringify(profile());
    unseal();
    expect(JSON.parse(text)).toEqual(sent);
  });

  test('a borrowed @Exclude() keeps out all that is not exposed', () => {
    expect(instanceToPlain(plainToInstance(Badge, row))).toEqual({ name: 'ada' });
    expect(serialize(Object.assign(new Badge(), row))).toEqual({ name: 'ada' });
  });
});

class OldHolder {
  @cv.IsObject() badge!: Badge;
}
class OldChild extends Profile {
  @cv.IsInt() level!: number;
}
class Later {
  @borrow(
    applyDecorators(
      cv.ValidateBy({ name: 'later', validator: { validate: async (value) => value === 'a' } }),
    ),
  )
  name!: string;
}

@Controller()
class Routes {
  @Get('bare') bare() {
    return { all: [profile()] };
  }
  @Get('groups')
  @UseInterceptors(ClassSerializerInterceptor)
  @SerializeOptions({ groups: ['admin'] })
  groups() {
    return profile();
  }
  @Get('type')
  @UseInterceptors(ClassSerializerInterceptor)
  @SerializeOptions({ type: Badge, excludeExtraneousValues: true })
  type() {
    return row;
  }
  @Post('holder') holder(@Body() body: OldHolder) {
    return body;
  }
  @Post('child') child(@Body() body: OldChild) {
    return { level: body.level };
  }
  @Post('later') later(@Body() body: Later) {
    return body;
  }
}

describe.each(PLATFORMS.flatMap((platform) => [false, true].map((sealed) => [platform, sealed] as const)))(
  'on %s (sealed: %p)',
  (platform, sealed) => {
    let server: Started;
    beforeAll(async () => {
      const replaces = new ValidationPipe({ whitelist: true, transform: true });
      server = await startApp(platform, {
        imports: [StrictJsonModule.forRoot({ sealed, replaces })],
        controllers: [Routes],
      });
    });

    test('start-up finds no leftovers', () => {
      expect(server.warned).toEqual([]);
    });

    test('an instance is sent as it was, less what is hidden', async () => {
      expect((await server.http.get('/bare')).body).toEqual({ all: [sent] });
      expect((await server.http.get('/groups')).body).toEqual({ ...sent, email: 'a@b.c', hasPassword: true });
      expect((await server.http.get('/type')).body).toEqual({ name: 'ada' });
    });

    test('old classes hold it and extend it', async () => {
      const post = async (path: string, body: object) => (await server.post(path, JSON.stringify(body))).body;
      expect(await post('/holder', { badge: { any: 1 } })).toEqual({ badge: { any: 1 } });
      expect(await post('/child', { ...row, age: 1, level: 2 })).toEqual({ level: 2 });
      expect((await post('/child', row)).message).toEqual([
        'level must be an integer number',
        'age must be an integer number',
      ]);
    });

    test('a validator that turns out to be async is awaited', async () => {
      expect((await server.post('/later', '{"name":"a"}')).status).toBe(201);
      expect((await server.post('/later', '{"name":"b"}')).status).toBe(400);
    });
  },
);

test("in a sealed app, an interceptor's copy of an instance has nothing hidden", async () => {
  @Controller()
  class Copying {
    @Get('spread')
    @UseInterceptors({
      intercept: (_: unknown, next: CallHandler) => next.handle().pipe(map((each) => ({ ...each }))),
    })
    spread() {
      return profile();
    }
  }
  const imports = [StrictJsonModule.forRoot({ sealed: true })];
  const server = await startApp('express', { imports, controllers: [Copying] });
  expect((await server.http.get('/spread')).body).toEqual({ ...sent, card: undefined });
});

test("a pipe that replaces another keeps the keys that the class's constructor defines", async () => {
  class Search {
    @borrow(cv.IsOptional(), toNumber()) state?: number = undefined;
    @Field(String) @Optional() text?: string = undefined;
  }
  const pipe = new StrictJsonPipe({ replaces: new ValidationPipe({ transform: true, whitelist: true }) });
  const search = await pipe.transform({}, { type: 'query', metatype: Search });
  expect(Object.keys(search as object)).toEqual(['state', 'text']);
});

test('validationErrorsOf words the issues of any call, and shows no value that it does not have', () => {
  class Order {
    @Field([Account]) buyers!: Account[];
    @Field([Number]) @Min(1, { each: true }) counts!: number[];
  }
  const input = { buyers: [{ name: 1, password: 'p' }], counts: [0], more: 1 };
  expect(validationErrorsOf(issuesOf(tryDeserialize(Order, input, { unknown: 'reject' })))).toEqual([
    {
      property: 'buyers',
      children: [
        {
          property: '0',
          children: [{ property: 'name', children: [], constraints: { isString: 'name must be a string' } }],
        },
      ],
    },
    {
      property: 'counts',
      children: [],
      constraints: { min: 'each value in counts must not be less than 1' },
    },
    {
      property: 'more',
      constraints: { whitelistValidation: 'property more should not exist' },
    },
  ]);
});
