import { Controller, Get } from '@nestjs/common';
import mongoose from 'mongoose';
import { Field } from 'strict-mapper';
import { Returns, StrictJsonModule } from 'strict-mapper/nest';
import { closeApps, PLATFORMS, startApp } from '../../support/apps.js';

class User {
  @Field() name!: string;
}
const Users = mongoose.model('User', new mongoose.Schema({ name: String, password: String }));
const ada = () => new Users({ name: 'ada', password: 'secret' });

@Controller()
class Routes {
  @Get('one') one() {
    return ada();
  }
  @Get('page') page() {
    return { rows: [ada(), ada()] };
  }
  @Get('declared') @Returns([User]) declared() {
    return [ada()];
  }
}

afterEach(closeApps);

describe.each(PLATFORMS)('a Mongoose document of no known model on %s', (platform) => {
  const start = (sealed: boolean) =>
    startApp(platform, { imports: [StrictJsonModule.forRoot({ sealed })], controllers: [Routes] });
  const named = ['one', 'page'].map((route) =>
    expect.stringMatching(new RegExp(`^Routes.${route} returns a Mongoose document.*@Returns`)),
  );

  it('is sent, with one warning for each route', async () => {
    const { http, warned } = await start(false);
    for (const path of ['/one', '/one', '/page', '/declared'])
      expect((await http.get(path)).text).toContain('"name":"ada"');
    expect(warned).toEqual(named);
  });

  it('is a logged 500 when sealed, unless the route has @Returns', async () => {
    const { http, logged } = await start(true);
    for (const path of ['/one', '/page'])
      expect(await http.get(path)).toMatchObject({
        status: 500,
        text: '{"message":"Internal Server Error","statusCode":500}',
      });
    expect([(await http.get('/declared')).body, logged]).toEqual([[{ name: 'ada' }], named]);
  });
});
