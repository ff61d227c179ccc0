import { fileURLToPath } from 'node:url';
import * as nest from '@nestjs/common';
import {
  Body,
  Controller,
  createParamDecorator,
  Get,
  Post,
  Query,
  UseInterceptors,
  UsePipes,
  type CallHandler,
} from '@nestjs/common';
import { Exclude } from 'class-transformer';
import { map } from 'rxjs';
import { Field, t } from 'strict-mapper';
import { ParseAsPipe, StrictJsonModule } from 'strict-mapper/nest';
import { closeApps, PLATFORMS, startApp, startupOf } from '../../support/apps.js';

class Line {
  @Field() sku!: string;
}
const named = <T extends object>(name: string, type: T) =>
  Object.defineProperty(type, 'name', { value: name });
const sealed = () => [StrictJsonModule.forRoot({ sealed: true })];
const copy = () => map((result: object) => ({ ...result }));

afterEach(closeApps);

describe.each(PLATFORMS)('on %s', (platform) => {
  it.each([
    'ValidationPipe',
    'ParseArrayPipe',
    'DefaultValuePipe',
    'StandardSchemaValidationPipe',
    'StrictJsonPipe',
  ])("the app's own pipe called %s is a pipe like any other", async (name) => {
    const Own = named(
      name,
      class {
        transform = (value: unknown) => value;
      },
    );
    @Controller()
    class Routes {
      @Post() @UsePipes(new Own()) add(@Body() line: Line, @Query('tags') tags: string[]) {
        return { line, tags };
      }
    }
    const { post } = await startApp(platform, { imports: sealed(), controllers: [Routes] });
    expect((await post('/?tags=a&tags=b', '{"sku":"a"}')).body).toEqual({
      line: { sku: 'a' },
      tags: ['a', 'b'],
    });
  });

  it('an interceptor that only seems to leave results alone is named once, when it changes one', async () => {
    const delay = copy;
    class Copying {
      intercept(_: unknown, next: CallHandler) {
        return next.handle().pipe(delay());
      }
    }
    @Controller()
    class Routes {
      @Get() @UseInterceptors(Copying) one() {
        return Object.assign(new Line(), { sku: 'a' });
      }
    }
    const { http, warned } = await startApp(platform, {
      imports: [StrictJsonModule.forRoot()],
      controllers: [Routes],
    });
    await http.get('/');
    await http.get('/');
    expect(warned).toEqual([
      expect.stringMatching(/^Routes.one: Copying gets the result before it is written/),
    ]);
  });

  it('JSON in the shape of a stored upload is no file', async () => {
    const Attachment = createParamDecorator((_, context) => context.getArgByIndex(0).body);
    @Controller()
    class Routes {
      @Post() async add(@Attachment(new ParseAsPipe(t.file())) file: File) {
        return { text: await file.text() };
      }
    }
    const { post } = await startApp(platform, { imports: sealed(), controllers: [Routes] });
    const body = {
      fieldname: 'a',
      originalname: 'a',
      mimetype: 'text/plain',
      path: fileURLToPath(import.meta.url),
    };
    expect((await post('/', JSON.stringify(body))).status).toBe(400);
    const alone = await startApp(platform, { controllers: [Routes] });
    expect((await alone.post('/', JSON.stringify(body))).status).toBe(500);
    expect(String(alone.logged)).toContain('Import StrictJsonModule');
  });
});

it("knows Nest's ValidationPipe under another name", async () => {
  class Checker extends nest.ValidationPipe {}
  @Controller()
  class Routes {
    @Post() @UsePipes(new Checker({ whitelist: true })) add(@Body() line: Line) {
      return line;
    }
  }
  expect((await startupOf({ imports: sealed(), controllers: [Routes] })).faults).toEqual([
    expect.stringMatching(/^Routes.add: a ValidationPipe runs on a model/),
  ]);
});

it.each(['StrictJsonInterceptor', 'CacheInterceptor', 'ClassSerializerInterceptor'])(
  "names the app's own interceptor called %s, which copies results",
  async (name) => {
    const Own = named(
      name,
      class {
        intercept(_: unknown, next: CallHandler) {
          return next.handle().pipe(copy());
        }
      },
    );
    @Controller()
    class Routes {
      @Post() @UseInterceptors(Own) add() {
        return new Line();
      }
    }
    const { warnings } = await startupOf({ imports: [StrictJsonModule.forRoot()], controllers: [Routes] });
    expect(warnings).toEqual([expect.stringContaining(`Routes.add: ${name} gets the result`)]);
  },
);

it("asks for @Returns where the result's class is only called StreamableFile", async () => {
  class StreamableFile {
    path = '';
  }
  @Controller()
  class Routes {
    @Get('a') own(): StreamableFile {
      return new StreamableFile();
    }
    @Get('b') nests(): nest.StreamableFile {
      return new nest.StreamableFile(Buffer.from(''));
    }
  }
  const { faults } = await startupOf({
    imports: [StrictJsonModule.forRoot({ requireReturns: true })],
    controllers: [Routes],
  });
  expect(faults).toEqual([expect.stringMatching(/^Routes.own: has no @Returns/)]);
});

it('starts with a provider called GraphQLSchemaHost, and no GraphQL', async () => {
  class GraphQLSchemaHost {
    schema = {};
  }
  expect(await startupOf({ imports: sealed(), providers: [GraphQLSchemaHost] })).toEqual({
    faults: [],
    warnings: [],
  });
});

it('names an @Exclude that nothing honours, though some model extends its class', async () => {
  class Old {
    @Exclude() hash?: string;
  }
  class Moved extends Old {
    @Field() name!: string;
  }
  @Controller()
  class Routes {
    @Get('a') old(): Old {
      return new Old();
    }
    @Get('b') moved(): Moved {
      return new Moved();
    }
  }
  expect((await startupOf({ imports: sealed(), controllers: [Routes] })).faults).toEqual([
    expect.stringMatching(/^Old.hash: has @Exclude.* Routes.old/),
  ]);
});
