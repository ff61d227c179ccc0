import { type DynamicModule, type ModuleMetadata } from '@nestjs/common';
import { getModelToken, MongooseModule } from '@nestjs/mongoose';
import { Schema, type Model } from 'mongoose';
import { Field, Index, Optional, ReadOnly, Rename, t, type JsonValue } from 'strict-mapper';
import { mappedBy, mongooseSchema } from 'strict-mapper/mongoose';
import { StrictJsonModule, type StrictJsonModuleOptions } from 'strict-mapper/nest';
import { startApp } from '../../support/apps.js';
import { useDatabase } from '../../support/database.js';

const database = useDatabase();
const stored = (name: string) => Rename(name, { in: 'mongo' });

export class Address {
  @Field() street!: string;
  @Field() @stored('c') city!: string;
}

export class User {
  @Field(t.objectId) @stored('_id') @ReadOnly() id!: string;
  @Field() @stored('stored_mail') @Index({ unique: true }) emailAddress!: string;
  @Field() @stored('stored_nick') @Optional() nickName?: string;
  @Field() @stored('stored_home') @Optional() address?: Address;
  @Field([String]) @Optional([]) tags!: string[];
  @Field(t.json) @stored('stored_data') @Optional() extraData?: JsonValue;
  @Field(t.record(String)) @stored('stored_labels') @Optional() labels?: Record<string, string>;
}

class Badge {
  @Field() @stored('stored_code') badgeCode!: string;
}

export const TAKEN = 'taken@example.com';
export const models = {} as Record<'users' | 'badges' | 'untied', Model<any>>;
/** What a save of a user waits for first. */
export const hook: { beforeSave?: () => Promise<unknown> } = {};

function schemas(): Record<keyof typeof models, Schema> {
  const unique = { type: String, unique: [true, 'stored_code is in use'] };
  return {
    users: mongooseSchema(User).pre('save', async () => {
      await hook.beforeSave?.();
    }),
    badges: new Schema({
      stored_code: unique,
      stored_serial: { type: String, unique: true, sparse: true },
    } as any).plugin(mappedBy(Badge)),
    untied: new Schema({ code: { type: String, unique: true } }),
  };
}

/** Leaves one document in each collection. */
export async function seed() {
  delete hook.beforeSave;
  await Promise.all(Object.values(models).map((model) => model.deleteMany({})));
  await models.users.create({
    emailAddress: TAKEN,
    address: { street: 's', city: 'a' },
    tags: ['a', 'b'],
    labels: { a: 'b' },
  });
  await models.badges.create({ badgeCode: 'gold', stored_serial: 'one' });
  await models.untied.create({ code: 'gold' });
}

export const moduleWith = (options: StrictJsonModuleOptions = {}) =>
  StrictJsonModule.forRoot({ conflicts: true, naming: 'snake_case', ...options });

/** An app on @nestjs/mongoose, whose models become the current ones. */
export async function startWith(
  platform: Parameters<typeof startApp>[0],
  module: DynamicModule,
  { imports = [], ...metadata }: ModuleMetadata,
  setUp?: (app: any) => unknown,
) {
  const features = Object.entries(schemas()).map(([name, schema]) => ({ name, schema }));
  const storage = [
    MongooseModule.forRoot(database.connection.uri, { dbName: database.db.databaseName }),
    MongooseModule.forFeature(features),
  ];
  const started = await startApp(platform, { ...metadata, imports: [module, ...storage, ...imports] }, setUp);
  for (const { name } of features) Object.assign(models, { [name]: started.app.get(getModelToken(name)) });
  await Promise.all(Object.values(models).map((model) => model.init()));
  await seed();
  return started;
}

export const duplicate = () => models.users.create({ emailAddress: TAKEN });
const twoCopies = () => Promise.all([models.users.findOne(), models.users.findOne()]);

/** A copy with a change that needs the version which another copy has raised. */
export async function staleCopy() {
  const [first, second] = await twoCopies();
  await first.set('tags', ['b']).save();
  return second.set('tags.1', 'c');
}

/** A copy with a change inside the address which another copy has removed. */
export async function homelessCopy() {
  const [first, second] = await twoCopies();
  await first.set('address', undefined).save();
  return second.set('address.city', 'b');
}

export const overtaken = async () => (await staleCopy()).save();
