import {
  BadRequestException,
  Catch,
  Controller,
  HttpException,
  Post,
  UseFilters,
  UseGuards,
  UseInterceptors,
  type ArgumentsHost,
} from '@nestjs/common';
import mongoose from 'mongoose';
import { retry, throwError } from 'rxjs';
import { Returns, StrictJsonModule, type StrictJsonModuleOptions } from 'strict-mapper/nest';
import { closeApps, createApp, PLATFORMS, type Started } from '../../support/apps.js';
import { describeReplicaSet } from '../../support/database.js';
import {
  duplicate,
  homelessCopy,
  hook,
  models,
  moduleWith,
  overtaken,
  seed,
  staleCopy,
  startWith,
  TAKEN,
  User,
} from './mongoose-set-up.js';

let act: () => Promise<unknown>;
const run = async () => (await act(), {});

function filterOf(...types: any[]) {
  @Catch(...types)
  class Own {
    catch(error: Error, host: ArgumentsHost) {
      host.switchToHttp().getResponse().status(418).send({ caught: error.name });
    }
  }
  return new Own();
}

@Controller()
class Routes {
  @Post('handler') handler() {
    return run();
  }
  @Post('intercepted') @UseInterceptors({ intercept: (_, next) => next.handle() }) intercepted() {
    return run();
  }
  @Post('v2') @Returns(User, { representation: 'mongo' }) v2() {
    return run();
  }
  @Post('guard') @UseGuards({ canActivate: async () => Boolean(await run()) }) guard() {}
  @Post('filtered') @UseFilters(filterOf(mongoose.Error.VersionError)) filtered() {
    return run();
  }
  @Post('retried')
  @UseInterceptors({
    intercept: (_, next) =>
      next.handle().pipe(
        retry({
          delay: (error) =>
            error.code === 11000 ? models.users.deleteMany({}).exec() : throwError(() => error),
        }),
      ),
  })
  retried() {
    return run();
  }
}

const taken = (...path: unknown[]) => ({
  code: 'duplicate_key',
  path,
  message: 'is already taken',
  params: { reason: 'taken' },
});
const conflict = { statusCode: 409, error: 'Conflict' };
const TAKEN_BODY = {
  ...conflict,
  message: ['email_address is already taken'],
  issues: [taken('email_address')],
};
const READ_AGAIN = 'The resource is no longer as the request needs it. Read it again.';
const OVERTAKEN_BODY = { ...conflict, message: [READ_AGAIN], issues: [] };
const BARE = { statusCode: 500, message: 'Internal server error' };
const [fresh, clash] = [{ emailAddress: 'new@example.com' }, { emailAddress: TAKEN }];
const inHook = (write: () => Promise<unknown>) => () => (
  (hook.beforeSave = write),
  models.users.create(fresh)
);

