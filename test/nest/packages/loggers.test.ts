import { Console } from 'node:console';
import { Writable } from 'node:stream';
import { Body, ConsoleLogger, Controller, Logger, Post } from '@nestjs/common';
import { Mongoose } from 'mongoose';
import { Logger as NestPino, LoggerModule, PinoLogger } from 'nestjs-pino';
import { pino } from 'pino';
import { deserialize, Field, Ignore, redact, sealModels, ServerOnly, t, WriteOnly } from 'strict-mapper';
import { mongooseSchema } from 'strict-mapper/mongoose';
import { StrictJsonModule } from 'strict-mapper/nest';
import winston from 'winston';
import { closeApps, PLATFORMS, startApp } from '../../support/apps.js';

class User {
  @Field() name: string = 'Ada';
  @Field() @WriteOnly() password: string = 'SECRET-password';
  @Field() @Ignore({ in: 'json' }) hash: string = 'SECRET-hash';
}
const MASKED = { name: 'Ada', password: '[hidden]', hash: '[hidden]' };

let written = '';
const memory = () =>
  new Writable({
    write(chunk, _, done) {
      written += String(chunk);
      done();
    },
  });
const records = () =>
  written
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
const failure = () => Object.assign(new RangeError('failed'), { user: new User() });

beforeEach(() => void (written = ''));

describe('a seal with no redact', () => {
  class Banned extends User {
    @ServerOnly() reason: string = 'SECRET-reason';
  }
  class NestLogger extends ConsoleLogger {
    print(value: object): void {
      written += this.stringifyMessage(value, 'log');
    }
  }
  const shows = (log: (value: object) => void, value: object) => {
    written = '';
    log(value);
    return written.includes('SECRET');
  };
  let unseal: () => void;
  beforeAll(() => void (unseal = sealModels()));
  afterAll(() => unseal());

  it.each<[string, (value: object) => void]>([
    ['console.log', (value) => new Console(memory()).log(value)],
    ["Nest's logger", (value) => new NestLogger().print(value)],
  ])('has %s mask an instance and a document, but not a patch or a copy', (_, log) => {
    const Users = new Mongoose().model('User', mongooseSchema(User));
    const others = [deserialize(t.patch(User), { password: 'SECRET' }), { ...new User() }];
    expect(shows(log, new Banned())).toBe(false);
    expect(written).toContain('Ada');
    expect(shows(log, Users.hydrate({ ...new User() }))).toBe(false);
    expect(written).toContain('Ada');
    expect(others.map((value) => shows(log, value))).toEqual([true, true]);
    expect(others.map((value) => shows(log, redact(value)))).toEqual([false, false]);
  });

  it.each<[string, (value: object) => void]>([
    ['console.dir', (value) => new Console(memory()).dir(value)],
    ['pino', (value) => pino(memory()).info(value)],
    [
      'winston',
      (value) =>
        winston
          .createLogger({ transports: new winston.transports.Stream({ stream: memory() }) })
          .info('x', value),
    ],
  ])('lets %s show an instance', (_, log) => {
    expect(shows(log, new User())).toBe(true);
  });
});

describe.each([false, true])('sealed: %s', (sealed) => {
  describe('without Nest', () => {
    let unseal: (() => void) | undefined;
    beforeAll(() => void (unseal = sealed ? sealModels() : undefined));
    afterAll(() => unseal?.());

    it('pino masks records and the bindings of a child', () => {
      const logger = pino({ formatters: { log: redact } }, memory());
      logger.info(new User());
      logger.info(
        { users: [new User()], patch: deserialize(t.patch(User), { password: 'SECRET' }) },
        'saved',
      );
      logger.error(failure());
      logger
        .child(redact(new User()))
        .child(redact({ user: new User() }))
        .info('child');
      expect(records()).toMatchObject([
        MASKED,
        { users: [MASKED], patch: { password: '[hidden]' }, msg: 'saved' },
        {
          err: {
            type: 'RangeError',
            message: 'failed',
            stack: expect.stringContaining('loggers.test'),
            user: MASKED,
          },
        },
        { ...MASKED, user: MASKED },
      ]);
      expect(written).not.toContain('SECRET');
    });

    it("pino's formatter sees neither bindings nor the message", () => {
      const logger = pino({ formatters: { log: redact, bindings: redact } }, memory());
      logger.child(new User()).info('child');
      logger.info('%j', { ...new User() });
      expect(records().map((record) => JSON.stringify(record).includes('SECRET'))).toEqual([true, true]);
    });

    it("pino's hook masks the message too", () => {
      const logger = pino(
        {
          hooks: {
            logMethod(args, log) {
              log.apply(this, redact(args));
            },
          },
        },
        memory(),
      );
      logger.info('%j', new User());
      logger.error(Object.assign(new Error('SECRET-password is weak'), { user: new User() }));
      expect(records()).toMatchObject([{ msg: JSON.stringify(MASKED) }, { msg: '[hidden] is weak' }]);
      expect(written).not.toContain('SECRET');
    });

    it('winston masks each way to pass a model', () => {
      const { format, transports } = winston;
      const logger = winston.createLogger({
        format: format.combine(
          format(redact)(),
          format.errors({ stack: true }),
          format.splat(),
          format.json(),
        ),
        transports: new transports.Stream({ stream: memory() }),
      });
      logger.info('x', new User());
      logger.info('x', { user: new User() });
      logger.info(new User());
      logger.log('info', new User() as never);
      logger.info('%j', new User());
      logger.child(new User()).info('x');
      logger.error(failure());
      expect(records()).toMatchObject([
        { ...MASKED, level: 'info', message: 'x' },
        { user: MASKED },
        { message: MASKED },
        { ...MASKED, level: 'info' },
        { message: JSON.stringify(MASKED) },
        MASKED,
        { level: 'error', message: 'failed', user: MASKED, stack: expect.stringContaining('loggers.test') },
      ]);
      expect(written).not.toContain('SECRET');
    });
  });

  it.each(PLATFORMS)("nestjs-pino masks what Nest's logger is given, on %s", async (platform) => {
    @Controller()
    class Users {
      private readonly logger = new Logger('Users');
      constructor(private readonly pinoLogger: PinoLogger) {}

      @Post() create(@Body() user: User) {
        this.logger.log(user);
        this.logger.log({ user });
        this.pinoLogger.assign(redact({ caller: user }));
        this.pinoLogger.info(user);
        throw failure();
      }
    }
    const imports = [
      StrictJsonModule.forRoot({ sealed }),
      LoggerModule.forRoot({ pinoHttp: [{ formatters: { log: redact } }, memory()] }),
    ];
    const { post } = await startApp(platform, { imports, controllers: [Users] }, (app) =>
      app.useLogger(app.get(NestPino)),
    );
    written = '';
    expect((await post('/', '{"name":"Ada","password":"SECRET-sent"}')).status).toBe(500);
    await closeApps();
    expect(records()).toMatchObject([
      { ...MASKED, context: 'Users', req: { method: 'POST' } },
      { user: MASKED },
      { ...MASKED, caller: MASKED },
      { err: { type: 'RangeError', user: MASKED } },
      { res: { statusCode: 500, headers: { 'content-type': expect.stringContaining('json') } } },
    ]);
    expect(written).not.toContain('SECRET');
  });
});
