import {
  cached,
  DefinitionError,
  isList,
  isObject,
  mainPath,
  modelOf,
  resultOf,
  sentenceOf,
  type Call,
  type DeclaredIndex,
  type Dictionary,
  type IndexDirection,
  type IndexOptions,
  type Model,
  type TypeNode,
} from '../../core/internal.js';
import { allOf, anyName } from '../filters/equality.js';
import { translateFilter } from '../filters/filter.js';
import { isListNode, isWrapper, tagsOf, within } from '../paths/layout.js';
import { dotted, mapTargets, under } from '../paths/property-paths.js';
import { QueryEncoder } from '../paths/query-encoder.js';
import { fingerprintOf, inOrder } from '../paths/stored-values.js';
import type { Document } from '../query-types.js';

/** One index, as `createIndexes` takes it. */
export type MongoIndex = Omit<IndexOptions, 'collation' | 'weights' | 'partialFilterExpression'> & {
  readonly key: Record<string, IndexDirection>;
  readonly partialFilterExpression?: Document;
  readonly weights?: Document;
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- passed on as it was given
  readonly collation?: any;
};

interface Embedded {
  readonly model: Model;
  readonly node: TypeNode;
  /** The stored path of the model's objects, or empty. */
  readonly prefix: string;
}

/** The models of a document and those inside it. One inside itself, a dictionary or a wrapper for its tag has no one path. */
function modelsIn(node: TypeNode, prefix: string, open: readonly Model[]): Embedded[] {
  if (node.wrapsCase) return [];
  if (isWrapper(node) || (isListNode(node) && node.item))
    return (node.children?.() ?? []).flatMap((child) =>
      child.builtIn === 'recursion' ? [] : modelsIn(child, prefix, open),
    );
  const model = modelOf(node);
  if (model === undefined || open.some(({ type }) => type !== undefined && type === model.type)) return [];
  const inner = model.fields.flatMap((field) => {
    const [path = []] = field.paths;
    return within(field.node).some((each) => modelOf(each)?.indexes.length)
      ? modelsIn(field.node, under(prefix, dotted(path)), [...open, model])
      : [];
  });
  return [{ model, node, prefix }, ...inner];
}

function prefixed(filter: unknown, prefix: string): Dictionary {
  const entries = Object.entries(filter as Dictionary).map(([key, value]): [string, unknown] =>
    key.startsWith('$') && isList(value)
      ? [key, value.map((each) => prefixed(each, prefix))]
      : [under(prefix, key), value],
  );
  return Object.fromEntries(entries);
}

function translate(
  { model, node, prefix }: Embedded,
  { keys, options }: DeclaredIndex,
  encoder: QueryEncoder,
): MongoIndex {
  const { partialFilterExpression: partial, weights, language_override: language, ...others } = options;
  const languageField = model.fields.find(({ property }) => property === language);
  const stored = <T>(byProperty: Readonly<Record<string, T>>): Record<string, T> => {
    encoder.path.push(model.name);
    const entries = mapTargets(node, byProperty, encoder, ({ path }, value) => [path, value as T] as const);
    encoder.path.pop();
    return inOrder(entries.map(([path, value]) => [under(prefix, path), value]));
  };
  const filter =
    partial && encoder.at(model.name, { encode: () => translateFilter(node, partial, encoder) }, partial);
  return {
    key: stored(keys),
    ...others,
    ...(language !== undefined && { language_override: languageField?.paths[0]?.at(-1) ?? language }),
    ...(weights && { weights: stored(weights) }),
    ...(isObject(filter) && { partialFilterExpression: prefixed(filter, prefix) }),
  };
}

/** The index for just these documents. MongoDB takes no `sparse` beside a filter, so that becomes a part of it. */
function limited({ sparse, ...index }: MongoIndex, documents: Dictionary): MongoIndex {
  const keys = sparse ? Object.keys(index.key).map((key) => ({ [key]: { $exists: true } })) : [];
  const present = keys.length > 1 ? [{ $or: keys }] : keys;
  return {
    ...index,
    partialFilterExpression: allOf(index.partialFilterExpression ?? {}, documents, ...present),
  };
}

/**
 * Every index of a document. One that only some cases of a tagged type have is limited to their documents, if it is
 * unique or makes documents expire. Otherwise those of the other cases would collide, or be deleted.
 */
function buildIndexes(root: TypeNode, encoder: QueryEncoder): MongoIndex[] {
  const embedded = modelsIn(root, '', []);
  const cases = embedded.filter(({ prefix, model }) => prefix === '' && !model.isSpread);
  const found = new Map<string, { readonly index: MongoIndex; readonly owners: Model[] }>();
  for (const { model: owner, node } of cases) {
    for (const each of modelsIn(node, '', [])) {
      for (const index of each.model.indexes.map((declared) => translate(each, declared, encoder)))
        cached(found, Object.keys(index.key).join() + fingerprintOf(index), () => ({
          index,
          owners: [],
        })).owners.push(owner);
    }
  }
  return [...found.values()].map(({ index, owners }) => {
    const [tag] = owners.slice(0, 1).flatMap(tagsOf);
    const isBinding = index.unique === true || index.expireAfterSeconds !== undefined;
    if (!isBinding || !tag || cases.every(({ model }) => owners.includes(model))) return index;
    const tags = owners.flatMap(tagsOf).filter(({ property }) => property === tag.property);
    const names = [...new Set(tags.flatMap(({ tagNames }) => tagNames ?? []))];
    return limited(index, { [dotted(mainPath(tag))]: anyName(names) });
  });
}

/** The indexes that a type declares. Throws a `DefinitionError` for one that is wrong. */
export function indexesOf(call: Call, type: unknown): MongoIndex[] {
  const walk = new QueryEncoder({ ...call.settings, storage: false });
  walk.isForIndex = true;
  const result = resultOf({ walk, value: walk.run(() => buildIndexes(call.entry(type).node, walk)) });
  if (!result.ok)
    throw new DefinitionError(result.issues.map((issue) => `An @Index is wrong: ${sentenceOf(issue)}`));
  return result.value as MongoIndex[];
}
