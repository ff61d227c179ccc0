import type { Combination, FieldRecord } from '../metadata/records.js';
import { keyTreeOf } from '../models/key-tree.js';
import { isVisible, plainField, type Catchall, type Field, type Model } from '../models/model.js';
import { newObjectNode } from '../models/new-object-node.js';
import { modelOf } from '../models/object-node.js';
import { applyNaming } from '../options/naming.js';
import type { NamingStrategy } from '../options/options.js';
import { codecNode } from '../types/codec.js';
import { jsonNode } from '../types/json.js';
import type { TypeNode } from '../types/node.js';
import { recordNode } from '../types/record.js';
import { isGetterOnly } from '../values/lineage.js';
import type { Class } from '../values/shapes.js';
import { isComputed } from './creators.js';
import { defaultMaker } from './field-defaults.js';
import { fieldHooks } from './field-hooks.js';
import { conditionsOf, hasConditions, refine } from './field-rules.js';
import { declaredType, hasType } from './field-type.js';
import type { ModelScope } from './model-scope.js';
import { applicable, type Representation } from './representation.js';
import { isPresent, visibilityOf } from './restrictions.js';
import { isStandIn } from './stand-in.js';

/** The class that a field is being built for. */
export interface Owner {
  readonly type: Class;

  readonly naming: NamingStrategy | undefined;
  /** Goes in front of each key, when the class is flattened into another. */
  readonly prefix: string;
  /** The node of a model, rebuilt with its keys standing in this class. */
  flatten(node: TypeNode, prefix: string): TypeNode;
}

/** What one property comes to in a representation. Each part may be empty. */
export interface Built {
  readonly fields: readonly Field[];
  readonly rest?: Catchall;
  readonly source?: Catchall;
  readonly unstorable?: string;
}

type Access = Pick<Field, 'isRead' | 'isWritten' | 'views' | 'isSecret' | 'isGuarded'>;

const API = { name: 'json', storage: false };

function accessOf(record: FieldRecord, computes: boolean, representation: Representation): Access {
  const isReadOnly = applicable(record.readOnly, representation, 'api').length > 0;
  return {
    isRead: !computes && !isReadOnly,
    ...visibilityOf(record, representation),
    isSecret: record.writeOnly.length > 0,
    isGuarded:
      representation.storage &&
      [record.readOnly, record.ignore].some((entries) => applicable(entries, API, 'api').length > 0),
  };
}

/** A model of plain objects that holds the parts of a combined field. */
function partsModel(
  name: string,
  { parts }: Combination,
  pathOf: (part: string) => string[],
  scope: ModelScope,
): Model {
  const fields = Object.entries(parts).map(([part, type]) =>
    plainField(part, scope.resolve(type), pathOf(part)),
  );
  const none = {
    type: undefined,
    creator: undefined,
    blank: undefined,
    restrictionsOf: undefined,
    secretNames: [],
    indexes: [],
    isCase: false,
    unknown: undefined,
    rest: undefined,
    source: undefined,
    unstorable: undefined,
  };
  return {
    ...none,
    name,
    fields,
    keys: keyTreeOf(fields),
    isFlat: true,
    isSpread: true,
    reserved: new Map(),
  };
}

function catchallOf(
  property: string,
  record: FieldRecord,
  access: Access,
  scope: ModelScope,
): Built | undefined {
  const { representation } = scope;
  const [rest] = applicable(record.rest, representation, 'api');
  const isSource = applicable(record.source, representation, 'api').length > 0;
  if (rest === undefined && !isSource) {
    // Where it collects nothing, it is a field only if @Field says so. A source holds the hidden fields too, so it is one only in storage.
    const isField =
      record.source.length > 0
        ? record.hasField && representation.storage
        : record.hasField || record.rest.length === 0;
    return isField ? undefined : { fields: [] };
  }
  if (hasConditions(record) || record.outputs.length + record.omitIf.length > 0)
    scope.fault(
      'has no key of its own, so @Output, @OmitIf and conditions do not apply to it. Use a check on the class.',
    );
  const item =
    rest?.type === undefined ? jsonNode(true, representation.bson !== undefined) : scope.resolve(rest.type);
  const catchall = { ...access, property, node: refine(recordNode(item), record, scope) };
  return { fields: [], [isSource ? 'source' : 'rest']: catchall };
}

