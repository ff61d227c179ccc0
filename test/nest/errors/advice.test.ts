import { Controller, Get, Post } from '@nestjs/common';
import mongoose from 'mongoose';
import { applyPatch, Field, Index, InputError, Optional } from 'strict-mapper';
import { mongoMapper } from 'strict-mapper/mongo';
import { mongooseSchema } from 'strict-mapper/mongoose';
import { Returns, StrictJsonModule } from 'strict-mapper/nest';
import { PLATFORMS, startApp } from '../../support/apps.js';

class User {
  @Field() @Index({ unique: true }) email!: string;
  @Field() @Optional() plan?: string;
}
const mongo = mongoMapper();

@Controller()
class Users {
  @Post() async create() {
    await Promise.resolve();
    throw new InputError(mongo.issuesOf(User, { code: 11_000, keyPattern: { email: 1 } })!);
  }
  @Get('none') @Returns(User) none() {
    return null;
  }
  @Get('partial') @Returns(User) partial() {
    return {};
  }
}

describe.each(PLATFORMS)('on %s', (platform) => {
  it('a duplicate key is worded for the request that ran into it', async () => {
    const translating = StrictJsonModule.forRoot({
      messages: (_, { request }) =>
        request.headers['accept-language'] === 'fr' ? 'est déjà pris' : undefined,
    });
    const { post } = await startApp(platform, { imports: [translating], controllers: [Users] });
    expect((await post('/', undefined, { 'accept-language': 'fr' })).body.message).toEqual([
      'email est déjà pris',
    ]);
    expect((await post('/', undefined)).body.message).toEqual(['email is already taken']);
  });

  it('the log says what to do about a handler that found nothing', async () => {
    const { http, logged } = await startApp(platform, {
      imports: [StrictJsonModule.forRoot()],
      controllers: [Users],
    });
    await http.get('/none').expect(500);
    await http.get('/partial').expect(500);
    expect(logged.map((line) => line.includes('NotFoundException'))).toEqual([true, false]);
  });
});

it('an undefined condition is not called a required field', () => {
  expect(() => mongo.filter(User, { plan: undefined })).toThrow(
    /^plan is undefined in a filter.*leave the key out$/,
  );
});

it('applyPatch says what to do with a Mongoose document', () => {
  const users = new mongoose.Mongoose().model('User', mongooseSchema(User));
  expect(() => applyPatch(new users({ email: 'a' }), {})).toThrow('Use instanceOf(Class, document)');
});
