/**
 * Mongoose schemas from models.
 *
 * @module strict-mapper/mongoose
 */
export { instanceOf } from './instances.js';
export { mappedBy } from './mapped-by.js';
export { mongooseSchema } from './schema.js';
