import type { Schema, SchemaType } from 'mongoose';
import { DefinitionError } from '../../core/issues/errors.js';
import { coreOf, type TypeNode } from '../../core/types/node.js';
import { isList, isObject, type Dictionary } from '../../core/values/shapes.js';
import { bindingOf, type Binding } from '../internals/binding.js';
import { itemTypeOf, type MongooseModel } from '../internals/internals.js';
import { targetOf } from '../internals/values.js';

/** A model may have any name, so the one that a reference leads to is found by its class. */
function modelFor(reference: TypeNode, { db }: MongooseModel): MongooseModel | undefined {
  const [, target] = reference.children?.() ?? [];
  const tied = Object.values(db.models).filter(({ schema }) => bindingOf(schema)?.node === target);
  return tied.find(({ modelName }) => modelName === target?.name) ?? tied[0];
}

/** A virtual names the two fields that it joins by their properties. */
function translateVirtual(schema: Schema, path: string, { node }: Binding, { db }: MongooseModel): void {
  const options = (schema.virtualpath(path) as { options?: Dictionary } | null)?.options;
  const foreign =
    typeof options?.ref === 'string'
      ? db.models[options.ref]
      : (options?.ref as Partial<MongooseModel> | undefined);
  for (const [name, owner] of [
    ['localField', node],
    ['foreignField', foreign?.schema && bindingOf(foreign.schema)?.node],
  ] as const) {
    const given = options?.[name];
    if (options && owner && typeof given === 'string') options[name] = targetOf(owner, given)?.path ?? given;
  }
}

/** An id whose document is gone stays an id, where Mongoose would give a null that the field cannot hold. */
const keepId = (document: unknown, id: unknown): unknown => document ?? id;

/** The options of one `populate`, with a stored path. The other model translates its `select`, `match` and `sort` itself. */
export function storedPopulate(binding: Binding, model: MongooseModel, options: Dictionary): Dictionary {
  const { schema } = model;
  const given = String(options.path);
  const [dictionary = '', afterKeys] = given.split('.$*');
  if (afterKeys !== undefined && targetOf(binding.node, dictionary))
    throw new DefinitionError(
      `${given} cannot be populated, since Mongoose holds a dictionary as one value. Keep the references in a list.`,
    );
  const target = targetOf(binding.node, given);
  const changes: Dictionary = { path: target?.path ?? given };
  translateVirtual(schema, given, binding, model);
  const reference = target && coreOf(target.node.item ?? target.node);
  if (target && reference?.isReference) {
    const type = schema.path(target.path) as SchemaType | undefined;
    const ref: unknown = type && (itemTypeOf(type).options.ref ?? type.options.ref ?? type.options.refPath);
    const isNamed =
      ref !== undefined &&
      (typeof ref !== 'string' || ref in model.db.models || type?.options.refPath !== undefined);
    if (!isNamed) changes.model = options.model ?? modelFor(reference, model);
    if (!target.node.item && !target.node.takesNull && !options.match)
      changes.transform = options.transform ?? keepId;
  }
  // Mongoose needs the id to match documents by, and knows it only under its stored name.
  if (typeof options.select === 'string') changes.select = options.select.replace(/(?<!\S)-id(?!\S)/, '-_id');
  return Object.assign(
    Object.create(Object.getPrototypeOf(options) as object) as Dictionary,
    options,
    changes,
  );
}

/** The same for any argument of `Model.populate`. */
export function storedPopulates(binding: Binding, model: MongooseModel, given: unknown): Dictionary[] {
  return (isList(given) ? given : [given]).flatMap((each) => {
    const options = isObject(each) ? each : { path: each };
    const paths = [options.path]
      .flat()
      .flatMap((path) => String(path).split(' '))
      .filter(Boolean);
    return paths.map((path) =>
      storedPopulate(
        binding,
        model,
        paths.length === 1 && options.path === path ? options : { ...options, path },
      ),
    );
  });
}
