import {
  coreOf,
  DefinitionError,
  FAIL,
  isWellFormed,
  keyNodeOf,
  modelOf,
  unionNode,
  type Dictionary,
  type Encoder,
  type Fail,
  type TypeNode,
} from '../../core/internal.js';
import { layoutsOf } from './layout.js';
import { PathAnswers } from './remembered.js';
import { decodeFor } from './stored-values.js';
import { afterProperty, ownKeysOf, stepsTo, walk, type PathStep } from './walk.js';

/** Whether MongoDB takes the key for a key, and not for a path or an operator. */
export function isAddressable(key: string): boolean {
  return /^[^$.\0][^.\0]*$/.test(key) && key !== '_bsontype' && isWellFormed(key);
}

/** Checks a key that came from data before it becomes part of a path. */
export function allowsStep(key: string, encoder: Encoder, at: readonly string[] = [key]): boolean {
  if (isAddressable(key)) return true;
  encoder.reportAt(at, 'invalid_format', { format: 'mongo-path' });
  return false;
}

/** A model has a stored key that cannot be a part of a path. */
export class UnaddressableKeyError extends DefinitionError {}

/** The dotted path for stored keys that come from a model. */
export function dotted(keys: readonly string[]): string {
  const bad = keys.find((key) => !isAddressable(key));
  if (bad !== undefined)
    throw new UnaddressableKeyError(
      `MongoDB cannot address the stored key ${JSON.stringify(bad)}. Give it a @Rename for 'mongo'.`,
    );
  return keys.join('.');
}

/** Joins two dotted paths, either of which may be empty. */
export function under(prefix: string, path: string): string {
  return prefix === '' || path === '' ? prefix + path : `${prefix}.${path}`;
}

/** Whether a dotted path is `outer`, or lies below it. */
export const isWithin = (path: string, outer: string): boolean => `${path}.`.startsWith(`${outer}.`);

function propertiesOf(node: TypeNode): string[] {
  const core = coreOf(node);
  return (
    modelOf(core)?.fields.map(({ property }) => property) ??
    (core.children?.() ?? []).flatMap((child) =>
      core.kind === 'unknown' || core.isReference ? [] : propertiesOf(child),
    )
  );
}

/** Where a path of property names leads. */
export interface Target {
  readonly path: string;
  readonly node: TypeNode;
  readonly isSecret: boolean;
  /** From the first step to the last. Where several cases have the path, those of the first. */
  readonly steps: readonly PathStep[];
  readonly last: PathStep;
}

/** A map's key as it is stored. One that its type refuses would leave the document unreadable. */
function storedKey(ends: readonly PathStep[], step: string, encoder: Encoder): string | Fail {
  const [layout, other] = ends.flatMap(({ node }) => layoutsOf(node));
  const node = layout && !other ? keyNodeOf(layout) : undefined;
  if (node === undefined) return step;
  const key = decodeFor(encoder, node, step);
  const written = key === FAIL ? FAIL : node.encode(key, encoder);
  return written === FAIL ? FAIL : String(written);
}

/** Throws a `DefinitionError` if the path ends at a field that is stored only as its parts, like a flattened one. */
export function requireOwnKey(root: TypeNode, path: string, ends: readonly PathStep[]): void {
  if (ends.some(({ isSpread }) => isSpread))
    throw new DefinitionError(`${root.name}: ${path} has no stored key of its own. Name one of its parts.`);
}

/** The dotted stored path from the document's root. Throws a `DefinitionError` for a key MongoDB cannot address. */
export function pathOfStep(end: PathStep): string {
  return stepsTo(end)
    .map((step) => (step.isItem ? ownKeysOf(step).join('.') : dotted(ownKeysOf(step))))
    .reduce(under, '');
}

const targets = { ofChanges: new PathAnswers<Target>(), ofOthers: new PathAnswers<Target>() };

/**
 * The stored path and the type for a dotted path of property names. Reports at the encoder's path if there is none.
 *
 * @param takesPositional - It is the path of a change: `$`, `$[]` and `$[name]` may stand for an index, and it may end at a flattened model.
 */
export function storedPath(
  root: TypeNode,
  path: string,
  encoder: Encoder,
  takesPositional: boolean = false,
): Target | Fail {
  const answers = takesPositional ? targets.ofChanges : targets.ofOthers;
  const known = answers.get(root, path);
  if (known) return known;
  let isSecret = false;
  const segments = path.split('.');
  const ends = walk(root, segments, (before) => {
    const name = storedKey(before, segments[before[0]?.depth ?? 0] ?? '', encoder);
    if (name === FAIL) return [];
    const next = before.flatMap((step) => afterProperty(step, name, takesPositional));
    if (next.length === 0)
      encoder.unknownKey([], name, [...new Set(before.flatMap(({ node }) => propertiesOf(node)))]);
    isSecret ||= next.some((step) => step.isSecret);
    const isOwnKey = next.some(({ keys, isItem }) => keys.at(-1) === name && !isItem);
    return isOwnKey && !allowsStep(name, encoder, []) ? [] : next;
  });
  if (ends[0].depth < segments.length) return FAIL;
  const [stored = '', other] = new Set(ends.map(pathOfStep));
  if (other !== undefined)
    throw new DefinitionError(
      `${root.name}: ${path} is stored as ${stored} in one case and as ${other} in another. Name the case's class.`,
    );
  if (!takesPositional) requireOwnKey(root, path, ends);
  const nodes = ends.map(({ node }) => node);
  const target = {
    path: stored,
    isSecret,
    steps: stepsTo(ends[0]),
    last: ends[0],
    node: new Set(nodes).size === 1 ? ends[0].node : unionNode(nodes),
  };
  // Whether a map takes a key depends on the encoder's settings too.
  const goesIntoMap = ends.flatMap(stepsTo).some(({ field, isItem }) => !field && !isItem);
  return goesIntoMap ? target : answers.set(root, path, target);
}

/** What `step` gives for each path of an object that the type has. It runs at that path, with a secret value kept secret. */
export function mapTargets<T>(
  root: TypeNode,
  given: Dictionary,
  encoder: Encoder,
  step: (target: Target, value: unknown) => T,
  takesPositional: boolean = false,
): T[] {
  const results: T[] = [];
  for (const [path, value] of Object.entries(given)) {
    const encode = (): void => {
      const target = storedPath(root, path, encoder, takesPositional);
      if (target === FAIL) return;
      const { secret } = encoder;
      encoder.secret ||= target.isSecret;
      results.push(step(target, value));
      encoder.secret = secret;
    };
    encoder.at(path, { encode }, value);
  }
  return results;
}
