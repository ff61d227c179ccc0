import { Writable } from 'node:stream';
import { inspect } from 'node:util';
import { Controller, Post, Req, Res } from '@nestjs/common';
import mongoose from 'mongoose';
import { Logger as NestPino, LoggerModule } from 'nestjs-pino';
import { pino, stdSerializers, type LoggerOptions } from 'pino';
import { Field, Flatten, Index, Optional, redact, ServerOnly, Views, WriteOnly } from 'strict-mapper';
import { mongoMapper } from 'strict-mapper/mongo';
import { StrictJsonModule } from 'strict-mapper/nest';
import winston from 'winston';
import { closeApps, PLATFORMS, startApp } from '../../support/apps.js';
import { describeReplicaSet } from '../../support/database.js';
import { useMongoose } from '../../support/mongoose.js';

class Card {
  @Field() label!: string;
  @Field() @WriteOnly() cvv!: string;
}
class Account {
  @Field() name!: string;
  @Field() @Optional() @ServerOnly() token?: string;
  @Field() @Optional() @Views('admin') @Index({ unique: true, sparse: true }) ssn?: string;
  @Field(Card) @Optional() card?: Card;
  @Field(Card) @Optional() @Flatten({ prefix: 'bk_' }) backup?: Card;
}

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
const hooks: NonNullable<LoggerOptions['hooks']> = {
  logMethod(args, log) {
    log.apply(this, redact(args));
  },
};
const { format, transports } = winston;
const winstonLogger = () =>
  winston.createLogger({
    format: format.combine(format(redact)(), format.errors({ stack: true }), format.splat(), format.json()),
    transports: new transports.Stream({ stream: memory() }),
  });
const failureOf = (call: PromiseLike<unknown>) =>
  call.then(
    () => Promise.reject(new Error('It passed.')),
    (error: unknown): any => error,
  );

beforeEach(() => void (written = ''));
afterEach(closeApps);

describeReplicaSet('what Mongoose gives, in real loggers', () => {
  const { modelOf } = useMongoose();
  const card = { label: 'visa', cvv: 'SECRET-cvv' };
  const data = { name: 'Ada', token: 'SECRET-token', ssn: 'SECRET-ssn', card, backup: card };

  it('masks updates, rows and documents', async () => {
    const Accounts = modelOf(Account);
    const document = await Accounts.create(data);
    document.card.cvv = 'SECRET-new';
    document.ssn = 'SECRET-other';
    const [logger, log] = [pino({ hooks }, memory()), winstonLogger()];
    for (const value of [
      document.$getChanges?.() ?? document.getChanges(),
      Accounts.updateOne({}, { $set: { 'card.cvv': 'SECRET' } }).getUpdate(),
      mongoMapper({ bson: mongoose.mongo }).patch(Account, { name: 'Ada' }, { card: { cvv: 'SECRET' } })
        .update,
      await Accounts.collection.findOne(),
      await Accounts.aggregate([{ $match: {} }]),
      await Accounts.findOne().select('ssn').lean(),
      document,
    ]) {
      logger.info({ value });
      log.info('saved', { value });
      log.info('saved', value);
    }
    expect(records()).toHaveLength(21);
    expect(records().at(-1)).toMatchObject({ message: 'saved', name: 'Ada', backup: { cvv: '[hidden]' } });
    expect(written).not.toContain('SECRET');
  });

  it("keeps an error's values out of the message and the stack", async () => {
    const Accounts = modelOf(Account);
    await Accounts.init();
    await Accounts.create(data);
    const [logger, log] = [pino({ hooks }, memory()), winstonLogger()];
    for (const call of [
      () => Accounts.findOne({ token: 'SECRET' }).orFail(),
      () => Accounts.findOne({ ssn: `SECRET'"\`\\\n` }).orFail(),
      () => Accounts.findOne({ 'card.cvv': { $in: ['SECRET', /SECRET-x/] } }).orFail(),
      () => Accounts.create(data),
      async () => new mongoose.Error.CastError('number', 'SECRET', 'card.cvv'),
      async () => Object.assign(new Error('SECRET-cvv was refused'), { request: { cvv: ['SECRET-cvv'] } }),
    ]) {
      const error = await failureOf(call().then((result: Error) => Promise.reject(result)));
      expect(error.message).toContain('SECRET');
      written = '';
      logger.error(error);
      logger.error({ err: error });
      logger.error({ err: error, reason: error.message }, `failed: ${error.message}`);
      log.error('failed', error);
      log.error('failed %s', error);
      log.error(error.message, { error });
      log.child({ job: 1 }).error('failed', error);
      log.child({ job: 1 }).error(error);
      log.error(error);
      expect(records()).toHaveLength(9);
      expect(records()[3]).toMatchObject({
        level: 'error',
        message: expect.stringMatching(/^(failed .*)?\[hidden\]/),
        stack: expect.stringContaining('    at '),
      });
      expect(written).not.toContain('SECRET');
    }
    expect(redact(await failureOf(Accounts.findOne({ name: 'Bob' }).orFail())).message).toContain('Bob');
  });

  it.each(PLATFORMS)('nestjs-pino logs an unhandled orFail without its token, on %s', async (platform) => {
    const Accounts = modelOf(Account);
    @Controller()
    class Resets {
      @Post() reset() {
        return Accounts.findOne({ token: 'SECRET' }).orFail().exec();
      }
    }
    const imports = [StrictJsonModule.forRoot(), LoggerModule.forRoot({ pinoHttp: [{ hooks }, memory()] })];
    const { post } = await startApp(platform, { imports, controllers: [Resets] }, (app) =>
      app.useLogger(app.get(NestPino)),
    );
    written = '';
    expect((await post('/', '{}')).status).toBe(500);
    await closeApps();
    expect(records()).toMatchObject([
      { msg: expect.stringContaining('No document found for query "[hidden]"'), req: { method: 'POST' } },
      { res: { statusCode: 500, headers: { 'content-type': expect.stringContaining('json') } } },
    ]);
    expect(written).not.toContain('SECRET');
  });
});

