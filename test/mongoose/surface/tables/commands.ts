/** The commands that a model and a query both have. */
import mongoose from 'mongoose';
import { ADA, change, dee } from '../models.js';
import type { Side } from '../sides.js';
import { each } from '../table.js';

const inOslo = () => ({ 'address.city': 'Oslo', 'items.sku': 'y' });
const withX = () => ({ 'items.sku': 'x' });

export function commandsOn(start: (side: Side) => any) {
  const calling = (names: string, args: () => unknown[]) =>
    each(names, (side, name) => start(side)[name](...args()));
  const { _id, ...replacement } = dee();
  return {
    ...calling('find findOne', () => [withX(), 'name address.city', { sort: { age: 1 } }]),
    ...calling('findById', () => [ADA, 'name items.sku']),
    ...calling('countDocuments deleteOne deleteMany findOneAndDelete', () => [inOslo()]),
    ...calling('distinct', () => ['items.quantity', { age: { $gt: 30 } }]),
    ...calling('updateOne updateMany findOneAndUpdate', () => [withX(), change()]),
    ...calling('findByIdAndUpdate', () => [ADA, change(), { returnDocument: 'after' }]),
    ...calling('findByIdAndDelete', () => [ADA, { projection: 'name' }]),
    ...calling('replaceOne findOneAndReplace', () => [inOslo(), structuredClone(replacement)]),
  };
}

/** Runs a write while a change stream is open, and gives the id in the first event. */
export async function firstChange({ db, P, n }: Side, source: any) {
  const { operationTime } = await db.db.command({ ping: 1 });
  const match = { $or: [{ [`fullDocument.${n('name')}`]: 'Dee' }, { 'fullDocument.isLast': true }] };
  await P.create(dee());
  await P.collection.insertOne({ isLast: true });
  const stream = source.watch([{ $match: match }], {
    startAtOperationTime: new mongoose.mongo.Timestamp(operationTime.add(1)),
  });
  try {
    return (await stream.next()).documentKey;
  } finally {
    await stream.close();
  }
}
