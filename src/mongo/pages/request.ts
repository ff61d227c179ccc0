/** The arguments of `findPage` after its query: the server's scope, and its options. */
import { DefinitionError, isList, isPlainObject, kindOf, type Dictionary } from '../../core/internal.js';
import { LOGIC } from '../filters/filter.js';

/** The options by which the page would not be the documents after its cursor, in order and as they are stored. */
const REFUSED_OPTIONS = [
  ...['sort', 'limit', 'skip', 'batchSize', 'min', 'max', 'singleBatch', 'tailable', 'awaitData', 'explain'],
  ...['projection', 'fields', 'select', 'returnKey', 'showRecordId', 'raw', 'fieldsAsRaw'],
  ...['lean', 'strictQuery'],
];

/** What the server adds to a query. */
export interface ServerPart {
  readonly scope: Dictionary;
  /** The properties to fetch, whichever fields the client chose. */
  readonly needs: readonly string[];
  /** For the driver, or for the Mongoose query. */
  readonly options: Dictionary;
}

/** Mongoose drops `$or: []`, as made from a user's empty list of teams, and so would match every document. */
function hasEmptyLogic(filter: unknown): boolean {
  if (isList(filter)) return filter.some(hasEmptyLogic);
  const isEmpty = ([key, part]: [string, unknown]): boolean =>
    (LOGIC.includes(key) && isList(part) && part.length === 0) || hasEmptyLogic(part);
  return isPlainObject(filter) && Object.entries(filter).some(isEmpty);
}

/** Refuses a scope that would pass for no conditions, such as `undefined` or a promise that was not awaited. */
export function serverPartOf(args: readonly unknown[]): ServerPart {
  const [scope, given = {}] = args.length === 0 ? [{}] : args;
  if (!isPlainObject(scope))
    throw new DefinitionError(
      `The scope of findPage must be a filter in a plain object, got ${kindOf(scope)}. To list all documents, give {}.`,
    );
  if (hasEmptyLogic(scope))
    throw new DefinitionError(
      'The scope of findPage has an empty $or, $and or $nor. To match nothing, use $in with an empty list.',
    );
  if (!isPlainObject(given))
    throw new DefinitionError(`The options of findPage must be a plain object, got ${kindOf(given)}.`);
  const { needs = [], ...rest } = given;
  if (!isList(needs) || !needs.every((each) => typeof each === 'string'))
    throw new DefinitionError("findPage's option needs must be a list of properties.");
  const options = Object.fromEntries(Object.entries(rest).filter(([, value]) => value !== undefined));
  const refused = REFUSED_OPTIONS.find((name) => name in options);
  if (refused !== undefined)
    throw new DefinitionError(
      `findPage cannot take the option ${refused}, as the query decides what a page holds. Leave it out.`,
    );
  return { scope, needs, options };
}
