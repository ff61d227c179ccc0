import type { Schema } from 'mongoose';
import { InputError, isList, isObject } from '../../core/internal.js';
import { failuresIn } from '../../mongo/errors/mongoose-errors.js';
import { issuesIn } from '../../mongo/errors/storage-error.js';
import { bindingFor, bindingOf } from '../binding/binding.js';
import { flushAll } from '../instances/held-values.js';
import type { Doc } from '../internals/documents.js';
import { forMethods, override } from '../internals/overrides.js';
import { storedPaths } from './path-methods.js';

/** A `ValidationError` in which every failure is a client's fault is an `InputError` too, and so is answered with 400. */
export function blameClient(document: Doc, error: unknown): unknown {
  const failures = failuresIn(error) ?? [];
  if (failures.length === 0 || !failures.every(([, failure]) => failure instanceof InputError)) return error;
  const { storage, type } = bindingFor(document);
  const branded = [InputError.prototype, Object.getPrototypeOf(InputError.prototype) as object];
  for (const brand of branded.flatMap(Object.getOwnPropertySymbols))
    Object.defineProperty(error, brand, { value: true });
  return Object.assign(error as object, { issues: issuesIn(storage.call, type, error) });
}

/** Throws the first of the errors that setting the document's values has left. */
export function requireNoErrors({ errors }: Doc): void {
  const [error] = Object.values({ ...(errors as Record<string, Error> | undefined) });
  if (error) throw error;
}

function storedArguments(document: Doc, args: readonly unknown[]): unknown[] {
  return args.map((each) => {
    if (isList(each) || !isObject(each)) return storedPaths(document, each);
    return each.pathsToSkip ? { ...each, pathsToSkip: storedPaths(document, each.pathsToSkip) } : each;
  });
}

/** Has the documents and the subdocuments of a model take property names in `validate`. A schema's method would get its hooks twice. */
export function bindValidation(prototype: object, schema: Schema, open: readonly Schema[] = []): void {
  if (open.includes(schema) || !bindingOf(schema)) return;
  override<Doc>(prototype, {
    ...forMethods<Doc>('validate $validate', function (displaced, ...args) {
      return displaced(...storedArguments(this, args));
    }),
    validateSync(displaced, ...args) {
      flushAll(this);
      return blameClient(this, displaced(...storedArguments(this, args)));
    },
  });
  for (const child of schema.childSchemas)
    bindValidation((child.model as { prototype?: object }).prototype ?? {}, child.schema, [...open, schema]);
}
