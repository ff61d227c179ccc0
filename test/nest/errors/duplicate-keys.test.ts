import { inspect } from 'node:util';
import { Controller, Param, Post } from '@nestjs/common';
import mongoose from 'mongoose';
import { pino } from 'pino';
import { Field, Index, Rename, WriteOnly } from 'strict-mapper';
import { mongooseSchema } from 'strict-mapper/mongoose';
import { StrictJsonModule, type StrictJsonModuleOptions } from 'strict-mapper/nest';
import { closeApps, startApp } from '../../support/apps.js';
import { describeReplicaSet, useDatabase } from '../../support/database.js';
import { useMongoose } from '../../support/mongoose.js';

class Key {
  @Field() @Index({ unique: true }) label!: string;
  @Field() @WriteOnly() @Rename('t0k', { in: 'mongo' }) @Index({ unique: true }) token!: string;
}

describeReplicaSet('a duplicate key that nobody handles', () => {
  const [database, { modelOf }] = [useDatabase(), useMongoose()];
  afterEach(closeApps);

  /** What Node and pino make of the error that Nest logs for each write. */
  async function logsOf(writes: (() => Promise<unknown>)[], options: StrictJsonModuleOptions = {}) {
    @Controller()
    class Routes {
      @Post(':index') async write(@Param('index') index: number) {
        await writes[index]!();
      }
    }
    const logs: string[] = [];
    const error = (value: object) =>
      pino({}, { write: (line: string) => void logs.push(line + inspect(value, { depth: null })) }).error(
        value,
      );
    const metadata = { imports: [StrictJsonModule.forRoot(options)], controllers: [Routes] };
    const { post } = await startApp('express', metadata, undefined, {
      logger: { log() {}, warn() {}, error },
    });
    for (const index of writes.keys()) expect((await post(`/${index}`, undefined)).status).toBe(500);
    expect(logs).toHaveLength(writes.length);
    return logs;
  }

  async function driverKeys() {
    const keys = database.collection();
    await keys.createIndexes([
      { key: { label: 1 }, unique: true },
      { key: { t0k: 1 }, unique: true },
    ]);
    await keys.insertMany([
      { label: 'first', t0k: 'SECRET' },
      { label: 'second', t0k: 'other' },
    ]);
    return keys;
  }

  it.each([false, true])('is logged without a write-only value, sealed: %s', async (sealed) => {
    const keys = await driverKeys();
    const Mapped = modelOf(Key, mongooseSchema(Key));
    const Plain = modelOf(
      Key,
      new mongoose.Schema({ t0k: { type: String, unique: [true, 'is taken'] } }),
      'Plain',
    );
    await Promise.all([Mapped.init(), Plain.init()]);
    await Promise.all([Mapped.create({ label: 'first', token: 'SECRET' }), Plain.create({ t0k: 'SECRET' })]);
    const stored = () => ({ label: 'new', t0k: 'SECRET' });
    const logs = await logsOf(
      [
        () => keys.insertOne(stored()),
        () => keys.insertMany([stored(), stored()], { ordered: false }),
        () => keys.updateOne({ label: 'second' }, { $set: { t0k: 'SECRET' } }),
        () => keys.findOneAndUpdate({ label: 'second' }, { $set: { t0k: 'SECRET' } }),
        () =>
          keys
            .insertOne(stored())
            .catch((cause: unknown) => Promise.reject(new Error('Not saved.', { cause }))),
        () => Mapped.create({ label: 'new', token: 'SECRET' }),
        () =>
          Mapped.insertMany([
            { label: 'a', token: 'SECRET-2' },
            { label: 'b', token: 'SECRET' },
          ]),
        () => Plain.create({ t0k: 'SECRET' }),
        () => Plain.insertMany([{ t0k: 'SECRET-2' }, { t0k: 'SECRET' }], { ordered: false }),
      ],
      { sealed },
    );
    for (const log of logs) {
      expect(log).toContain('dup key: { t0k: [hidden] }');
      expect(log).not.toContain('SECRET');
    }
  });

  it('keeps any other value but not the document, unless values are not to be quoted', async () => {
    const keys = await driverKeys();
    const writes = [
      () => keys.insertMany([{ label: 'first', t0k: 'SECRET-2' }]),
      () => keys.insertOne({ label: 'first' }),
    ];
    for (const log of await logsOf(writes)) {
      expect(log).toContain('dup key: { label: "first" }');
      expect(log).not.toContain('SECRET');
    }
    for (const log of await logsOf(writes, { quoteValues: false })) expect(log).not.toContain('first');
  });
});
