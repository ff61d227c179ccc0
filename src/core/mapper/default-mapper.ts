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
/**
 * The instance for a JSON text or its bytes. Throws `MappingError`, whose issues carry a line and a column.
 *
 * Bytes may be UTF-8, or UTF-16 in either order, with or without a byte-order mark. Lines may end in LF, CRLF or CR.
 * The place of a missing key is that of the object that lacks it.
 */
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
/**
 * The plain value for an instance. Models are found inside lists and wrappers. Throws `MappingError` on a wrong or
 * missing value.
 *
 * A Buffer keeps its own `toJSON`. A MikroORM reference or collection is written as what it holds, and a collection
 * that was not loaded is absent. Under `as`, a row may hold a decimal.js or Prisma `Decimal` for `t.decimal`, and
 * text for `t.dateOnly`, `BigInt`, and a number or a boolean with `@Coerce`.
 *
 * If a wrapper with private fields has a `toJSON` that gives all the required properties of a model, a hidden one
 * among them, that is a `DefinitionError`.
 */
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
/**
 * A new instance with the changes applied and checked. Every untouched property is kept, hidden ones too. Throws
 * `InputError`.
 *
 * A subclass is held to its own rules. The items of an untyped `@Rest` are replaced whole, and a `@Source` stays as
 * it was.
 *
 * State that is kept outside the instance, as in a `WeakMap`, is copied only through a getter and a setter that have
 * a decorator, which may be `@Ignore`. An instance that does not read back the same once copied is a
 * `DefinitionError` if the patch goes into it, and is shared with the original if the patch leaves it alone.
 *
 * A setter that changes a shared instance, as in `this.url.pathname = path`, is given a copy of it. Where none can
 * be made, as of an object with private fields or one inside a list, the patch is a `DefinitionError`. If the setter
 * has run by then, it is run again with the old value. A change that no field shows, such as a parent that it gives
 * to a shared child, is not noticed.
 *
 * Null removes an optional field that is not nullable. It then has its default, or else its initializer, or else no
 * key.
 */
export const applyPatch: Mapper['applyPatch'] = applyPatchOn(base);
/** As {@link applyPatch}, with async checks. */
export const applyPatchAsync: Mapper['applyPatchAsync'] = applyPatchAsyncOn(base);
/**
 * Holds an instance that was built in code to its types and rules. Paths are property names.
 *
 * A read-only field may be absent, and a nested subclass is held to its own rules. For a list or a plain object,
 * name the type with `as`.
 *
 * @example
 * const result = validate(Object.assign(new User(), { email }));
 */
export const validate: Mapper['validate'] = validateOn(base);
/** As {@link validate}, with async checks. */
export const validateAsync: Mapper['validateAsync'] = validateAsyncOn(base);
/**
 * The JSON Schema of what is read, or of what is written.
 *
 * Two classes of one name become `User` and `User2`. Where the schema and the mapper differ, the mapper decides.
 *
 * The schema leaves out:
 * - checks, normalisers, conditions, `@Unique` with `by`, and what a codec itself refuses;
 * - patterns with flags, and the mapper's `limits`;
 * - bounds that move, and bounds on bigints, decimals, dates and coerced text;
 * - the length of bytes, and the size and type of a file.
 *
 * The schema accepts, but the mapper refuses:
 * - a number that would lose digits, a leap second, and a port or host that `@Url` refuses;
 * - two items or keys that are equal only once read, such as one instant in two zones;
 * - a wrong value in the places of a tuple after its rest.
 *
 * The mapper accepts, but the schema refuses:
 * - `"RED"` for `"red"` in a case-insensitive enum, and `[` or `|` in a `@Url`;
 * - text such as `"1.5e1"` for an integer, and an exponent for a coerced enum;
 * - a wrong value under an alias, when the main name is sent too;
 * - a subclass without its tag in a field of its own type, if the same schema also has the base whose `@Subtypes`
 *   lists it.
 *
 * Validators also differ among themselves, in their formats and in whether 0.3 is a multiple of 0.1. OpenAPI 3.0 has
 * no tuples, so there any item may be of any of the tuple's types. Nor can it name the keys that `@Rest` does not
 * take.
 *
 * Your own keywords, from the option `schema`, are translated for each `target`. OpenAPI 3.0 gets only its own and
 * `x-…`.
 * - Null stays allowed where it was. A flattened field and a `@Rest` have no schema of their own to add to.
 * - Those of a class's check describe input, under the outside keys. A patch leaves them out, and so does a derived
 *   class that is partial or lacks a field that the check may need.
 * - Where a patch goes into a field, or an `@Output` gives it another type, only annotations stay, such as `title`.
 * - A field's `required`, `nullable` and `hidden`, as true or false, are for the Nest module's OpenAPI document
 *   alone. `partialOf` undoes `required`.
 */
export const jsonSchema: Mapper['jsonSchema'] = jsonSchemaOn(base);
/**
 * The type as a Standard Schema and a Standard JSON Schema, for libraries that take those. With `io: 'output'` it
 * validates by writing.
 *
 * Its static input type is `any`. Its output type has property names and lists hidden fields; for an exact one, use
 * `pickOf` or `omitOf`. In a form library, name the controls by keys, and give `from: 'form'` where their values are
 * text. OpenAI's strict mode wants an object at the top, and every optional field to be nullable too.
 */
export const standardSchema: Mapper['standardSchema'] = standardSchemaOn(base, {});
