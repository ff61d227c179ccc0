import type { Combination, FieldRecord } from '../../metadata/records.js';
import { keyTreeOf } from '../../models/key-tree.js';
import { type Access, type Catchall, type Field, type Model, plainField } from '../../models/model.js';
import { newObjectNode } from '../../models/nodes/new-object-node.js';
import { modelOf } from '../../models/object-node.js';
import { applyNaming } from '../../options/naming.js';
import type { NamingStrategy } from '../../options/options.js';
import type { Omission } from '../../rules/condition.js';
import type { TypeNode } from '../../types/node.js';
import { codecNode } from '../../types/wrappers/codec.js';
import { nullableNode } from '../../types/wrappers/nullable.js';
import { isGetterOnly } from '../../values/lineage.js';
import type { Class } from '../../values/shapes.js';
import { accessOf, isPresent, isAddedInStorage } from '../access.js';
import {
  checkCatchallHasNoHooks,
  checkIsReadOrWritten,
  checkNamesAreText,
  checkOneRename,
  checkSpreadIsNotNullable,
  checkSpreadKeepsItsType,
  checkTimestampIsDate,
} from '../checks/field-checks.js';
import { isComputed } from '../creators.js';
import type { ModelScope, Placement } from '../model-scope.js';
import { isPlaceholder } from '../placeholder.js';
import { applicable, type Representation } from '../representation.js';
import { fieldHooks } from './field-hooks.js';
import { hasConditions, refine } from './field-rules.js';
import { declaredType, hasType } from './field-type.js';

/** The class that a field is being built for. */
export interface Owner {
  readonly type: Class;
  readonly naming: NamingStrategy | undefined;
  /** Goes in front of each key, when the class is flattened into another. */
  readonly prefix: string;
  /** The `@OmitIf` of the class, which hold for each of its fields. */
  readonly omissions: readonly Omission[];
  /** The class itself, and those that it is flattened into. */
  readonly through: readonly unknown[];
}

/** What one property comes to in a representation. Each part may be empty. */
export interface Built {
  readonly fields: readonly Field[];
  readonly rest?: Catchall;
  readonly source?: Catchall;
  readonly unstorable?: string | undefined;
}

/** A property on its way to becoming a field: what is settled before its type is looked at. */
interface Draft {
  readonly property: string;
  readonly record: FieldRecord;
  readonly owner: Owner;
  readonly scope: ModelScope;
  /** The field's name in faults, such as `User.email`. */
  readonly place: string;
  /** The property is a getter that only gives a value. */
  readonly computes: boolean;
  readonly access: Access;
}

type Paths = Field['paths'];

/** How to make a model's node again for a place in a parent. */
export const spreaders = new WeakMap<TypeNode, (spread: Placement['spread']) => TypeNode>();

const NOTHING: Built = { fields: [] };

/**
 * Whether a property that collects no keys in this representation is an ordinary field in it. A `@Rest` is one only if
 * it has `@Field` too. A `@Source` also holds the values of hidden fields, so even then it is one only in storage.
 */
function isOrdinary({ source, rest, hasField }: FieldRecord, { storage }: Representation): boolean {
  return source.length > 0 ? hasField && storage : hasField || rest.length === 0;
}

/** The `@Rest` or `@Source` that the property is in this representation, if it is one. */
function buildCatchall({ property, record, access, scope }: Draft): Built | undefined {
  const { representation } = scope;
  const rest = applicable(record.rest, representation, 'api')[0];
  const source = applicable(record.source, representation, 'api')[0];
  const declared = rest ?? source;
  if (declared === undefined) return undefined;
  checkCatchallHasNoHooks(record, record.ruled !== undefined && hasConditions(record.ruled), scope);
  const catchall = { ...access, property, node: refine(scope.resolve(declared.type), record, scope) };
  return { fields: [], [source ? 'source' : 'rest']: catchall };
}

