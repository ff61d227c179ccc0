/**
 * The bridge to class-transformer, for moving an app one class at a time. Importing it makes
 * class-transformer read and write strict-mapper's models by their own rules.
 *
 * @module strict-mapper/class-transformer
 */
import { installBridge } from './bridge.js';

installBridge();

export { borrow } from './borrow/borrow.js';
export { configureBridge } from './bridge.js';
export { transformed, type TransformedOptions } from './transformed.js';
export { validatedBy } from './validated-by.js';
export { validationErrorsOf, type OldValidationError } from './borrow/validation-errors.js';
