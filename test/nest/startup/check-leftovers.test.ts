import {
  ClassSerializerInterceptor,
  Controller,
  Get,
  SerializeOptions,
  UseInterceptors,
} from '@nestjs/common';
import { APP_INTERCEPTOR } from '@nestjs/core';
import { Exclude, Expose, Transform } from 'class-transformer';
import { Field, Views, WriteOnly } from 'strict-mapper';
import { Returns, StrictJsonModule } from 'strict-mapper/nest';
import { startupOf } from '../../support/apps.js';

class Base {
  @Exclude() token!: string;
}
class Moved extends Base {
  @Field(String) override token = '';
  @Field() @Expose({ name: 'nick' }) name!: string;
  @Field() @Transform(() => '***') card!: string;
  @Field() @WriteOnly() @Exclude() password!: string;
  @Field() @Views('admin') email!: string;
  @Exclude() undeclared!: string;
}
class Unmoved {
  @Exclude() hash!: string;
  @Exclude({ toClassOnly: true }) id!: string;
}

const serializer = { provide: APP_INTERCEPTOR, useClass: ClassSerializerInterceptor };
const OF_MODEL = ['Moved.token', 'Moved.name', 'Moved.card'];

async function placesOf(controller: new () => object, providers: any[] = [], sealed = false) {
  const { faults, warnings } = await startupOf({
    imports: [StrictJsonModule.forRoot({ sealed })],
    controllers: [controller],
    providers,
  });
  return (sealed ? faults : warnings)
    .map((line) => line.split(': ')[0])
    .filter((place) => !OF_MODEL.includes(place!));
}

it.each([false, true])(
  "names class-transformer's decorators on a model, wherever they would matter (sealed: %p)",
  async (sealed) => {
    const { faults, warnings } = await startupOf({ imports: [StrictJsonModule.forRoot({ sealed })] });
    expect(sealed ? faults : warnings).toEqual([
      "Moved.token: has class-transformer's @Exclude, which a model ignores. Use @WriteOnly, @ReadOnly or @Ignore.",
      expect.stringMatching(/^Moved.name: .*@Expose.*@Rename/),
      expect.stringMatching(/^Moved.card: .*@Transform/),
    ]);
  },
);

describe('a class with @Exclude that is no model', () => {
  @Controller()
  class Loose {
    @Get() async one() {
      return new Unmoved();
    }
  }

  it('is named when no serializer is left', async () => {
    expect([
      await placesOf(Loose),
      await placesOf(Loose, [], true),
      await placesOf(Loose, [serializer]),
    ]).toEqual([['Unmoved.hash'], ['Unmoved.hash'], []]);
  });

  it('is named when its own route has lost the serializer', async () => {
    @Controller()
    class Mixed {
      @Get('a') @UseInterceptors(ClassSerializerInterceptor) kept() {
        return new Unmoved();
      }
      @Get('b') lost(): Unmoved {
        return new Unmoved();
      }
    }
    expect(await placesOf(Mixed, [], true)).toEqual(['Unmoved.hash']);
  });

  it('is not named when every route declares what it sends', async () => {
    @Controller()
    class Declared {
      @Get() @Returns(Moved) one() {
        return new Unmoved();
      }
    }
    expect(await placesOf(Declared)).toEqual([]);
  });
});

it('names @SerializeOptions on the route of a model, and not on that of an old class', async () => {
  @Controller()
  class Routes {
    @Get('a') @SerializeOptions({ groups: ['x'] }) @Returns(Moved) declared() {
      return undefined;
    }
    @Get('b') @SerializeOptions({ groups: ['admin'] }) async byView() {
      return new Moved();
    }
    @Get('c') @SerializeOptions({ type: Moved }) byType() {
      return undefined;
    }
    @Get('d') @SerializeOptions({ groups: ['admin'] }) old(): Unmoved {
      return new Unmoved();
    }
    @Get('e') @SerializeOptions({ groups: ['x'] }) async unknown() {
      return new Unmoved();
    }
  }
  expect(await placesOf(Routes, [serializer])).toEqual(['Routes.declared, Routes.byView, Routes.byType']);
});
