import { construct } from '../models/instances/instantiate.js';
import { inputKeys } from '../models/key-tree.js';
import { plainField, type Field, type Model } from '../models/model.js';
import { describeObject } from '../models/nodes/describe-object.js';
import { newObjectNode } from '../models/nodes/new-object-node.js';
import { modelOf } from '../models/object-node.js';
import { rejectsUnknown } from '../models/read/input-policy.js';
import { applyNaming } from '../options/naming.js';
import { namingOf } from '../resolve/classes/build-model.js';
import type { ModelScope } from '../resolve/model-scope.js';
import { classChecksOf, fieldRecordsOf } from '../resolve/read-metadata.js';
import type { JsonSchema } from '../schema/schema-builder.js';
import type { TypeNode } from '../types/node.js';
import { int } from '../types/scalars/number.js';
import { processWide } from '../values/cache.js';
import { setKey } from '../values/keys.js';
import { newNotes, type Notes } from '../values/notes.js';
import { isObject, type Class, type Dictionary } from '../values/shapes.js';
import type { Decoder } from '../walk/decoder.js';
import { FAIL } from '../walk/fail.js';
import { nestForm, stepsOf } from '../walk/nest-form.js';
import { describeKeys } from './describe-query.js';
import { CONTROLS, QUERY_PROPERTIES, type AnyQuery, type ListSpec } from './list-types.js';
import { QueryReader } from './query-reader.js';
import { writeQuery } from './query-writer.js';
import { Listing, type ControlKeys } from './vocabulary.js';

/** The node of a `queryOf` class. */
export interface QueryNode extends TypeNode {
  listing(): Listing;
}

/** Whether this very node is that of a `queryOf` class. */
export const isQueryNode = (node: TypeNode): node is QueryNode => 'listing' in node;

/** The keys that each query was read under. */
export const readUnder = (): Notes<ControlKeys> => processWide('query-keys.1', () => newNotes());

/** The keys under which the model is handed what has been read. They are always set, so no input can supply them. */
const SLOTS = QUERY_PROPERTIES.map((property) => [property, `\0${property}`] as const);

const handedOver: TypeNode = {
  name: 'Query',
  kind: 'other',
  decode: (value) => value,
  encode: (value) => value,
  schema: () => ({}),
};

/** The model of the class, with the list's properties as fields too. So its constructor and its checks run as any class's do. */
function withSlots(own: Model): Model {
  const slots = SLOTS.map(([property, key]): Field => ({
    ...plainField(property, handedOver, [key]),
    isOptional: true,
  }));
  const keys = new Map([...own.keys, ...SLOTS.map(([, key]) => [key, 'input'] as const)]);
  return { ...own, fields: [...slots, ...own.fields], keys };
}

/** What is wrong with what a subclass adds. */
function faultsOf(type: Class, own: Model, listing: Listing): string[] {
  const { operators, keys } = listing.vocabularyIn(listing.views);
  const taken = new Set([...operators.keys(), ...keys.keys()].flatMap((key) => [key, stepsOf(key, 0)[0]]));
  const { filter = {}, sort = {} } = (own.creator ? {} : construct(type)) as Partial<AnyQuery>;
  const isOpen = (path: string): boolean =>
    listing.sort.some((each) => each.path === path && each.views.length === 0);
  const hasFaults = listing.sort.length < listing.spec.sort.length;
  return [
    ...QUERY_PROPERTIES.filter((property) => fieldRecordsOf(type).has(property)).map(
      (property) => `declares ${property}, which queryOf reads. Remove its decorators.`,
    ),
    ...[...own.keys.keys()]
      .filter((key) => taken.has(key))
      .map((key) => `has a field with the key "${key}", which queryOf reads. Rename it.`),
    ...Object.keys(hasFaults ? {} : sort)
      .filter((path) => !isOpen(path))
      .map((path) => `sorts by "${path}" by default, so that must be listed under sort, and be in no view.`),
    ...(Object.keys(filter).length > 0
      ? ["has a default filter, which a client's would replace. Add it where the database is asked."]
      : []),
    ...((own.rest ?? own.source)
      ? ['cannot have a @Rest or a @Source. To allow other keys, use @IgnoreUnknown.']
      : []),
    ...(own.creator ? ['cannot have a @Creator. Give it a constructor with no arguments.'] : []),
  ];
}