export function buildField(property: string, record: FieldRecord, owner: Owner, outer: ModelScope): Built {
  const { representation } = outer;
  // What else is wrong with it may only follow from these.
  for (const fault of record.faults) outer.fault(fault);
  if (record.faults.length > 0 || !isPresent(record, representation)) return { fields: [] };
  const scope = record.coerce ? outer.coercing() : outer;
  const place = `${owner.type.name}.${property}`;
  const computes = isComputed(owner.type, property);
  if (computes && representation.storage) return { fields: [] };
  const access = accessOf(record, computes, representation);
  if (!access.isRead && !access.isWritten)
    scope.fault(
      'is neither read nor written. Use @Ignore for that, or @Field to drop what a base class says.',
    );
  const catchall = catchallOf(property, record, access, scope);
  if (catchall) return catchall;

  const naming = record.namings
    ? (applicable(record.namings, representation, 'api')[0] ?? owner.naming)
    : owner.naming;
  const placed = ([first = '', ...rest]: readonly string[]): string[] => [owner.prefix + first, ...rest];
  const named = (name: string): string[] => placed([applyNaming(name, naming)]);
  const [rename, ...conflicts] = applicable(record.renames, representation, 'everywhere');
  if (conflicts.length > 0)
    scope.fault('has two @Rename for one representation. Scope them with { in }, or make one an @Alias.');
  const outside = [
    ...(rename ? [rename] : []),
    ...applicable(record.aliases, representation, 'everywhere').flat(),
  ];
  if (outside.some((path) => path.length === 0 || path.some((key) => typeof key !== 'string')))
    scope.fault('a name must be a string, or a list of at least one.');
  const paths = [...(rename ? [] : [named(property)]), ...outside.map(placed)];
  const finish = (base: TypeNode, changes: Partial<Field>): Field => {
    const node = refine(base, record, scope);
    const makeDefault = computes
      ? undefined
      : defaultMaker(node, record.optional?.fallback, place, access.isSecret, scope);
    return {
      ...plainField(property, node, []),
      ...access,
      paths,
      // Earlier releases did not store a getter that the creator takes, and their documents must still open.
      // A timestamp is absent until the object is stored.
      isOptional:
        record.optional !== undefined ||
        record.timestamp !== undefined ||
        (representation.storage && isGetterOnly(owner.type, property)),
      mayBeBlank: record.optional !== undefined,
      makeDefault,
      docs: record.docs,
      timestamp: record.timestamp,
      isComputed: computes,
      conditions: access.isRead ? conditionsOf(base, record, scope) : undefined,
      ...fieldHooks(owner.type, record, base, scope),
      isUnseen: !isVisible(visibilityOf(record, API), []),
      ...changes,
    };
  };

  const [combination] = applicable(record.combine, representation, 'everywhere');
  const [flatten] = applicable(record.flatten, representation, 'everywhere');
  if ((combination ?? flatten) && record.nullable)
    scope.fault('has no key of its own that could be null. Use @Optional in place of @Nullable.');
  if ((flatten ?? combination?.split) && applicable(record.outputs, representation, 'api')[0]?.type)
    scope.fault('has no key of its own, so its @Output cannot have another type. Remove "type".');
  if (combination) {
    const parts = partsModel(place, combination, named, scope);
    const { join, split } = combination;
    const node = codecNode(
      newObjectNode(place, undefined, () => parts),
      { decode: join, encode: split ?? (() => ({})) },
    );
    if (split) return { fields: [finish(node, { paths: [], spread: parts })] };
    // With no way back to its parts, it is written under its own name.
    const own = hasType(property, record) ? declaredType(property, record, scope) : jsonNode(false);
    const input = finish(
      { ...node, encode: (value, encoder) => own.encode(value, encoder) },
      { paths: [], spread: parts, isWritten: false },
    );
    const output = {
      ...input,
      node: own,
      paths,
      spread: undefined,
      isRead: false,
      isWritten: access.isWritten,
      makeDefault: undefined,
      conditions: undefined,
      ...fieldHooks(owner.type, record, own, scope),
    };
    const unstorable = `${place}: @Combine has no "split", so what is stored could not be read back. Add one, or scope it with { in: 'json' }.`;
    return { fields: [input, output], ...(representation.storage && { unstorable }) };
  }

  const type = declaredType(property, record, scope);
  if (flatten) {
    const node = isStandIn(type) ? type : owner.flatten(type, owner.prefix + flatten.prefix);
    return { fields: isStandIn(node) ? [] : [finish(node, { paths: [], spread: modelOf(node) })] };
  }
  if (record.timestamp && type.kind !== 'date' && !isStandIn(type))
    scope.fault('is a timestamp, so its type must be Date.');
  const field = finish(type, {});
  const isLost = representation.storage && field.isRead && !field.isWritten && !field.isOptional;
  const unstorable = `${place}: is required but never written, so what is stored could not be read back. Make it @Optional.`;
  return { fields: [field], ...(isLost && { unstorable }) };
}
