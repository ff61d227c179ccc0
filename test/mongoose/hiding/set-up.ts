import { Schema, type Model } from 'mongoose';
import { Field, Optional, Rename, Views, WriteOnly } from 'strict-mapper';
import { hiddenBy } from 'strict-mapper/mongoose';
import { useMongoose } from '../../support/mongoose.js';

export const database = useMongoose();
export const json = (value: unknown) => JSON.parse(JSON.stringify(value));
export const stored = (name: string) => Rename(name, { in: 'mongo' });
export const bare = { _id: false };

export function modelOf(type: any, definition: object, options: object = {}, name = 'Thing') {
  const schema = new Schema(definition as any, { versionKey: false, ...options });
  return database.connection.model(name, type ? schema.plugin(hiddenBy(type)) : schema) as Model<any>;
}

/** The stored document as a hydrated and as a lean result. */
export async function bothOf(model: Model<any>, values: object, select = '-_id') {
  await model.create(values);
  return [await model.findOne().select(select), await model.findOne().select(select).lean()] as any[];
}

export class Card {
  @Field() @WriteOnly() pin!: string;
  @Field() @Views('admin') @Optional() risk?: number;
}
export const card = { label: 'a', pin: 'secret', risk: 1 };
export const cardPaths = { label: String, pin: String, risk: Number };