/** The path that the naming in force gives a property, or a part of a combined one. */
function namedPath(name: string, { record, owner, scope }: Draft): string[] {
  const naming = applicable(record.namings ?? [], scope.representation, 'api')[0] ?? owner.naming;
  return [owner.prefix + applyNaming(name, naming)];
}

/** Where the field stands outside: its main path, then its aliases. */
function pathsOf(draft: Draft): Paths {
  const { property, record, owner, scope } = draft;
  if (record.renames.length + record.aliases.length === 0) return [namedPath(property, draft)];
  const renames = applicable(record.renames, scope.representation, 'everywhere');
  const aliases = applicable(record.aliases, scope.representation, 'everywhere').flat();
  const given = [...renames.slice(0, 1), ...aliases];
  checkOneRename(renames, scope);
  checkNamesAreText(given, scope);
  const prefixed = given.map(([first = '', ...rest]) => [owner.prefix + first, ...rest]);
  return renames.length > 0 ? prefixed : [namedPath(property, draft), ...prefixed];
}

function mayBeAbsent({ property, record, owner, scope }: Draft, spread: Model | undefined): boolean {
  // A flattened model with no required part is stored as no keys at all, and is there all the same.
  const needsNoKey = spread?.type !== undefined && spread.fields.every((part) => part.isOptional);
  return (
    record.optional !== undefined ||
    // A timestamp is absent until the object is stored.
    record.timestamp !== undefined ||
    isAddedInStorage(record, scope.representation) ||
    // Earlier releases did not store a getter that the creator takes, and their documents must still open.
    (scope.representation.storage && isGetterOnly(owner.type, property) && !needsNoKey)
  );
}

/** A field of the type `base`, with the property's rules, default, conditions and hooks. */
function fieldOf(draft: Draft, base: TypeNode, paths: Paths, spread?: Model): Field {
  const { property, record, owner, scope, place, computes, access } = draft;
  const keepsNull = scope.representation.keepsNulls && record.optional && !spread;
  const withNull = (own: TypeNode): TypeNode => (keepsNull && !own.takesNull ? nullableNode(own, true) : own);
  const node = withNull(refine(base, record, scope));
  const makeDefault = computes
    ? undefined
    : record.optional?.defaultFor?.(node, place, access.isSecret, scope);
  const { ruled } = record;
  const conditions = access.isRead && scope.runsRules ? ruled?.applier.conditionsOf(base, ruled) : undefined;
  const { hooks, outputNode } = fieldHooks(owner.omissions, record, base, scope);
  const field = {
    property,
    node,
    reader: scope.bson?.readerOf(node) as Field['reader'],
    ...access,
    paths,
    spread,
    isOptional: mayBeAbsent(draft, spread),
    mayBeBlank: record.optional !== undefined,
    makeDefault,
    docs: record.docs,
    timestamp: record.timestamp,
    isComputed: computes,
    conditions,
    hooks,
    outputNode: outputNode && withNull(outputNode),
  };
  return record.formerly?.[0]?.withFormerTypes(field, record.formerly, scope) ?? field;
}

/** A model of plain objects that holds the parts of a combined field. */
function partsModel(draft: Draft, { parts }: Combination): Model {
  const fields = Object.entries(parts).map(([part, type]) =>
    plainField(part, draft.scope.resolve(type), namedPath(part, draft)),
  );
  return {
    name: draft.place,
    secretNames: [],
    indexes: [],
    isCase: false,
    fields,
    keys: keyTreeOf(fields),
    isFlat: true,
    isSpread: true,
    reserved: new Map(),
  };
}

