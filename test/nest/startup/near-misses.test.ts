import {
  Body,
  Controller,
  Get,
  Param,
  ParseArrayPipe,
  Post,
  UseInterceptors,
  ValidationPipe,
  type CallHandler,
} from '@nestjs/common';
import { Type } from 'class-transformer';
import { IsObject, ValidateNested } from 'class-validator';
import { catchError, tap, throwError, timeout } from 'rxjs';
import { Field, t } from 'strict-mapper';
import { Returns, StrictJsonModule, type StrictJsonModuleOptions } from 'strict-mapper/nest';
import { startupOf } from '../../support/apps.js';

class Item {
  @Field() name!: string;
}
const reportOf = (controller: any, options: StrictJsonModuleOptions = { sealed: true }) =>
  startupOf({
    imports: [StrictJsonModule.forRoot(options)],
    controllers: [controller],
  });
const placesIn = (lines: readonly string[]) => lines.map((line) => line.split(': ')[0]);

describe('start-up names what only looks safe:', () => {
  it('a ParseArrayPipe whose items are models', async () => {
    @Controller()
    class Bulk {
      @Post() add(@Body(new ParseArrayPipe({ items: Item })) items: Item[]) {
        return items;
      }
    }
    expect((await reportOf(Bulk)).faults).toEqual([expect.stringMatching(/^Bulk.add: .*@JsonBody\(\[Dto/)]);
  });

  it("an override that has lost its base's @Returns", async () => {
    class Base {
      @Get() @Returns([Item]) list(): object[] {
        return [];
      }
    }
    @Controller()
    class Child extends Base {
      @Get() override list() {
        return [{}];
      }
    }
    expect((await reportOf(Child)).faults).toEqual([expect.stringMatching(/^Child.list: overrides/)]);
  });

  it('a model inside an old DTO, with no bridge', async () => {
    class Inner {
      @IsObject() bare!: Item;
    }
    class Old {
      @ValidateNested() @Type(() => Item) items!: Item[];
      @ValidateNested() @Type(() => Inner) inner!: Inner;
    }
    @Controller()
    class Orders {
      @Post() add(@Body() old: Old) {
        return old.items;
      }
    }
    const { faults } = await reportOf(Orders, { sealed: true, fallback: new ValidationPipe() });
    expect(placesIn(faults)).toEqual(['Old.items, Inner.bare']);
  });

  it('a wildcard that is declared as a string', async () => {
    @Controller()
    class Files {
      @Get(':id/*path') get(@Param('id') id: string, @Param('path') path: string) {
        return id + path;
      }
    }
    expect((await reportOf(Files)).faults).toEqual([expect.stringMatching(/^Files.get: .* wildcard "path"/)]);
  });
});

it('says nothing of an interceptor that cannot see the result', async () => {
  const seen: unknown[] = [];
  class Timing {
    intercept(_: unknown, next: CallHandler) {
      return next.handle().pipe(
        tap(() => seen.push(Date.now(), 'done')),
        timeout(1000),
        catchError((error) => throwError(() => error)),
      );
    }
  }
  class Keeping {
    intercept(_: unknown, next: CallHandler) {
      return next.handle().pipe(
        timeout(1000),
        tap((result) => seen.push(result)),
      );
    }
  }
  @Controller()
  class Routes {
    @Get('a') @UseInterceptors(Timing) timed() {
      return {};
    }
    @Get('b') @UseInterceptors(Keeping) kept() {
      return {};
    }
  }
  expect(placesIn((await reportOf(Routes, {})).warnings)).toEqual(['Routes.kept']);
});

it('names a generic model that @Returns has without its type arguments, as its plain rows would go unfiltered', async () => {
  class Page<T> {
    @Field([t.param(0)]) rows!: T[];
  }
  @Controller()
  class Pages {
    @Get('bare') @Returns(Page) bare() {
      return { rows: [] };
    }
    @Get('filled') @Returns(t.generic(Page<Item>, Item)) filled() {
      return { rows: [] };
    }
  }
  expect((await reportOf(Pages)).faults).toEqual([expect.stringMatching(/^Pages\.bare: .*t\.generic/)]);
  expect(placesIn((await reportOf(Pages, {})).warnings)).toEqual(['Pages.bare']);
});
