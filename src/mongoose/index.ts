/**
 * Mongoose schemas from models.
 *
 * @module strict-mapper/mongoose
 */
export { findPage } from './find-page.js';
export { instanceOf } from './instances/instances.js';
export { hiddenBy } from './hiding/hidden-by.js';
export { mappedBy } from './schema/mapped-by.js';
export { mongooseSchema } from './schema/schema.js';
