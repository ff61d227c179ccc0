/**
 * A route's path, a GraphQL schema and a proto file name their own keys, and Nest hands those over as property names.
 * These functions go between such keys and the API's, guided by the type, so that a dictionary's keys are left alone.
 */
import {
  coreOf,
  getPath,
  isList,
  isPlainObject,
  modelOf,
  setKey,
  setPath,
  type Dictionary,
  type Field,
  type Issue,
  type Path,
  type TypeNode,
} from '../../core/internal.js';

/** The models and collections that a value of this type may be. */
export function shapesOf(node: TypeNode): TypeNode[] {
  const core = coreOf(node);
  return core.item || modelOf(core) ? [core] : (core.children?.() ?? []).flatMap(shapesOf);
}

function partsOf(nodes: readonly TypeNode[]): { fields: Field[]; items: TypeNode[] } {
  const shapes = nodes.flatMap(shapesOf);
  return {
    fields: shapes.flatMap((shape) => modelOf(shape)?.fields ?? []),
    items: shapes.flatMap(({ item }) => item ?? []),
  };
}

/** The integer of a `Long`. Its package marks the prototype, which no client can do. */
function integerOf(value: object): bigint | undefined {
  const isLong = '__isLong__' in value && !Object.hasOwn(value, '__isLong__');
  return isLong ? BigInt((value as { toString(): string }).toString()) : undefined;
}

/** A value under the API's keys, and how to give its issues the keys that were sent. */
export interface Rekeyed {
  readonly value: unknown;
  readonly asSent: (issue: Issue) => Issue;
}

/** A key that is already the API's is kept. protobuf's 64-bit integers become bigints on the way. */
export function withApiKeys(node: TypeNode, root: unknown, prefix: Path): Rekeyed {
  const sentPaths = new Map<string, Path>();
  const rekey = (nodes: readonly TypeNode[], value: unknown, path: Path, sent: Path): unknown => {
    if (typeof value !== 'object' || value === null) return value;
    const { fields, items } = partsOf(nodes);
    if (fields.length + items.length === 0) return integerOf(value) ?? value;
    if (isList(value))
      return value.map((item, index) => rekey(items, item, [...path, index], [...sent, index]));
    if (!isPlainObject(value)) return value;
    const result: Dictionary = {};
    for (const [key, each] of Object.entries(value)) {
      const field =
        fields.find(({ paths }) => paths.some(([first]) => first === key)) ??
        fields.find(({ property, paths: [main] }) => property === key && !(main && getPath(value, main)));
      if (field?.spread) {
        Object.assign(result, rekey([field.node], each, path, [...sent, key]));
        continue;
      }
      const steps = (field?.property === key ? field.paths[0] : undefined) ?? [key];
      const [inner, innerSent] = [path.concat(steps), sent.concat(key)];
      if (steps.join() !== key || inner.length !== innerSent.length)
        sentPaths.set(JSON.stringify(inner), innerSent);
      setPath(result, steps, rekey(field ? [field.node] : items, each, inner, innerSent));
    }
    return result;
  };
  return {
    value: rekey([node], root, prefix, prefix),
    asSent(issue) {
      for (let length = issue.path.length; length > 0; length--) {
        const sent = sentPaths.get(JSON.stringify(issue.path.slice(0, length)));
        if (sent) return { ...issue, path: [...sent, ...issue.path.slice(length)] };
      }
      return issue;
    },
  };
}

/**
 * Adds each written field under its property name too. The schema takes the spelling that it knows, which for
 * gRPC depends on the loader's `keepCase`, and ignores the other.
 */
export function addPropertyKeys(nodes: readonly TypeNode[], written: unknown): void {
  if (typeof written !== 'object' || written === null) return;
  const { fields, items } = partsOf(nodes);
  if (items.length > 0) for (const item of Object.values(written)) addPropertyKeys(items, item);
  if (!isPlainObject(written)) return;
  for (const { property, paths, node } of fields) {
    const value = paths[0] && getPath(written, paths[0]);
    addPropertyKeys([node], value);
    if (value !== undefined && !Object.hasOwn(written, property)) setKey(written, property, value);
  }
}
