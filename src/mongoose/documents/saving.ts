/** What a document does on its way to being validated and saved. */
import type { ClientSession, Schema } from 'mongoose';
import {
  conflicts,
  InputError,
  isList,
  isObject,
  isPlainObject,
  type Dictionary,
} from '../../core/internal.js';
import { failuresIn, isMongooseError } from '../../mongo/errors/mongoose-errors.js';
import { issuesIn } from '../../mongo/errors/storage-error.js';
import { layoutsOf } from '../../mongo/paths/layout.js';
import { isSameStored } from '../../mongo/paths/stored-values.js';
import { markTranslated, translatedPartsOf } from '../../mongo/paths/translated-commands.js';
import { addChange, changesOf } from '../../mongo/updates/changes.js';
import { bindingFor } from '../binding/binding.js';
import { findStored } from '../binding/paths.js';
import { noteUnasked } from '../checkpoint/saves.js';
import { readAt } from '../checkpoint/snapshots.js';
import { filterFor } from '../commands/filters.js';
import { flushAll } from '../instances/held-values.js';
import { isLeftOutOfPatch } from '../instances/incomplete-parts.js';
import { refusals } from '../instances/set-stored.js';
import {
  heldAt,
  idOfDocument,
  itemsOf,
  original,
  plainOf,
  schemaOf,
  stateOfDocument,
  type Doc,
} from '../internals/documents.js';
import { BEFORE_SAVING, builtIn, VALIDATE_IN_BULK } from '../internals/models.js';
import { forMethods, override, type Overrides } from '../internals/overrides.js';
import { asRead } from '../internals/stored-values.js';
import { storedPaths } from './path-methods.js';

/** A `ValidationError` in which every failure is a client's fault is an `InputError` too, and so is answered with 400. */
function blameClient(document: Doc, error: unknown): unknown {
  const failures = failuresIn(error) ?? [];
  const isClients = ([path, failure]: [string, unknown]): boolean =>
    isMongooseError(failure, 'ValidatorError')
      ? failure.kind === 'required' && isLeftOutOfPatch(document, path.split('.'))
      : failure instanceof InputError;
  if (failures.length === 0 || !failures.every(isClients)) return error;
  const { storage, type } = bindingFor(document);
  const branded = [InputError.prototype, Object.getPrototypeOf(InputError.prototype) as object];
  for (const brand of branded.flatMap(Object.getOwnPropertySymbols))
    Object.defineProperty(error, brand, { value: true });
  return Object.assign(error as object, { issues: issuesIn(storage.call, type, error) });
}

/** Throws the first of the errors that setting the document's values has left. */
export function requireNoErrors(document: Doc): void {
  const [error] = Object.values(stateOfDocument(document).validationError?.errors ?? {});
  if (error) throw error;
}

/** A validation forgets its errors. A refused value counts until its path is set again, as one that Mongoose could not cast does. */
function keepRefusals(document: Doc, error: unknown): void {
  const failures = (document.$isSubdocument ? undefined : failuresIn(error)) ?? [];
  for (const [path, failure] of failures)
    if (refusals.has(failure as Error)) document.invalidate(path, failure as Error);
}

function storedArguments(document: Doc, args: readonly unknown[]): unknown[] {
  return args.map((each) => {
    if (isList(each) || !isObject(each)) return storedPaths(document, each);
    return each.pathsToSkip ? { ...each, pathsToSkip: storedPaths(document, each.pathsToSkip) } : each;
  });
}

/** Has documents or subdocuments take property names in `validate`. A schema's method would get its hooks twice. */
export function bindValidation(prototype: object): void {
  override<Doc>(prototype, {
    ...forMethods<Doc>('validate $validate', function (displaced, ...args) {
      return displaced(...storedArguments(this, args));
    }),
    validateSync(displaced, ...args) {
      flushAll(this);
      const error = displaced(...storedArguments(this, args));
      keepRefusals(this, error);
      return blameClient(this, error);
    },
    [VALIDATE_IN_BULK](displaced, ...args) {
      const error = displaced(...args);
      keepRefusals(this, error);
      return blameClient(this, error);
    },
  });
}

/** The conditions that the app has added to the save. Mongoose adds those on the shard key, in their stored form. */
function translateWhere(document: Doc): void {
  const { $where: where } = document;
  if (!isPlainObject(where)) return;
  const schema = schemaOf(document);
  const shardKeys = Object.entries(where).filter(([path]) =>
    Object.hasOwn(schema.get('shardKey') ?? {}, path),
  );
  document.$where = markTranslated(
    filterFor({ schema }, where, translatedPartsOf(markTranslated(Object.fromEntries(shardKeys)))),
  );
}

