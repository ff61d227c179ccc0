import { DEFAULTS } from '../core/options/defaults.js';
import { settle, type Settings } from '../core/options/settings.js';
import { bsonOf } from './driver/driver-bson.js';
import type { MongoMapperOptions } from './mapper-types.js';

/** MongoDB stores no document that is nested deeper. */
const DEEPEST = 180;

/** The settings of a mapper whose outside is MongoDB. */
export function mongoSettings(options: MongoMapperOptions | undefined): Settings {
  const limits = { ...DEFAULTS.limits, maxDepth: DEEPEST };
  return settle(
    { ...DEFAULTS, representation: 'mongo', storage: true, bson: bsonOf(options?.bson), limits },
    options,
    ['bson'],
  );
}
