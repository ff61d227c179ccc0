import {
  Controller,
  Get,
  Injectable,
  NotFoundException,
  SerializeOptions,
  StandardSchemaSerializerInterceptor,
  UseInterceptors,
} from '@nestjs/common';
import {
  Field,
  InputError,
  OmitIf,
  Output,
  Rename,
  standardSchema,
  WriteOnly,
  type CheckContext,
} from 'strict-mapper';
import { Returns, StrictJsonModule } from 'strict-mapper/nest';
import { closeApps, PLATFORMS, startApp, startupOf } from '../../support/apps.js';

@Injectable()
class Signer {
  async sign(path: string) {
    return `${path}?signed`;
  }
}

const THROWN: Record<string, Error> = {
  http: new NotFoundException('no such hunter2'),
  input: new InputError([]),
  plain: new Error('out of order'),
};
const failIf = (key: string) => {
  if (key in THROWN) throw THROWN[key]!;
  return false;
};

class Photo {
  @Field()
  @Output((self: Photo, context: CheckContext) => context.resolve(Signer).sign(self.path))
  path!: string;
  @Field()
  @Output(
    (self: Photo, { request }: CheckContext) => (
      failIf(self.state),
      `${request.headers['accept-language']}:${self.state}`
    ),
  )
  state!: string;
  @Field() @OmitIf(failIf) note!: string;
  @Field() @WriteOnly() password!: string;
}
class Account {
  @Field() @Rename('since') createdAt!: Date;
  @Field() @WriteOnly() password!: string;
}

const row = { path: 'a', state: 'new', note: '', password: 'hunter2' };
const account = () => Object.assign(new Account(), { createdAt: new Date(0), password: 'hunter2' });

@Controller()
class Routes {
  @Get('rows') @Returns([Photo]) rows() {
    return [row];
  }
  @Get('wrapped') wrapped() {
    return { data: Object.assign(new Photo(), row) };
  }
  @Get('http') @Returns(Photo) http() {
    return { ...row, state: 'http' };
  }
  @Get('input') @Returns(Photo) input() {
    return { ...row, state: 'input' };
  }
  @Get('plain') @Returns(Photo) plain() {
    return { ...row, note: 'plain' };
  }
  @Get('serialized')
  @UseInterceptors(StandardSchemaSerializerInterceptor)
  @SerializeOptions({ schema: standardSchema(Account, { io: 'output' }) })
  serialized() {
    return [account(), { ...account() }];
  }
}

describe.each(PLATFORMS.flatMap((platform) => [false, true].map((sealed) => [platform, sealed] as const)))(
  'outputs on %s (sealed: %s)',
  (platform, sealed) => {
    let app: Awaited<ReturnType<typeof startApp>>;
    beforeAll(async () => {
      app = await startApp(platform, {
        imports: [StrictJsonModule.forRoot({ sealed })],
        controllers: [Routes],
        providers: [Signer],
      });
    });
    afterAll(closeApps);

    it('are awaited, and see the request and the providers', async () => {
      const get = async (path: string) => (await app.http.get(path).set('accept-language', 'fr')).body;
      const written = { path: 'a?signed', state: 'fr:new', note: '' };
      expect([await get('/rows'), await get('/wrapped')]).toEqual([[written], { data: written }]);
    });

    it('give a logged 500 for whatever they throw', async () => {
      for (const path of Object.keys(THROWN)) {
        const { status, text } = await app.http.get(`/${path}`);
        expect([status, /hunter2|order/.test(text)]).toEqual([500, false]);
      }
      expect(app.logged).toHaveLength(3);
      expect(app.logged[2]).toContain('note could not be written, as its @OmitIf threw: out of order');
      expect(app.logged.join()).not.toContain('hunter2');
    });

    it("hide what they should under Nest's own serializer", async () => {
      expect((await app.http.get('/serialized')).body).toEqual(
        Array(2).fill({ since: '1970-01-01T00:00:00.000Z' }),
      );
    });
  },
);

it("start-up names a schema for input under Nest's serializer", async () => {
  @Controller()
  class Leaking {
    @Get()
    @UseInterceptors(StandardSchemaSerializerInterceptor)
    @SerializeOptions({ schema: standardSchema(Account) })
    one() {
      return account();
    }
  }
  const { faults } = await startupOf({
    imports: [StrictJsonModule.forRoot({ sealed: true })],
    controllers: [Leaking],
  });
  expect(faults).toEqual([expect.stringContaining("standardSchema(type, { io: 'output' })")]);
});
