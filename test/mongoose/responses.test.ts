import { ConflictException, Controller, Get } from '@nestjs/common';
import { deserialize, pickOf, serialize } from 'strict-mapper';
import { Returns, StrictJsonModule } from 'strict-mapper/nest';
import { Shaped } from '../mongo/shaped.js';
import { closeApps, PLATFORMS, startApp } from '../support/apps.js';
import { storedIn, useMongoose } from '../support/mongoose.js';
import { ada, User } from './models.js';

const { modelOf } = useMongoose();
afterEach(closeApps);

describe.each(PLATFORMS)('a document of a known model on %s', (platform) => {
  it.each([false, true])(
    "is written with the app's names, with and without @Returns (sealed: %s)",
    async (sealed) => {
      const users = modelOf(User);
      const { id } = await users.create(ada);
      const ways = {
        hydrated: () => users.find(),
        lean: () => users.find().lean(),
        selected: () => users.find().select('emailAddress password').lean(),
      };
      @Controller()
      class Routes {
        @Get('bare') bare() {
          return Object.values(ways).map((find) => find());
        }
        @Get('declared') @Returns([[User]]) declared() {
          return this.bare();
        }
        @Get('picked') @Returns([[pickOf(User, ['id', 'emailAddress'])]]) picked() {
          return this.bare();
        }
        @Get('cached') async cached() {
          return JSON.stringify(await Promise.all(this.bare()));
        }
        @Get('thrown') async thrown() {
          throw new ConflictException(await Promise.all(this.bare()));
        }
      }
      const { http, warned } = await startApp(platform, {
        imports: [StrictJsonModule.forRoot({ sealed, naming: 'snake_case' })],
        controllers: [Routes],
      });
      for (const path of ['bare', 'declared', 'picked', 'cached', 'thrown']) {
        const { text } = await http.get(`/${path}`);
        expect([
          path,
          text.split(`"id":"${id}","email_address":"ada@`).length - 1,
          /hunter2|_id|__v/.test(text),
        ]).toEqual([path, 3, false]);
      }
      expect(warned).toEqual([]);
    },
  );
});

it('a document is stored without its outputs, and a hook that reads an unselected field shows nothing', async () => {
  const events = modelOf(Shaped);
  await events.create(
    deserialize(Shaped, {
      startsAt: '2026-07-01T10:00',
      contact: 'zoe@example.com',
      photo: 'a.png',
      share: 1,
    }),
  );
  expect(await storedIn(events)).toMatchObject({ photo: 'a.png', share: 1 });
  const photo = 'https://cdn.example/a.png';
  expect(JSON.parse(JSON.stringify(await events.findOne()))).toEqual({
    startsAt: '2026-07-01T08:00:00.000Z',
    contact: 'zoe@example.com',
    photo,
  });
  expect(serialize(await events.findOne().select('photo share').lean())).toEqual({ photo });
  expect(serialize(await events.findOne().select('contact'))).toEqual({ contact: 'zoe@example.com' });
});
