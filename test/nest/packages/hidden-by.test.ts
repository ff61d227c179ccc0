import { ConflictException, Controller, Get, Param } from '@nestjs/common';
import { Schema, type Model } from 'mongoose';
import { Field, Optional, Views, WriteOnly } from 'strict-mapper';
import { hiddenBy } from 'strict-mapper/mongoose';
import { Returns, StrictJsonModule } from 'strict-mapper/nest';
import { closeApps, PLATFORMS, startApp } from '../../support/apps.js';
import { useMongoose } from '../../support/mongoose.js';

const database = useMongoose();
afterEach(closeApps);

class Secrets {
  @Field() @WriteOnly() password!: string;
  @Field() @Views('admin') emailAddress!: string;
}
class User extends Secrets {
  @Field(Secrets) nested!: Secrets;
  @Field([Secrets]) list!: Secrets[];
}
class Loose {
  @Field() firstName!: string;
  @Field() password!: string;
  @Field() @Optional() emailAddress?: string;
}

const paths = { firstName: String, password: String, emailAddress: String };
const values = { firstName: 'Ada', password: 'secret', emailAddress: 'e' };

describe.each(PLATFORMS)('a document under hiddenBy on %s', (platform) => {
  it.each([false, true])(
    'is sent as Mongoose would, less what the view hides (sealed: %s)',
    async (sealed) => {
      const schema = new Schema({ ...paths, nested: paths, list: [new Schema(paths, { _id: false })] });
      const users = database.connection.model('User', schema.plugin(hiddenBy(User))) as Model<any>;
      const others = database.connection.model(
        'Other',
        new Schema({ user: { type: 'ObjectId', ref: 'User' } }),
      );
      const { id } = await users.create({ ...values, nested: values, list: [values] });
      await others.create({ user: id });
      const find = (kind: string): Promise<any> => users.findOne({}, null, { lean: kind === 'lean' }).exec();
      @Controller(':kind')
      class Routes {
        @Get('bare') bare(@Param('kind') kind: string) {
          return find(kind);
        }
        @Get('wrapped') async wrapped(@Param('kind') kind: string) {
          const user = await find(kind);
          return { rows: [find(kind)], page: { toJSON: () => user.toJSON() } };
        }
        @Get('parts') async parts(@Param('kind') kind: string) {
          const { nested, list } = await find(kind);
          return [nested, list, list[0]];
        }
        @Get('declared') @Returns([Loose]) async declared(@Param('kind') kind: string) {
          return [await find(kind)];
        }
        @Get('thrown') async thrown(@Param('kind') kind: string) {
          throw new ConflictException({ user: await find(kind) });
        }
        @Get('held') held(@Param('kind') kind: string) {
          return others
            .findOne({}, 'user -_id', { lean: kind === 'lean' })
            .populate('user')
            .exec();
        }
      }
      const view = (request: any) => request.headers['x-view'] ?? [];
      const { http, warned, logged } = await startApp(platform, {
        imports: [StrictJsonModule.forRoot({ sealed, view, naming: 'snake_case' })],
        controllers: [Routes],
      });
      const whole = (part: object) => ({ _id: id, ...part, nested: part, list: [part], __v: 0 });
      const get = async (path: string, role: string) => (await http.get(path).set('x-view', role)).body;
      const roles = { guest: { firstName: 'Ada' }, admin: { firstName: 'Ada', emailAddress: 'e' } };
      for (const kind of ['hydrated', 'lean'])
        for (const [role, part] of Object.entries(roles)) {
          expect(await get(`/${kind}/bare`, role)).toEqual(whole(part));
          expect(await get(`/${kind}/wrapped`, role)).toEqual({ rows: [whole(part)], page: whole(part) });
          expect(await get(`/${kind}/parts`, role)).toEqual([part, [part], part]);
          expect(await get(`/${kind}/declared`, role)).toEqual([
            { first_name: 'Ada', ...(role === 'admin' && { email_address: 'e' }) },
          ]);
          expect(await get(`/${kind}/thrown`, role)).toEqual({ user: whole(roles.guest) });
        }
      expect(await get('/lean/held', 'admin')).toEqual({ user: whole(roles.admin) });
      expect([warned, logged]).toEqual([[], []]);

      // The document that holds it is still of no known model.
      const held = await http.get('/hydrated/held').set('x-view', 'admin');
      expect(held.body).toEqual(
        sealed ? { statusCode: 500, message: 'Internal Server Error' } : { user: whole(roles.admin) },
      );
      expect(sealed ? logged : warned).toEqual([expect.stringContaining('of no known model')]);
    },
  );
});
