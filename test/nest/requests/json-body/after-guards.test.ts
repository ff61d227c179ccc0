import { Controller, Post, UseGuards, type CanActivate } from '@nestjs/common';
import {
  Check,
  Creator,
  decorate,
  Field,
  Min,
  Normalize,
  Optional,
  RequiredIf,
  t,
  Trim,
  Unique,
} from 'strict-mapper';
import { JsonBody, StrictJsonModule, useStrictJson } from 'strict-mapper/nest';
import { PLATFORMS, startApp, type Started } from '../../../support/apps.js';

class Line {
  @Field() @Trim() sku!: string;
  @Field(t.int) @Min(1) @Optional(1) quantity!: number;
}
class Order {
  @Field([Line]) lines!: Line[];
}
class Note {
  @Field() text!: string;
}

let events: string[] = [];
const ran = <T>(value: T) => (events.push('user code'), value);
const withField = (...decorators: any[]) => decorate(class {}, { a: decorators });
const USER_CODE: Record<string, any> = {
  codec: withField(Field(t.codec(String, { decode: ran, encode: String }))),
  check: withField(
    Field(String),
    Check(() => ran(true)),
  ),
  normaliser: withField(Field(String), Normalize(ran)),
  condition: decorate(class {}, { a: [Field(String)], b: [Field(String), RequiredIf(() => ran(false))] }),
  default: decorate(class {}, { a: [Field(String)], b: [Field(String), Optional(() => ran(''))] }),
  limit: withField(
    Field(t.decimal),
    Min(() => ran(0)),
  ),
  classCheck: decorate(class {}, { a: [Field(String)] }, [Check(() => ran(true))]),
  creator: decorate(class {}, { a: [Field(String)] }, [Creator(ran)]),
  initializer: decorate(
    class {
      b = ran(1);
    },
    { a: [Field(String)] },
  ),
  setter: decorate(
    class {
      set a(value: string) {
        ran(value);
      }
    },
    { a: [Field(String)] },
  ),
  by: decorate(class {}, { a: [Field(String)], b: [Field([String]), Unique({ by: ran })] }),
};

const noting: CanActivate = { canActivate: () => events.push('guard') > 0 };
const changing: CanActivate = {
  canActivate(context) {
    const request = context.switchToHttp().getRequest();
    if (request.headers['x-change']) request.body.text = 'changed';
    return true;
  },
};

@Controller()
class Routes {
  @Post('orders/:id') order(@JsonBody() order: Order) {
    return { order, isInstance: order.lines[0] instanceof Line };
  }
  @Post('shapes/1') first(@JsonBody() note: Note) {
    return note;
  }
  @Post('shapes/2') second(@JsonBody(t.record(String)) record: object) {
    return { isPlain: !(record instanceof Note) };
  }
  @Post('twice') twice(@JsonBody() a: Note, @JsonBody() b: Note) {
    return { areApart: a !== b, texts: [a.text, b.text] };
  }
  @Post('guarded') @UseGuards(changing) guarded(@JsonBody() note: Note) {
    return note;
  }
  @Post('lenient') lenient(@JsonBody({ duplicateKeys: 'last' }) note: Note) {
    return note;
  }
}

const ownCode = Object.entries(USER_CODE).map(([name, type]) => {
  @Controller(name)
  class Own {
    @Post() @UseGuards(noting) take(@JsonBody(type, { unknown: 'strip' }) _: unknown) {
      return {};
    }
  }
  return Own;
});

describe.each(PLATFORMS)('a JSON body on %s', (platform) => {
  let server: Started;
  beforeAll(async () => {
    const metadata = { imports: [StrictJsonModule.forRoot()], controllers: [Routes, ...ownCode] };
    server = await startApp(platform, metadata, useStrictJson);
  });
  /** The answer to a request whose route has been called before. */
  const again = async (path: string, first: string, body = first, headers = {}) => {
    await server.post(path, first);
    events = [];
    return server.post(path, body, headers);
  };

  it("is read as its type, whatever the route's ids and query", async () => {
    const body = '{"lines":[{"sku":" a "}]}';
    await server.post('/orders/1', body);
    expect((await server.post('/orders/2f?x=1', body)).body).toEqual({
      order: { lines: [{ sku: 'a', quantity: 1 }] },
      isInstance: true,
    });
  });

  it.each(Object.keys(USER_CODE))('runs no %s before the guards', async (name) => {
    const body = name === 'by' ? '{"a":"1","b":["x"]}' : '{"a":"1"}';
    expect((await again(`/${name}`, body)).status).toBe(201);
    expect(events.slice(0, 2)).toEqual(['guard', 'user code']);
  });

  it.each([
    ['{"text":"a",}', 'syntax'],
    ['{"text":"a"} x', 'syntax'],
    ['{"text":"a","text":"b"}', 'duplicate_key'],
    ['{"text":1}', 'invalid_type'],
    ['{"text":"a","more":1}', 'unknown_key'],
  ])('refuses %s', async (body, code) => {
    expect((await again('/guarded', '{"text":"a"}', body)).body.issues).toMatchObject([{ code }]);
  });

  it('honours what a guard changes', async () => {
    const text = '{"text":"a"}';
    expect((await again('/guarded', text, text, { 'x-change': '1' })).body).toEqual({ text: 'changed' });
  });

  it("answers alike each time where a route's options are laxer than the parser's", async () => {
    const body = '{"text":"a","text":"b"}';
    const first = await server.post('/lenient', body);
    expect(await again('/lenient', '{"text":"a"}', body)).toEqual(first);
  });

  it('gives two arguments an instance each', async () => {
    expect((await again('/twice', '{"text":"a"}')).body).toEqual({ areApart: true, texts: ['a', 'a'] });
  });

  it('gives no route what was read for another', async () => {
    await again('/shapes/1', '{"text":"a"}');
    expect((await server.post('/shapes/2', '{"text":"a"}')).body).toEqual({ isPlain: true });
  });
});
