/** `Model.populate` also takes plain copies and instances, which have property names where Mongoose looks for stored ones. */
import { isList, isObject, type Dictionary } from '../../core/internal.js';
import { propertyPath } from '../../mongo/paths/issue-paths.js';
import { layoutsOf } from '../../mongo/paths/layout.js';
import { knownBinding } from '../binding/binding.js';
import { findStored } from '../binding/paths.js';
import { isDocument } from '../internals/documents.js';
import type { MongooseModel } from '../internals/models.js';
import type { Displaced } from '../internals/overrides.js';
import { joinOf } from '../internals/schemas.js';
import { modelFor, storedPopulate } from './populate.js';

/** A copy is populated under this key of a holder, where no path of the schema is in the way. */
const HOLDER = '__copy';

/** Whether an object that is no document has something at this path, through any lists. */
function holds(value: unknown, [step, ...rest]: readonly string[]): boolean {
  if (step === undefined) return value !== undefined;
  if (isList(value)) return value.some((item) => holds(item, [step, ...rest]));
  return isObject(value) && !isDocument(value) && holds(value[step], rest);
}

/** The property path for a stored one, if that is where these documents have their values. */
function pathInCopies(model: MongooseModel, documents: unknown, stored: unknown): string | undefined {
  if (typeof stored !== 'string') return undefined;
  const keys = stored.split('.');
  const properties = propertyPath(knownBinding(model.schema).node, keys).map(String);
  const isThere = properties.length > 0 && holds(documents, properties) && !holds(documents, keys);
  return isThere ? properties.join('.') : undefined;
}

function eachPath(given: unknown): Dictionary[] {
  return (isList(given) ? given : [given]).flatMap((each) => {
    const options = isObject(each) ? each : { path: each };
    const paths = [options.path]
      .flat()
      .flatMap((path) => String(path).split(' '))
      .filter(Boolean);
    return paths.map((path) => (options.path === path ? options : { ...options, path }));
  });
}

/** Populates documents of any form by any argument of `Model.populate`, through Mongoose's own. */
export async function populateAny(
  model: MongooseModel,
  populate: Displaced,
  documents: unknown,
  given: unknown,
): Promise<unknown> {
  const binding = knownBinding(model.schema);
  const direct: Dictionary[] = [];
  for (const options of eachPath(given).map((each) => storedPopulate(binding, model, each))) {
    const join = joinOf(model.schema, String(options.path));
    const path = pathInCopies(
      model,
      documents,
      join ? (options.localField ?? join.localField) : options.path,
    );
    const node = findStored(binding.node, String(options.path))?.node;
    const [reference] = node ? layoutsOf(node.item ?? node) : [];
    if (path === undefined || !reference) {
      direct.push(path === undefined ? options : Object.assign(options, { localField: path }));
      continue;
    }
    const holders = [documents].flat().map((copy) => ({ [HOLDER]: copy }));
    const target = options.model ?? modelFor(reference, model);
    await populate(holders, { ...options, path: `${HOLDER}.${path}`, model: target, strictPopulate: false });
  }
  return await populate(documents, direct);
}
