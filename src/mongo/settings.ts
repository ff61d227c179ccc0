import { DEFAULTS, DefinitionError, settle, type Settings } from '../core/internal.js';
import { bsonOf } from './driver/driver-bson.js';
import type { MongoMapperOptions } from './mapper-types.js';

/** MongoDB stores no document that is nested deeper. */
const DEEPEST = 180;

/** The settings of a mapper whose outside is MongoDB. */
export function mongoSettings(options: MongoMapperOptions | undefined): Settings {
  if (options?.onUnreadable !== undefined && typeof options.onUnreadable !== 'function')
    throw new DefinitionError('The option "onUnreadable" must be a function.');
  const limits = { ...DEFAULTS.limits, maxDepth: DEEPEST };
  return settle(
    {
      ...DEFAULTS,
      representation: 'mongo',
      isNamed: true,
      storage: true,
      bson: bsonOf(options?.bson),
      limits,
    },
    options,
    ['bson', 'onUnreadable'],
  );
}
