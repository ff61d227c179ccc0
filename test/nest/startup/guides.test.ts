// What the README and the guides to sealing and migration say of an app, beside their tables and samples.
import { Body, Controller, DefaultValuePipe, Get, Post, Query, Redirect, Session } from '@nestjs/common';
import { UseInterceptors, ValidationPipe, type CallHandler } from '@nestjs/common';
import { Exclude, plainToInstance, Transform } from 'class-transformer';
import { IsBoolean, IsEmail } from 'class-validator';
import { map } from 'rxjs';
import { createMapper, deserialize, Field, MinLength, Optional, ReadOnly, WriteOnly } from 'strict-mapper';
import { borrow, transformed } from 'strict-mapper/class-transformer';
import { Returns, StrictJsonModule, StrictJsonPipe, Unchecked } from 'strict-mapper/nest';
import { z } from 'zod';
import { closeApps, startApp, startupOf } from '../../support/apps.js';

class User {
  @Field() fullName!: string;
  @WriteOnly() password!: string;
}
const ada = () => deserialize(User, { fullName: 'Ada', password: 'secret' });
const implicit = () =>
  new ValidationPipe({ transform: true, transformOptions: { enableImplicitConversion: true } });

afterEach(closeApps);

describe('a sealed app', () => {
  const placesIn = async (controller: new () => object) => {
    const { faults } = await startupOf({
      imports: [StrictJsonModule.forRoot({ sealed: true })],
      controllers: [controller],
    });
    return faults.map((fault) => fault.split(': ')[0]);
  };

  it('trusts @Session, but neither DefaultValuePipe nor @Returns beside @Redirect', async () => {
    @Controller()
    class Routes {
      @Get('a') session(@Session() _session: object) {}
      @Get('b') defaulted(@Query('x', new DefaultValuePipe([])) _x: string[]) {}
      @Get('c') @Redirect('/a') @Returns(User) redirected() {}
    }
    expect(await placesIn(Routes)).toEqual(['Routes.defaulted', 'Routes.redirected']);
  });

  it("takes Unchecked as a call on another package's controller", async () => {
    @Controller()
    class Theirs {
      @Post() add(@Body() _body: object) {}
    }
    expect(await placesIn(Theirs)).toEqual(['Theirs.add']);
    Unchecked()(Theirs);
    expect(await placesIn(Theirs)).toEqual([]);
  });

  it("gives an interceptor plain data with the API's names, and JSON.stringify the later app's", async () => {
    const intercept = (_: unknown, next: CallHandler) =>
      next.handle().pipe(map((data) => ({ isInstance: data instanceof User, keys: Object.keys(data) })));
    @Controller()
    class Routes {
      @Get() @UseInterceptors({ intercept }) find() {
        return ada();
      }
    }
    const start = (naming: 'snake_case' | 'kebab-case') =>
      startApp('express', {
        imports: [StrictJsonModule.forRoot({ sealed: true, naming })],
        controllers: [Routes],
      });
    const first = await start('snake_case');
    await start('kebab-case');
    expect((await first.http.get('/')).body).toEqual({ isInstance: false, keys: ['full_name'] });
    expect(JSON.stringify(ada())).toBe('{"full-name":"Ada"}');
  });
});

describe('?archived=false', () => {
  it('is true under implicit conversion, and false with z.stringbool()', async () => {
    class Old {
      @IsBoolean() archived!: boolean;
    }
    expect(await implicit().transform({ archived: 'false' }, { type: 'query', metatype: Old })).toEqual({
      archived: true,
    });
    expect(z.stringbool().parse('false')).toBe(false);
  });
});

describe('a pipe that replaces one with implicit conversion', () => {
  class Search {
    @Optional() archived?: boolean;
    @Optional() count?: number;
    @Optional() text?: string;
    @Optional() since?: Date;
  }
  const read = async (type: 'body' | 'query', value: object) =>
    new StrictJsonPipe({ replaces: implicit() }).transform(value, { type, metatype: Search });

  it('takes "false" for false, and a blank in a query for absent', async () => {
    expect(await read('body', { archived: 'false' })).toEqual({ archived: false });
    expect(await read('query', { archived: 'false', count: '', since: '' })).toEqual({ archived: false });
  });

  it.each([
    { text: true },
    { text: 5 },
    { since: true },
    { since: 5 },
    { count: '0x10' },
    { archived: 'yes please' },
  ])('refuses %j in a body', (body) => expect(read('body', body)).rejects.toMatchObject({ status: 400 }));
});

describe('a class on its way from class-validator', () => {
  it('has a read-only field set by plainToInstance, unless it borrows an @Exclude', () => {
    @borrow()
    class Account {
      @ReadOnly() role!: string;
      @ReadOnly() @borrow(Exclude({ toClassOnly: true })) plan!: string;
    }
    expect(plainToInstance(Account, { role: 'admin', plan: 'pro' })).toEqual({ role: 'admin' });
  });

  it("takes anything for a borrowed property with no rule, and runs no transform on a client's side", () => {
    class Note {
      @borrow(Transform(({ value }) => [value])) text!: string;
    }
    expect(deserialize(Note, { text: 7 })).toEqual({ text: [7] });
    expect(createMapper({ side: 'client' }).deserialize(Note, { text: 7 })).toEqual({ text: 7 });
  });

  it("loses an old class's excluded property in storage too", () => {
    class Old {
      name = 'Ada';
      @Exclude() token = 'secret';
    }
    class Holder {
      @Field(transformed(Old)) old: Old = new Old();
    }
    expect(createMapper({ storage: true }).serialize(new Holder())).toEqual({ old: { name: 'Ada' } });
  });

  it('does not hold an initializer to its rules', () => {
    class Draft {
      @Optional() @MinLength(2) title: string = '';
    }
    expect(deserialize(Draft, {})).toEqual({ title: '' });
  });

  it('is refused by the pipe while it has both fields and old rules', async () => {
    class Half {
      @Field() @IsEmail() email!: string;
    }
    const read = async () => new StrictJsonPipe().transform({ email: 'a' }, { type: 'body', metatype: Half });
    await expect(read()).rejects.toThrow(/class-validator/);
  });
});