it.each(PLATFORMS)("pino's serializers read a request and a response as before, on %s", async (platform) => {
  const { req, res } = stdSerializers;
  @Controller()
  class Cards {
    @Post() create(@Req() request: any, @Res({ passthrough: true }) response: any) {
      const record = { req: request, res: response };
      pino({ serializers: { req, res } }, memory()).info(record);
      pino({ serializers: { req, res }, hooks, formatters: { log: redact } }, memory()).info(record);
      pino({ serializers: { req: ({ body }) => body }, hooks }, memory()).info({ req: request, request });
      winstonLogger().info('got', record);
      return {};
    }
  }
  const { post } = await startApp(platform, { imports: [StrictJsonModule.forRoot()], controllers: [Cards] });
  expect((await post('/?a=1', '{"cvv":"SECRET"}')).status).toBe(201);
  const [plain, redacted, own] = records();
  expect(plain.req).toMatchObject({ url: '/?a=1', remoteAddress: expect.any(String) });
  expect([redacted.req, redacted.res]).toEqual([plain.req, plain.res]);
  expect(own.req).toEqual({ cvv: '[hidden]' });
  expect(written).not.toContain('SECRET');
});

it.each(['Key (a)=(SECRET) exists', 'E11000 index: a_1 dup key: { : "SECRET" }'])(
  'the module withholds the values of a duplicate that reads %s',
  async (message) => {
    const cause = Object.assign(new Error(message), { code: 11_000, keyValue: { a: 'SECRET' } });
    @Controller()
    class Writes {
      @Post() write() {
        throw new Error(`Not saved: ${message}`, { cause });
      }
    }
    const error = (value: unknown) => void (written += inspect(value));
    const metadata = { imports: [StrictJsonModule.forRoot()], controllers: [Writes] };
    const { post } = await startApp('express', metadata, undefined, {
      logger: { log() {}, warn() {}, error },
    });
    expect((await post('/', undefined)).status).toBe(500);
    expect(written).toContain('Not saved: E11000');
    expect(written).not.toContain('SECRET');
  },
);
