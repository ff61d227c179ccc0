/** What a class says of each of its properties, and the names under which a document may hold it. */
import type { Schema } from 'mongoose';
import {
  allPaths,
  applicable,
  cached,
  Call,
  DEFAULTS,
  fieldRecordsOf,
  hooksFrom,
  isObjectNode,
  kinOf,
  modelOf,
  omissionsOf,
  ownFieldsEntry,
  reachable,
  recordsOf,
  visibilityOf,
  type Class,
  type Field,
  type Hooks,
  type Model,
  type TypeNode,
  type Visibility,
} from '../../../core/internal.js';
import { bindingOf } from '../../binding/binding.js';
import { storageFor } from '../../binding/storage.js';

/** Keys, from an object down. */
export type Keys = readonly string[];

/** How one representation writes a property. */
export interface Rule extends Visibility {
  readonly hooks: Hooks | undefined;
}

/** A property of a class. */
export interface Member {
  readonly type: Class;
  readonly model: Model;
  readonly property: string;
  /** The stored names first. */
  readonly paths: readonly Keys[];
  /** Its types that have a model in them. */
  readonly nodes: readonly TypeNode[];
  readonly stored: Field | undefined;
  /** For a `@Rest` that is stored as keys of its object: the keys that are not its own. */
  readonly allBut: ReadonlySet<string> | undefined;
  /** Whether some representation, view or value hides it. */
  readonly mayHide: boolean;
  /** The members of its class, itself too. */
  readonly siblings: readonly Member[];
  ruleIn(representation: string): Rule;
}

type FieldRecord = Parameters<typeof visibilityOf>[0];

const MONGO = { name: 'mongo', storage: true };
/** The keys that Mongoose adds to a document. */
export const MONGOOSES_KEYS: Keys = ['_id', 'id', '__v'];

let apiNames: Call | undefined;

/** Storage knows the stored names and where a reference leads, and the API the getters and the virtuals. */
const storageAndApi = (): Call[] => [storageFor().call, (apiNames ??= new Call(DEFAULTS))];

/** The types of a class's documents, with their subtypes. */
export function nodesOf(type: Class): TypeNode[] {
  return storageAndApi().map((call) => call.entry(type).node);
}

function ruleOf(type: Class, record: FieldRecord, name: string): Rule {
  const api = { name, storage: false, naming: undefined, constraints: false, coerce: false, bson: undefined };
  const { isWritten, views } = visibilityOf(record, api);
  const hooks = hooksFrom(record, omissionsOf(recordsOf(type), api), api);
  // A `@Source` holds the values of hidden fields too.
  return { isWritten: isWritten && record.source.length === 0, views, hooks };
}

/** A property that `omitOf` or its kin left out is still hidden as it was, since undeclared paths are sent. */
function recordsWithKin(type: Class): Map<string, FieldRecord> {
  const records = new Map<string, FieldRecord>();
  for (const each of kinOf(type))
    for (const [property, record] of fieldRecordsOf(each))
      if (!records.has(property)) records.set(property, record);
  return records;
}

function declaredPaths({ renames, aliases }: FieldRecord): Keys[] {
  return [...applicable(renames, MONGO, 'everywhere'), ...applicable(aliases, MONGO, 'everywhere').flat()];
}

/** Whether a property's own decorators keep it from some view. */
const isKeptBack = ({ serverOnly, writeOnly, ignore, views, omitIf }: FieldRecord): boolean =>
  serverOnly === true || [writeOnly, ignore, views, omitIf].some(({ length }) => length > 0);

/** The properties that a class's own decorators keep from some view, each with its names. It builds no model. */
export function secretsOf(type: Class): Map<string, Keys[]> {
  const secrets = [...fieldRecordsOf(type)].filter(([, record]) => isKeptBack(record));
  return new Map(secrets.map(([property, record]) => [property, [...declaredPaths(record), [property]]]));
}

/** The models that mapped schemas store by. Their options, such as a naming strategy, may give other keys than the default. */
const storedModels = new WeakSet<Model>();
const storedNodes = new WeakSet<TypeNode>();

/** The type of a mapped schema's documents, whose members are then known by its stored keys. */
export function storedNodesOf(schema: Schema): TypeNode[] {
  const node = bindingOf(schema)?.node;
  if (node === undefined) return [];
  if (!storedNodes.has(node))
    for (const each of reachable(node).filter(isObjectNode)) storedModels.add(each.model());
  storedNodes.add(node);
  return [node];
}

export const holdsModel = (node: TypeNode): boolean => reachable(node).some(isObjectNode);

/** @param flattened - The stored model, where its keys stand in a parent and so have no other names. */
function build(type: Class, given: Model, flattened: boolean): Member[] {
  const [own, api] = storageAndApi().map((call) => modelOf(ownFieldsEntry(call, type).node));
  const storage = flattened || storedModels.has(given) ? given : own;
  const omits = recordsOf(type).some(({ omitIf }) => omitIf.length > 0);
  const siblings: Member[] = [];
  const inner: Member[] = [];
  for (const [property, record] of recordsWithKin(type)) {
    const isOwn = (each: { readonly property: string } | undefined): boolean => each?.property === property;
    const stored = storage?.fields.find(isOwn);
    const others = flattened && stored ? [] : [...declaredPaths(record), [property]];
    const paths = [...(stored ? allPaths(stored) : []), ...others];
    const typed = [given, own, api].flatMap((model) => [...(model?.fields ?? []), model?.rest].filter(isOwn));
    const { outputs, source } = record;
    const rules = new Map<string, Rule>();
    const member: Member = {
      type,
      model: storage ?? given,
      property,
      paths: [...new Map(paths.map((path) => [JSON.stringify(path), path])).values()],
      nodes: [...new Set(typed.flatMap((each) => each?.node ?? []))].filter(holdsModel),
      stored,
      allBut: isOwn(storage?.rest)
        ? new Set([...(storage?.keys.keys() ?? []), ...fieldRecordsOf(type).keys(), ...MONGOOSES_KEYS])
        : undefined,
      mayHide: omits || isKeptBack(record) || outputs.length + source.length > 0,
      siblings,
      ruleIn: (name) => cached(rules, name, () => ruleOf(type, record, name)),
    };
    if (!stored?.spread) {
      siblings.push(member);
      continue;
    }
    // The flattened keys have members of their own, and the type is that of what stands under the property.
    siblings.push({ ...member, nodes: [] });
    inner.push({ ...member, paths: others, mayHide: false });
    if (stored.spread.type) inner.push(...build(stored.spread.type, stored.spread, true));
    for (const part of stored.spread.type ? [] : stored.spread.fields)
      inner.push({ ...member, paths: part.paths, nodes: [part.node].filter(holdsModel), mayHide: false });
  }
  return [...siblings, ...inner];
}

const members = new WeakMap<Model, readonly Member[]>();

/** The members of a model that hide something, that lead to other models, or that have former types. */
export function membersOf(given: Model): readonly Member[] {
  const model = given.patched ?? given;
  return cached(members, model, () =>
    (model.type ? build(model.type, model, false) : []).filter(
      ({ mayHide, nodes, stored }) => mayHide || nodes.length > 0 || stored?.formerly,
    ),
  );
}
