import { ConflictException, Controller, Get } from '@nestjs/common';
import { pickOf } from 'strict-mapper';
import { Returns, StrictJsonModule } from 'strict-mapper/nest';
import { closeApps, PLATFORMS, startApp } from '../support/apps.js';
import { useMongoose } from '../support/mongoose.js';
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