/** With no `split` there is no way back to the parts, so it is two fields: one reads them, and one writes `paths`. */
function buildCombined(draft: Draft, combination: Combination, paths: Paths): Built {
  const { property, record, owner, scope, place, access } = draft;
  const { join, split } = combination;
  const parts = partsModel(draft, combination);
  const node = codecNode(
    newObjectNode(place, undefined, () => parts),
    { decode: join, encode: split ?? (() => ({})) },
  );
  if (split) return { fields: [fieldOf(draft, node, [], parts)] };
  const own = hasType(property, record)
    ? declaredType(property, record, scope)
    : scope.resolve(combination.untyped);
  const reader: TypeNode = { ...node, encode: (value, encoder) => own.encode(value, encoder) };
  const input = { ...fieldOf(draft, reader, [], parts), isWritten: false };
  const output = {
    ...input,
    node: own,
    paths,
    spread: undefined,
    isRead: false,
    isWritten: access.isWritten,
    makeDefault: undefined,
    conditions: undefined,
    ...fieldHooks(owner.omissions, record, own, scope),
  };
  const unstorable = `${place}: @Combine has no "split", so what is stored could not be read back. Add one, or scope it with { in: 'json' }.`;
  const unsendable = `${place}: @Combine has no "split", so a client cannot write the parts that the server reads. Add one.`;
  const { storage, isClient } = scope.representation;
  return {
    fields: [input, output],
    unstorable: storage ? unstorable : isClient && access.isRead ? unsendable : undefined,
  };
}

/** The node of a model, rebuilt with its keys standing in the owner. */
function flattened(node: TypeNode, prefix: string, { owner, scope }: Draft): TypeNode {
  const { naming, through } = owner;
  const spreader = spreaders.get(node);
  if (spreader === undefined)
    return scope.fault(
      `only a model without subtypes can be flattened, and ${node.name} is not one. Remove @Flatten.`,
    );
  if (node.classes?.().some((type) => through.includes(type)))
    return scope.fault('is flattened into itself. Remove @Flatten.');
  return spreader({ prefix: owner.prefix + prefix, naming, through });
}

function buildFlattened(draft: Draft, prefix: string): Built {
  const type = declaredType(draft.property, draft.record, draft.scope);
  const node = isPlaceholder(type) ? type : flattened(type, prefix, draft);
  return isPlaceholder(node) ? NOTHING : { fields: [fieldOf(draft, node, [], modelOf(node))] };
}

function buildKeyed(draft: Draft, paths: Paths): Built {
  const { property, record, scope, place } = draft;
  const type = declaredType(property, record, scope);
  checkTimestampIsDate(record, type, scope);
  const field = fieldOf(draft, type, paths);
  const isLost = scope.representation.storage && field.isRead && !field.isWritten && !field.isOptional;
  if (!isLost) return { fields: [field] };
  const unstorable = `${place}: is required but never written, so what is stored could not be read back. Make it @Optional.`;
  return { fields: [field], unstorable };
}

/** Turns the decorators of one property into a catch-all, or into a combined, a flattened or a keyed field. */
export function buildField(property: string, record: FieldRecord, owner: Owner, outer: ModelScope): Built {
  const { representation } = outer;
  // Any other fault of the property may only follow from these, so none is looked for.
  record.faults.forEach((fault) => outer.fault(fault));
  if (record.faults.length > 0 || !isPresent(record, representation)) return NOTHING;
  const computes = isComputed(owner.type, property);
  if (computes && representation.storage) return NOTHING;

  const scope = record.coerce ? outer.coercing() : outer;
  const access = accessOf(record, representation, computes);
  const draft = { property, record, owner, scope, place: `${owner.type.name}.${property}`, computes, access };
  checkIsReadOrWritten(accessOf(record, { ...representation, writers: record.writableBy }, computes), scope);

  const catchall = buildCatchall(draft);
  if (catchall) return catchall;
  if (!isOrdinary(record, representation)) return NOTHING;

  const paths = pathsOf(draft);
  const combination = applicable(record.combine, representation, 'everywhere')[0];
  const flatten = applicable(record.flatten, representation, 'everywhere')[0];
  if (combination ?? flatten) checkSpreadIsNotNullable(record, scope);
  if (flatten ?? combination?.split) checkSpreadKeepsItsType(record, scope);
  if (combination) return buildCombined(draft, combination, paths);
  return flatten ? buildFlattened(draft, flatten.prefix) : buildKeyed(draft, paths);
}