describe.each(PLATFORMS)('conflicts on %s', (platform) => {
  let server: Started;
  const start = async (options?: StrictJsonModuleOptions, setUp?: (app: any) => unknown) =>
    (server = await startWith(platform, moduleWith(options), { controllers: [Routes] }, setUp));
  const answer = async (write: typeof act, path = '/handler') => {
    await seed();
    act = write;
    return server.post(path, '{}', { 'x-language': 'no' });
  };

  describe.each([false, true])('(sealed: %s)', (sealed) => {
    beforeAll(() => start({ sealed, errorHttpStatusCode: 422 }));
    afterAll(closeApps);

    it.each<[string, typeof act]>([
      ['create', duplicate],
      ['save', async () => (await models.users.create(fresh)).set(clash).save()],
      [
        'findOneAndUpdate',
        async () => (await models.users.create(fresh), models.users.findOneAndUpdate(fresh, clash)),
      ],
    ])('answers a duplicate from %s with its issue', async (_, write) => {
      for (const path of ['/handler', '/intercepted', '/guard', '/v2']) {
        const { status, body } = await answer(write, path);
        expect([status, body]).toEqual([409, TAKEN_BODY]);
      }
      expect(server.logged).toEqual([]);
    });

    it.each<[string, typeof act]>([
      ['insertMany', () => models.users.insertMany([fresh, clash])],
      [
        'bulkWrite',
        () => models.users.bulkWrite([fresh, clash].map((document) => ({ insertOne: { document } }))),
      ],
      ['bulkSave', () => models.users.bulkSave([fresh, clash].map((each) => new models.users(each)))],
    ])('says which write of %s is a duplicate', async (_, write) => {
      expect((await answer(write)).body).toEqual({
        ...conflict,
        message: ['[1].email_address is already taken'],
        issues: [taken(1, 'email_address')],
      });
    });

    it.each<[string, typeof act]>([
      ['version', overtaken],
      ['condition', async () => (await homelessCopy()).save()],
      ['search for the document', async () => (await models.users.findOneAndDelete()).set(fresh).save()],
      ['version in bulkSave', async () => models.users.bulkSave([await staleCopy()])],
      ['condition in bulkSave', async () => models.users.bulkSave([await homelessCopy()])],
    ])('answers a failed %s with a sentence and no issues', async (_, write) => {
      for (const path of ['/handler', '/guard']) {
        const { status, body } = await answer(write, path);
        expect([status, body]).toEqual([409, OVERTAKEN_BODY]);
      }
    });

    it("finds a duplicate behind a schema's own message, and in another model's hook", async () => {
      const gold = () => models.badges.create({ badgeCode: 'gold' });
      const renamed = async () => {
        await models.badges.create({ badgeCode: 'tin' });
        await models.badges.updateOne({ badgeCode: 'tin' }, { badgeCode: 'gold' });
      };
      await expect(gold()).rejects.toThrow('stored_code is in use');
      for (const write of [gold, renamed, inHook(gold)])
        expect((await answer(write)).body.issues).toEqual([taken('badge_code')]);
    });

    it('does not name a path that the class lacks', async () => {
      const { body } = await answer(() => models.badges.create({ badgeCode: 'tin', stored_serial: 'one' }));
      expect(body).toEqual({ ...conflict, message: ['body is already taken'], issues: [taken()] });
    });

    describeReplicaSet('in a transaction', () => {
      it('answers a duplicate, and keeps nothing', async () => {
        const { body } = await answer(() =>
          models.users.db.transaction(async (session) => {
            for (const user of [fresh, clash]) await models.users.create([user], { session });
          }),
        );
        expect([body, await models.users.countDocuments()]).toEqual([TAKEN_BODY, 1]);
      });
    });
  });

  describe('beside the rest of an app', () => {
    afterEach(closeApps);

    it.each([undefined, false])('changes nothing with the option %s', async (conflicts) => {
      await start({ conflicts });
      for (const path of ['/handler', '/guard'])
        for (const write of [duplicate, overtaken]) expect((await answer(write, path)).body).toEqual(BARE);
    });

    it('leaves other errors alone', async () => {
      await start();
      const orFail = () => models.users.findOne(fresh).orFail();
      const wrapped = (wrap: (cause: unknown) => Error) => () =>
        duplicate().catch((cause: unknown) => Promise.reject(wrap(cause)));
      const others = [
        () => models.untied.create({ code: 'gold' }),
        () => models.users.collection.insertOne({ stored_mail: TAKEN }),
        orFail,
        inHook(orFail),
        inHook(() => models.untied.create({ code: 'gold' })),
        wrapped((cause) => new Error('Sign-up failed', { cause })),
      ];
      for (const write of others) expect((await answer(write)).body).toEqual(BARE);
      expect((await answer(wrapped((cause) => new BadRequestException('No', { cause })))).status).toBe(400);
    });

    it('takes its options from forRootAsync, whichever app started last', async () => {
      const module = StrictJsonModule.forRootAsync({
        useFactory: async () => ({ conflicts: true, naming: 'kebab-case' }),
      });
      const first = await startWith(platform, module, { controllers: [Routes] });
      await start();
      server = first;
      for (const path of ['/handler', '/guard'])
        expect((await answer(duplicate, path)).body.issues).toEqual([taken('email-address')]);
    });

    it.each([
      [
        'grouped',
        { message: { email_address: ['email_address is already taken'] } },
        { ...OVERTAKEN_BODY, message: { body: [READ_AGAIN] } },
      ],
      [
        'play',
        { message: { 'obj.email_address': [{ msg: 'error.duplicate_key' }] } },
        { status: 'KO', message: { obj: [{ msg: READ_AGAIN, args: [] }] } },
      ],
      [
        'problem',
        { status: 409, errors: [{ pointer: '#/email_address', code: 'duplicate_key' }] },
        {
          type: 'about:blank',
          title: 'Conflict',
          status: 409,
          detail: expect.stringContaining('Read it again'),
          errors: [],
        },
      ],
    ] as const)('answers in the format %s', async (errorFormat, ofDuplicate, ofVersion) => {
      await start({ errorFormat });
      const type = expect.stringContaining(errorFormat === 'problem' ? '/problem+json' : '/json');
      for (const path of ['/handler', '/guard']) {
        expect(await answer(duplicate, path)).toMatchObject({ status: 409, type, body: ofDuplicate });
        expect(await answer(overtaken, path)).toEqual({ status: 409, type, body: ofVersion });
      }
    });

    it('words issues by messages, and gives them to exceptionFactory', async () => {
      await start({
        messages: (_, context) => `opptatt (${context.request.headers['x-language']})`,
        exceptionFactory: ([first]) => new HttpException({ first: first!.message }, 423),
      });
      for (const path of ['/handler', '/intercepted', '/guard']) {
        expect(await answer(duplicate, path)).toMatchObject({ status: 423, body: { first: 'opptatt (no)' } });
        expect((await answer(overtaken, path)).body).toEqual(OVERTAKEN_BODY);
      }
    });

    it("gives the error itself to a filter for its class, and to a route's interceptor", async () => {
      await start({}, (app) => app.useGlobalFilters(filterOf(mongoose.mongo.MongoServerError)));
      for (const path of ['/handler', '/guard'])
        expect((await answer(duplicate, path)).body).toEqual({ caught: 'MongoServerError' });
      expect((await answer(overtaken, '/filtered')).body).toEqual({ caught: 'VersionError' });
      expect((await answer(overtaken)).status).toBe(409);
      expect((await answer(duplicate, '/retried')).status).toBe(201);
    });

    it('gives a catch-all filter the exception, unless a guard threw', async () => {
      await start({}, (app) => app.useGlobalFilters(filterOf()));
      expect((await answer(duplicate)).body).toEqual({ caught: 'ConflictException' });
      expect((await answer(duplicate, '/guard')).body).toEqual({ caught: 'MongoServerError' });
    });

    it('answers a conflict from a middleware', async () => {
      class Early {
        configure(consumer: any) {
          consumer.apply(run).forRoutes('handler');
        }
      }
      server = await startWith(platform, moduleWith(), {
        imports: [{ module: Early }],
        controllers: [Routes],
      });
      expect((await answer(duplicate)).body).toEqual(TAKEN_BODY);
    });

    it('refuses an option that is no boolean', async () => {
      await expect(
        createApp(platform, { imports: [moduleWith({ conflicts: 'yes' as any })] }),
      ).rejects.toThrow('"conflicts" must be true or false');
    });
  });
});
