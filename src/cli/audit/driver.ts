import { createRequire } from 'node:module';
import type * as mongodb from 'mongodb';
import { orUndefined } from '../../core/internal.js';
import { CommandError } from '../command-error.js';

/** The `mongodb` package. */
export type Driver = typeof mongodb;

/** The copy of the driver that the model's own code would get, which may be the one inside Mongoose. */
export function driverFor(modelFile: string): Driver {
  for (const require of [createRequire(modelFile), createRequire(import.meta.url)]) {
    const has = (name: string): boolean => orUndefined(() => require.resolve(name)) !== undefined;
    if (has('mongodb')) return require('mongodb') as Driver;
    if (has('mongoose')) return (require('mongoose') as { mongo: Driver }).mongo;
  }
  throw new CommandError('--storage and --uri need mongodb. Install it with:\n\n  npm install mongodb');
}