/** The items at the end of a list that Mongoose holds as Mixed, if they are all that has changed in it. */
function addedTo(document: Doc, path: string, list: unknown): unknown[] | undefined {
  const keys = path.split('.');
  const [read, held] = [readAt(document, keys), heldAt(document, keys)];
  if (!isList(list) || !isList(read) || !isList(held) || itemsOf(held) !== held || list.length <= read.length)
    return undefined;
  const kept = asRead({ kept: list.slice(0, read.length) }).kept;
  return isSameStored(kept, read) ? list.slice(read.length) : undefined;
}

/** Sends the items added to a Mixed list as `$push` or `$addToSet`. Mongoose would write the list whole, and ask for the version. */
function sendAdditions(document: Doc, [where, update]: Dictionary[], asksForVersion: boolean): void {
  const { $set: set } = update ?? {};
  if (!where || !update || !isPlainObject(set)) return;
  let isChanged = false;
  for (const [path, list] of Object.entries(set)) {
    const end = findStored(bindingFor(document).node, path);
    const [layout, other] = end ? layoutsOf(end.node) : [];
    const added = layout?.item && !other ? addedTo(document, path, list) : undefined;
    if (!added) continue;
    const operator = layout?.kind === 'set' ? '$addToSet' : '$push';
    addChange(update, { operator, path, operand: { $each: added } });
    isChanged = Reflect.deleteProperty(set, path);
  }
  if (Object.keys(set).length === 0) delete update.$set;
  const needsVersion = changesOf(update).some(
    ({ operator, path, operand }) =>
      operator === '$pop' || (operator === '$set' && isList(operand)) || /\.\d+(?:\.|$)/.test(path),
  );
  if (isChanged && !needsVersion && !asksForVersion)
    Reflect.deleteProperty(where, String(schemaOf(document).get('versionKey')));
}

/** Throws if the document was given a value that it could not take, and so would be stored without it. */
function requireWhole(document: Doc): void {
  flushAll(document);
  requireNoErrors(document);
}

/** The filter and the update of a save with no change, for which Mongoose would send no write. */
function emptyDelta(document: Doc): Dictionary[] {
  const where = { _id: plainOf(idOfDocument(document), idOfDocument) };
  if (stateOfDocument(document).version) original(document, '$__version', where, {});
  return [where, {}];
}

/** The methods that Mongoose calls after the app's hooks, any of which may have changed a held value. */
export const SAVING_METHODS: Overrides<Doc> = {
  [BEFORE_SAVING](displaced, ...args) {
    requireWhole(this);
    translateWhere(this);
    const asksForVersion =
      Boolean(stateOfDocument(this).version) || Boolean(schemaOf(this).get('optimisticConcurrency'));
    const delta = displaced(...args);
    if (isList(delta)) sendAdditions(this, delta as Dictionary[], asksForVersion);
    const hasRepairs = noteUnasked(this, isList(delta) ? delta[1] : undefined);
    return delta === undefined && hasRepairs ? emptyDelta(this) : delta;
  },
  /** A replacement is not validated. */
  toBSON(displaced) {
    requireWhole(this);
    return displaced();
  },
  /** Mongoose asks for the session, and then notes the paths to save again if the transaction is retried. */
  $session(displaced, ...args) {
    const current = displaced(...args) as ClientSession | null | undefined;
    if (args.length === 0 && current?.inTransaction()) flushAll(this);
    return current;
  },
};

const prepare = builtIn(function (this: Doc): void {
  flushAll(this);
  const options = stateOfDocument(this).saveOptions;
  if (options?.pathsToSave) options.pathsToSave = storedPaths(this, options.pathsToSave);
});

/** Notes the error of a save whose version or conditions no longer matched, so that the Nest module can answer 409, and gives it back. */
export function noteOvertaken(error: unknown): unknown {
  // A hook's `orFail` throws the first class too, with no count.
  const isOvertaken = isMongooseError(error, 'DocumentNotFoundError')
    ? error.numAffected !== undefined
    : isMongooseError(error, 'VersionError') || isMongooseError(error, 'MongooseBulkSaveIncompleteError');
  if (isOvertaken) conflicts.set(error as object, () => []);
  return error;
}

/** The hook for a failed validation or save. Mongoose tells such a hook by its three parameters. */
const noteFailure = builtIn(function (this: Doc, error: unknown, _: unknown, next: () => void): void {
  // A hook may have thrown another document's error.
  if ((Object(error) as Dictionary).errors === this.errors) keepRefusals(this, error);
  noteOvertaken(blameClient(this, error));
  next();
});

/** Adds the hooks around validating and saving. */
export function addSavingHooks(schema: Schema, isSubdocument: boolean): void {
  for (const name of ['validate', 'save'] as const) {
    schema.pre(name, prepare);
    if (!isSubdocument) schema.post(name, noteFailure as never);
  }
}
