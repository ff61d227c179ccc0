import { id, JOIN_CLUB } from './models.js';

const BY_ID = { $sort: { _id: 1 } };

/** Pipelines in property names. Each gives rows in a certain order. */
export const PIPELINES: Record<string, any[]> = {
  $match: [{ $match: { isActive: true, $or: [{ 'address.city': 'Oslo' }, { age: { $lt: 30 } }] } }],
  '$match in a list': [{ $match: { former: { $elemMatch: { city: 'Bath' } }, 'former.0.city': 'Rome' } }],
  '$match by $expr': [{ $match: { $expr: { $gt: ['$age', 30] } } }],
  '$match by an ObjectId': [{ $match: { club: { $in: [id(9)] } } }],
  $sort: [{ $sort: { age: 1, name: -1 } }, { $skip: 1 }, { $limit: 2 }],
  $project: [{ $project: { name: 1, address: { city: true }, _id: 0, next: { $add: ['$age', 1] } } }],
  '$project that excludes': [{ $project: { 'former.city': 0, age: 0 } }, { $match: { isActive: false } }],
  $addFields: [{ $addFields: { where: '$address' } }, { $match: { 'where.city': 'Rome' } }],
  '$set inside an object': [{ $set: { 'address.city': '$name' } }, { $match: { 'address.city': 'Bob' } }],
  $unset: [{ $unset: ['age', 'address.city'] }, { $unset: 'name' }],
  $group: [
    { $group: { _id: '$isActive', sum: { $sum: '$age' }, all: { $push: '$$ROOT' } } },
    { $match: { 'all.address.city': 'Oslo' } },
    { $project: { sum: 1, names: '$all.name' } },
  ],
  '$group by an object': [{ $group: { _id: { at: '$address' } } }, { $sort: { '_id.at.city': -1 } }],
  $top: [
    { $group: { _id: null, top: { $top: { sortBy: { age: -1 }, output: '$address' } } } },
    { $project: { at: '$top.city' } },
  ],
  $unwind: [{ $unwind: '$former' }, { $match: { 'former.city': 'Bath' } }],
  '$unwind with options': [
    { $unwind: { path: '$former', includeArrayIndex: 'at', preserveNullAndEmptyArrays: true } },
    { $sort: { 'former.city': 1, name: 1 } },
  ],
  $lookup: [
    JOIN_CLUB,
    { $match: { 'joined.title': 'Go' } },
    { $unwind: '$joined' },
    { $unset: 'joined.parent' },
  ],
  '$lookup with a pipeline': [
    {
      $lookup: {
        ...{ from: 'members', let: { me: '$$ROOT', old: '$age' }, as: 'peers' },
        pipeline: [
          { $match: { $expr: { $and: [{ $eq: ['$age', '$$old'] }, { $ne: ['$name', '$$me.name'] }] } } },
          { $project: { name: 1 } },
        ],
      },
    },
    { $match: { 'peers.name': 'Cy' } },
  ],
  '$lookup by a foreign property': [
    JOIN_CLUB,
    { $lookup: { from: 'clubs', localField: 'joined._id', foreignField: 'parent', as: 'below' } },
  ],
  $graphLookup: [
    {
      $graphLookup: {
        ...{ from: 'clubs', startWith: '$club', connectFromField: 'parent', connectToField: '_id' },
        ...{ as: 'up', depthField: 'depth', restrictSearchWithMatch: { title: { $ne: 'Poker' } } },
      },
    },
    { $set: { up: { $sortArray: { input: '$up', sortBy: { title: 1 } } } } },
  ],
  $facet: [
    { $facet: { young: [{ $match: { age: 25 } }], total: [{ $count: 'n' }] } },
    { $project: { names: '$young.name', total: 1 } },
  ],
  $unionWith: [
    { $unionWith: { coll: 'clubs', pipeline: [{ $match: { title: 'Go' } }] } },
    { $sort: { title: -1, name: 1 } },
  ],
  $replaceRoot: [{ $unwind: '$former' }, { $replaceRoot: { newRoot: '$former' } }, { $sort: { city: 1 } }],
  $mergeObjects: [
    JOIN_CLUB,
    { $replaceWith: { $mergeObjects: [{ $arrayElemAt: ['$joined', 0] }, '$$ROOT'] } },
    { $match: { title: 'Go', age: 25 } },
  ],
  variables: [
    {
      $project: {
        mapped: { $map: { input: '$former', as: 'it', in: { at: '$$it.city', who: '$name' } } },
        filtered: { $filter: { input: '$former', cond: { $eq: ['$$this.city', 'Bath'] } } },
        reduced: {
          $reduce: { input: '$former', initialValue: '', in: { $concat: ['$$value', '$$this.city'] } },
        },
        bound: { $let: { vars: { it: '$address' }, in: '$$it.city' } },
        got: [{ $getField: 'age' }, { $getField: { field: 'city', input: '$address' } }],
        chosen: { $cond: { if: '$isActive', then: '$address', else: { $first: '$former' } } },
      },
    },
    { $sort: { 'chosen.city': -1, _id: 1 } },
  ],
  $sortByCount: [{ $sortByCount: '$age' }],
  $bucket: [{ $bucket: { groupBy: '$age', boundaries: [0, 30, 60], output: { who: { $push: '$name' } } } }],
  $bucketAuto: [{ $bucketAuto: { groupBy: '$age', buckets: 2 } }],
  $redact: [{ $redact: { $cond: [{ $eq: ['$age', 25] }, '$$KEEP', '$$PRUNE'] } }],
  $setWindowFields: [
    {
      $setWindowFields: {
        ...{ partitionBy: '$club', sortBy: { age: 1 } },
        output: { sum: { $sum: '$age', window: { documents: ['unbounded', 'current'] } } },
      },
    },
    BY_ID,
  ],
  $densify: [
    { $densify: { field: 'age', range: { step: 5, bounds: 'full' } } },
    { $sort: { age: 1, _id: 1 } },
  ],
  $fill: [
    { $fill: { sortBy: { name: 1 }, output: { phone: { method: 'locf' }, isShy: { value: '$isActive' } } } },
    BY_ID,
  ],
  $geoNear: [{ $geoNear: { near: [8, 8], key: 'spot', distanceField: 'far', query: { age: 25 } } }],
};
