import * as mongodb from 'mongodb';
import type { Collection, ObjectId } from 'mongodb';
import mongoose from 'mongoose';
import type { JsonValue } from 'strict-mapper';
import { mongoMapper, operators } from 'strict-mapper/mongo';

declare class Line {
  sku: string;
  count: number;
}
declare class Order {
  id: string;
  paid?: Date | null;
  tags: string[];
  lines: Line[];
  size: { w: number; h: number };
  parent?: Order;
  parts: Record<string, Line>;
  data: JsonValue;
  total(): number;
}
declare const order: Order;
declare const untyped: Collection;
declare const typed: Collection<{ _id: ObjectId; tags: string[] }>;
const mongo = mongoMapper();

const filter = mongo.filter(Order, {
  id: { $in: ['a'] },
  paid: null,
  tags: 'x',
  'lines.sku': { $regex: /a/ },
  'lines.0.count': 1,
  lines: { $elemMatch: { count: { $gt: 1 } } },
  'parent.size.w': { $not: { $lt: 2 } },
  'parts.lid.sku': 'a',
  'data.x.y': operators({ $gt: 1 }),
  $or: [{ paid: { $gte: new Date() } }],
});
const change = mongo.patch(Order, { id: 'a' }, { size: { w: 1 }, paid: null, parts: { lid: null } });
void untyped.insertOne(mongo.serialize(order));
void untyped.insertMany(mongo.serialize([order]));
void untyped.updateOne(change.filter, change.update);
void untyped
  .find(filter)
  .sort(mongo.sort(Order, { 'size.w': -1, id: 'asc' }))
  .project(mongo.projection(Order, ['id', 'lines.sku']));
void typed.find(filter, { sort: mongo.sort(Order, { id: 1 }) });
void typed.updateOne(change.filter, mongo.update(Order, {}, order).update);

// @ts-expect-error a misspelt property
mongo.filter(Order, { idd: 'a' });
// @ts-expect-error a misspelt path
mongo.filter(Order, { 'size.width': 1 });
// @ts-expect-error a misspelt property in a branch
mongo.filter(Order, { $or: [{ tgas: 'a' }] });
// @ts-expect-error a method is no property
mongo.filter(Order, { total: 1 });
// @ts-expect-error a value of the wrong type
mongo.filter(Order, { 'size.w': { $gt: '1' } });
// @ts-expect-error an operator that is not known
mongo.filter(Order, { id: { $where: '1' } });
// @ts-expect-error a misspelt sort
mongo.sort(Order, { piad: 1 });
// @ts-expect-error a misspelt projection
mongo.projection(Order, ['tag']);
// @ts-expect-error a misspelt patch
mongo.patch(Order, {}, { size: { width: 1 } });
// @ts-expect-error an instance of another class
mongo.update(Order, {}, new Line());

const modified = mongo.modify(
  Order,
  { paid: null, $text: { $search: 'a' } },
  {
    $set: { 'lines.$.sku': 'a', paid: null, 'parts.lid.count': 1, 'data.x': { y: 1 } },
    $inc: { 'lines.$[].count': 1, 'size.w': 2 },
    $unset: { parent: true },
    $max: { paid: new Date() },
    $push: { tags: { $each: ['a'] }, lines: { sku: 'a', count: 1 } },
    $pull: { lines: { count: { $lt: 1 } }, tags: 'a' },
  },
);
void typed.updateOne(modified.filter, modified.update);
void untyped.createIndexes(mongo.indexes(Order));
void untyped.aggregate([{ $match: { [mongo.path(Order, 'lines.sku')]: mongo.value(Order, 'tags', 'a') } }]);
mongo.diff(Order, {}, { id: 'a' }, order);
mongoMapper({ bson: mongoose.mongo });
mongoMapper({ bson: mongodb });

// @ts-expect-error a misspelt path
mongo.modify(Order, {}, { $set: { 'size.width': 1 } });
// @ts-expect-error a path through a list
mongo.modify(Order, {}, { $set: { 'lines.sku': 'a' } });
// @ts-expect-error a value of the wrong type
mongo.modify(Order, {}, { $inc: { 'size.w': '1' } });
// @ts-expect-error the path is no list
mongo.modify(Order, {}, { $push: { id: 'a' } });
// @ts-expect-error an operator that is not known
mongo.modify(Order, {}, { $mul: { 'size.w': 2 } });
// @ts-expect-error a misspelt path
mongo.path(Order, 'size.width');
// @ts-expect-error a value of the wrong type
mongo.value(Order, 'size.w', '1');

declare class Poll {
  votes: Map<string, number>;
  extra: unknown;
}
mongo.modify(Poll, { 'votes.yes': { $gt: 1 }, 'extra.a': 1 }, { $inc: { 'votes.yes': 1 } });
