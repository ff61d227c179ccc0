import { Body, Controller, Post, ValidationPipe } from '@nestjs/common';
import { plainToInstance, Type } from 'class-transformer';
import { Allow, IsOptional, ValidateBy } from 'class-validator';
import { Field, Views, WriteOnly } from 'strict-mapper';
import 'strict-mapper/class-transformer';
import { StrictJsonModule } from 'strict-mapper/nest';
import { PLATFORMS, startApp, startupOf, type Started } from '../support/apps.js';

class User {
  @Field() name!: string;
  @Field() @WriteOnly() password!: string;
  @Field() @Views('admin') email!: string;
}
class OldSignUp {
  @Type(() => User) @Allow() user!: User;
  @Type(() => User) @Allow() friends!: User[];
  @Type(() => User) @IsOptional() sponsor?: User;
  @Type(() => User) @ValidateBy({ name: 'isOptional', validator: { validate: () => true } }) mentor?: User;
}
const user = { name: 'ada', password: 'secret', email: 'a@b.c' };
let received: OldSignUp;

@Controller()
class Routes {
  @Post() signUp(@Body() signUp: OldSignUp) {
    return (received = signUp);
  }
}

describe.each(
  PLATFORMS.flatMap((platform) => [false, true].map((transform) => [platform, transform] as const)),
)('a model in an old DTO, under the fallback on %s (transform: %p)', (platform, transform) => {
  let server: Started;
  const post = async (body: object) => (await server.post('/', JSON.stringify(body))).body;
  beforeAll(async () => {
    const fallback = new ValidationPipe({ whitelist: true, transform });
    server = await startApp(platform, {
      imports: [StrictJsonModule.forRoot({ fallback })],
      controllers: [Routes],
    });
  });

  it('reaches the handler with its hidden fields, and leaves without them', async () => {
    expect(await post({ user, friends: [user], sponsor: null })).toEqual({
      user: { name: 'ada' },
      friends: [{ name: 'ada' }],
      sponsor: null,
    });
    expect([received.user, received.friends[0]]).toStrictEqual(
      [user, user].map((each) => Object.assign(new User(), each)),
    );
  });

  it.each([
    [{ user: null }, ['user']],
    [{ mentor: null }, ['mentor']],
    [{ user: [] }, ['user']],
    [{ sponsor: [user] }, ['sponsor']],
    [{ friends: null }, ['friends']],
    [{ friends: user }, ['friends']],
    [{ friends: [user, null] }, ['friends', 1]],
    [{ friends: [[]] }, ['friends', 0]],
  ])('cannot be %j', async (body, path) => {
    expect(await post(body)).toMatchObject({ statusCode: 400, issues: [{ code: 'invalid_type', path }] });
  });
});

it('leaves a null alone outside the fallback, as in a stored row', () => {
  expect(plainToInstance(OldSignUp, { user: null }).user).toBeNull();
});

it('names a ValidationPipe that would write a model back before the handler gets it', async () => {
  @Controller()
  class Users {
    @Post() add(@Body(new ValidationPipe({ stopAtFirstError: true })) added: User) {
      return added;
    }
  }
  const { warnings } = await startupOf({ imports: [StrictJsonModule.forRoot()], controllers: [Users] });
  expect(warnings).toEqual([expect.stringMatching(/^Users.add: a ValidationPipe runs on a model/)]);
});