/** Makes the node of a class that `queryOf` gave, or of a subclass of it. */
export function queryNode(type: Class, spec: ListSpec, scope: ModelScope): TypeNode {
  if (scope.isStorage) return scope.fault(`${type.name} is a query, which has no stored form.`);
  const [root, integer, ownNode] = [scope.resolve(spec.type), scope.resolve(int), scope.fieldsOf(type)];
  const own = (): Model => modelOf(ownNode) as Model;
  const naming = namingOf(type, undefined, scope);
  const controls = Object.fromEntries(
    CONTROLS.map((each) => [each, applyNaming(each, naming)]),
  ) as ControlKeys;
  const fault = (message: string): void => {
    scope.session.fault(message, type.name);
  };
  let built: Listing | undefined;
  const listing = (): Listing => (built ??= new Listing(spec, controls, root, fault));
  scope.later(() => {
    faultsOf(type, own(), listing()).forEach(fault);
  });
  const slotted = newObjectNode(ownNode.name, type, () => withSlots(own()));
  const checks = scope.runsRules ? classChecksOf(type) : [];
  const maker = checks[0]?.applier.withChecks(slotted, checks) ?? slotted;
  const notes = readUnder();
  let ownKeys: string[] | undefined;

  const read = (input: Dictionary, decoder: Decoder): unknown => {
    const model = own();
    const isStrict = rejectsUnknown(model, decoder.settings);
    const reader = new QueryReader(
      listing(),
      integer,
      (ownKeys ??= inputKeys(model.keys)),
      isStrict,
      decoder,
    );
    const isOwn = (key: string): boolean => model.keys.has(key) || model.keys.has(stepsOf(key, 0)[0] ?? '');
    let others: Dictionary | undefined;
    for (const key of Object.keys(input)) {
      if (model.keys.size > 0 && isOwn(key)) setKey((others ??= {}), key, input[key]);
      else reader.take(key, input[key]);
    }
    const query = reader.finish() ?? { filter: FAIL };
    const { maxDepth } = decoder.settings.limits;
    const fields = others ? (nestForm(others, maxDepth, (key) => model.keys.has(key)) as Dictionary) : {};
    for (const [property, key] of SLOTS) fields[key] = (query as Dictionary)[property];
    const instance = maker.decode(fields, decoder);
    if (instance !== FAIL) notes.set(instance as object, controls);
    return instance;
  };

  const node: QueryNode = {
    name: ownNode.name,
    kind: 'object',
    listing,
    children: () => [ownNode],
    classes: () => [type],
    // `total=true` may stand beside `total[gte]=10`, so the keys must not be nested.
    takesKey: () => true,
    decode(value, decoder) {
      const input = decoder.object(value);
      if (input === undefined) return FAIL;
      // A query is text wherever it comes from.
      const { form } = decoder;
      decoder.form = true;
      try {
        return read(input, decoder);
      } finally {
        decoder.form = form;
      }
    },
    encode(value, encoder) {
      const others = ownNode.encode(value, encoder);
      const keys = isObject(value) ? writeQuery(value, listing(), encoder) : FAIL;
      return others === FAIL || keys === FAIL ? FAIL : { ...(keys as Dictionary), ...(others as Dictionary) };
    },
    schema: (builder) =>
      builder.define(node, node.name, (): JsonSchema => {
        const schema = describeObject(own(), builder);
        if (builder.io === 'output') return { ...schema, additionalProperties: true };
        return {
          ...schema,
          properties: { ...describeKeys(listing(), builder), ...(schema.properties as object) },
        };
      }),
  };
  return node;
}
