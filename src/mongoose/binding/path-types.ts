import mongoose from 'mongoose';
import {
  coreOf,
  mainPath,
  modelOf,
  type Dictionary,
  type Field,
  type Model,
  type TypeNode,
} from '../../core/internal.js';
import { isStored, layoutsOf } from '../../mongo/paths/layout.js';
import { buildValidator } from '../../mongo/schema/validator.js';
import { storageFor } from './storage.js';

type TypeName =
  'String' | 'Number' | 'Boolean' | 'Date' | 'ObjectId' | 'Decimal128' | 'BigInt' | 'UUID' | 'Buffer';

const BY_BUILT_IN: Readonly<Record<string, TypeName>> = {
  objectId: 'ObjectId',
  uuid: 'UUID',
  boolean: 'Boolean',
};
const BY_KIND: Readonly<Record<string, TypeName>> = {
  ...{ string: 'String', number: 'Number', date: 'Date' },
  ...{ decimal: 'Decimal128', bigint: 'BigInt', bytes: 'Buffer' },
};

/** The option of a path that holds the name of the class it refers to. A `ref` that equals it is not the app's choice. */
export const CLASS_NAME = 'referredClassName';

/** Whether the type is a `t.ref`, or a union of them. */
export function isReference(node: TypeNode): boolean {
  const core = coreOf(node);
  return (
    core.isReference ?? (layoutsOf(core).length > 1 && layoutsOf(core).every((each) => each.isReference))
  );
}

/** The options of Mongoose's own path for one value, if it has a type that holds just that. */
export function scalarPath(node: TypeNode): Dictionary | undefined {
  const core = coreOf(node);
  if (core.isReference) {
    const [id, target] = core.children?.() ?? [];
    const path = id && scalarPath(id);
    return path && { ...path, ref: target?.name, [CLASS_NAME]: target?.name };
  }
  if (isReference(core)) {
    const [type, other] = new Set(layoutsOf(core).map((each) => scalarPath(each)?.type));
    return type && !other ? { type } : undefined;
  }
  if (core.children !== undefined || modelOf(core)) return undefined;
  if (core.hasValue === undefined) {
    const name = BY_BUILT_IN[core.builtIn ?? ''] ?? BY_KIND[core.kind];
    return name && { type: mongoose.Schema.Types[name] };
  }
  const values = ((buildValidator(core, storageFor().settings) as { enum?: unknown[] }).enum ?? []).filter(
    (value) => value !== null,
  );
  const name = (['String', 'Number'] as const).find((each) =>
    values.every((value) => typeof value === each.toLowerCase()),
  );
  // A document with a value that is read as the fallback must still be saved.
  return name && { type: mongoose.Schema.Types[name], ...(!core.hasFallback && { enum: values }) };
}

/** The type of a list's items, where Mongoose's own array can hold them. */
export function listedItem(node: TypeNode): TypeNode | undefined {
  const core = coreOf(node);
  const item = core.kind === 'list' && core.children?.()[0] === core.item ? core.item : undefined;
  return item && !item.takesNull && item.kind !== 'bytes' ? item : undefined;
}

/** Whether Mongoose's own objects and lists show a value as its type says: nothing in it is renamed or converted. */
export function isShownAsStored(node: TypeNode, open: readonly Model[] = []): boolean {
  const item = listedItem(node) ?? node;
  const model = modelOf(item);
  if (!model) return scalarPath(item) !== undefined;
  const isShown = (field: Field): boolean =>
    mainPath(field).join('.') === field.property && isShownAsStored(field.node, [...open, model]);
  return open.includes(model) || (!model.rest && model.fields.filter(isStored).every(isShown));
}
