import { DEFAULTS } from '../options/defaults.js';
import { Call } from './call.js';
import {
  applyPatchAsyncOn,
  applyPatchOn,
  deserializeAsyncOn,
  deserializeOn,
  jsonSchemaOn,
  parseAsyncOn,
  parseLinesOn,
  parseOn,
  standardSchemaOn,
  validateAsyncOn,
  validateOn,
  writeAsyncOn,
  writeOn,
} from './functions.js';
import type { Mapper } from './mapper.js';

const base = new Call(DEFAULTS);

/**
 * The instance for a value, such as one from `JSON.parse`. Throws `MappingError` on bad data.
 *
 * @example
 * const users = deserialize([User], body); // User[]
 */
export const deserialize: Mapper['deserialize'] = deserializeOn(base, 'value');
/** As {@link deserialize}, but gives the issues in place of throwing them. */
export const tryDeserialize: Mapper['tryDeserialize'] = deserializeOn(base, 'result');
/** As {@link deserialize}, with async checks. */
export const deserializeAsync: Mapper['deserializeAsync'] = deserializeAsyncOn(base, 'value');
/** As {@link tryDeserialize}, with async checks. */
export const tryDeserializeAsync: Mapper['tryDeserializeAsync'] = deserializeAsyncOn(base, 'result');
/** The instance for a JSON text or its bytes. Throws `MappingError`, whose issues carry a line and a column. */
export const parse: Mapper['parse'] = parseOn(base, 'value');
/** As {@link parse}, but gives the issues in place of throwing them. */
export const tryParse: Mapper['tryParse'] = parseOn(base, 'result');
/** As {@link parse}, with async checks. */
export const parseAsync: Mapper['parseAsync'] = parseAsyncOn(base, 'value');
/** As {@link tryParse}, with async checks. */
export const tryParseAsync: Mapper['tryParseAsync'] = parseAsyncOn(base, 'result');
/**
 * One result for each record of JSON Lines. It goes on after a bad line, and holds one line at a time.
 *
 * @example
 * for await (const result of parseLines(Event, createReadStream('events.jsonl'))) if (result.ok) save(result.value);
 */
export const parseLines: Mapper['parseLines'] = parseLinesOn(base);
/** The plain value for an instance. Models are found inside lists and wrappers. Throws `MappingError` on a wrong or missing value. */
export const serialize: Mapper['serialize'] = writeOn(base, 'encode');
/** The JSON text of what {@link serialize} gives. */
export const stringify: Mapper['stringify'] = writeOn(base, 'text');
/**
 * As {@link serialize}, but awaits the promises in fields, lists and wrappers. Those that it meets side by side are awaited together.
 *
 * @example
 * await serializeAsync({ rows: users.find(), total: users.count() });
 */
export const serializeAsync: Mapper['serializeAsync'] = writeAsyncOn(base, 'encode');
/** The JSON text of what {@link serializeAsync} gives. */
export const stringifyAsync: Mapper['stringifyAsync'] = writeAsyncOn(base, 'text');
/** A new instance with the changes applied and checked. Every untouched property is kept, hidden ones too. Throws `InputError`. */
export const applyPatch: Mapper['applyPatch'] = applyPatchOn(base);
/** As {@link applyPatch}, with async checks. */
export const applyPatchAsync: Mapper['applyPatchAsync'] = applyPatchAsyncOn(base);
/**
 * Holds an instance that was built in code to its types and rules. Paths are property names.
 *
 * @example
 * const result = validate(Object.assign(new User(), { email }));
 */
export const validate: Mapper['validate'] = validateOn(base);
/** As {@link validate}, with async checks. */
export const validateAsync: Mapper['validateAsync'] = validateAsyncOn(base);
/** The JSON Schema of what is read, or of what is written. */
export const jsonSchema: Mapper['jsonSchema'] = jsonSchemaOn(base);
/** The type as a Standard Schema and a Standard JSON Schema, for libraries that take those. With `io: 'output'` it validates by writing. */
export const standardSchema: Mapper['standardSchema'] = standardSchemaOn(base, {});
