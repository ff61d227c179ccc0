/** The option `clone` of `populate` copies lean documents where no plugin can follow, and the copies would hide nothing. */
import { DefinitionError, type Dictionary } from '../../../core/internal.js';
import type { MongooseModel, Query } from '../../internals/private-members.js';
import { typeAt, valueTypesOf } from '../../internals/schemas.js';
import { hidesAnything } from '../rules/schema-positions.js';

interface Populate {
  readonly path: string;
  readonly clone?: boolean;
  readonly model?: unknown;
  readonly populate?: unknown;
  readonly options?: { readonly lean?: unknown };
}

/** The model that is populated from, or all of the connection's where only the documents will tell. */
function modelsFor({ schema, db }: MongooseModel, { path, model, populate }: Populate): MongooseModel[] {
  const type = typeAt(schema, path);
  const declared = type
    ? valueTypesOf(type)[0]
    : (schema.virtualpath(path) as { options: Dictionary } | null);
  const ref: unknown = model ?? declared?.options.ref;
  const target = typeof ref === 'string' ? db.models[ref] : (ref as Partial<MongooseModel> | undefined);
  const known = target?.schema ? [target as MongooseModel] : [];
  return known.length > 0 && populate === undefined ? known : [...known, ...Object.values(db.models)];
}

/** Throws if the query would make such a copy of a document that hides something. */
export function refuseLeanClones(query: Query): void {
  const { lean, populate = {} } = query.mongooseOptions();
  for (const each of Object.values(Object(populate) as Record<string, Populate>)) {
    const isCopied = each.clone === true && Boolean(each.options?.lean ?? lean);
    if (isCopied && modelsFor(query.model, each).some(({ schema }) => hidesAnything(schema)))
      throw new DefinitionError(
        `populate('${each.path}') would copy lean documents, and hiddenBy cannot hide the keys of the copies. Remove the option "clone", or do not use lean.`,
      );
  }
}
