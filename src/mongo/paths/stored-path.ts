import {
  coreOf,
  Decoder,
  DefinitionError,
  FAIL,
  isWellFormed,
  keyNodeOf,
  modelOf,
  unionNode,
  type Dictionary,
  type Encoder,
  type Fail,
  type FieldMember,
  type TypeNode,
} from '../../core/internal.js';
import { isListNode, layoutsOf } from './layout.js';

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

/** The dotted path for stored keys that come from a model. */
export function dotted(keys: readonly string[]): string {
  const bad = keys.find((key) => !isAddressable(key));
  if (bad !== undefined)
    throw new DefinitionError(
      `MongoDB cannot address the stored key ${JSON.stringify(bad)}. Give it a @Rename for 'mongo'.`,
    );
  return keys.join('.');
}

/** Joins two dotted paths, either of which may be empty. */
export function under(prefix: string, path: string): string {
  return prefix === '' || path === '' ? prefix + path : `${prefix}.${path}`;
}

function propertiesOf(node: TypeNode): string[] {
  const core = coreOf(node);
  return (
    modelOf(core)?.fields.map(({ property }) => property) ??
    (core.children?.() ?? []).flatMap((child) =>
      core.kind === 'unknown' || core.isReference ? [] : propertiesOf(child),
    )
  );
}

/** One step of a path, with the stored keys up to and including it. */
export interface Stop extends Partial<Omit<FieldMember, 'keys' | 'node'>> {
  readonly keys: readonly string[];
  readonly node: TypeNode;
  readonly before: Stop | undefined;
  /** The step is an index or a positional operator. */
  readonly isItem?: boolean;
  /** The step went through a list into all of its items. */
  readonly crossesList?: boolean;
  /** The step is the stored key of a map, whose keys have this type. */
  readonly keyNode?: TypeNode | undefined;
}

/** Where a path of property names leads. */
export interface Target {
  readonly path: string;
  readonly node: TypeNode;
  readonly isSecret: boolean;
  /** From the first step to the last. Where several cases have the path, those of the first. */
  readonly stops: readonly Stop[];
}

/** `$`, `$[]` or `$[name]`, which stand for an index in the path of a change. */
export const POSITIONAL = /^\$(?:\[(?:[a-z][a-zA-Z\d]*)?\])?$/;

/** A map's key as it is stored. One that its type refuses would leave the document unreadable. */
function storedKey(ends: readonly Stop[], step: string, encoder: Encoder): string | Fail {
  const [layout, other] = ends.flatMap(({ node }) => layoutsOf(node));
  const node = layout && !other ? keyNodeOf(layout) : undefined;
  if (node === undefined) return step;
  const decoder = new Decoder(encoder.settings);
  decoder.path.push(...encoder.path);
  const key = decoder.run(() => node.decode(step, decoder));
  for (const finding of decoder.findings) encoder.add(finding);
  const written = key === FAIL ? FAIL : node.encode(key, encoder);
  return written === FAIL ? FAIL : String(written);
}

function stopsAfter(before: Stop, step: string, takesPositional: boolean): Stop[] {
  const isInList = layoutsOf(before.node).some(isListNode);
  const isPositional = takesPositional && POSITIONAL.test(step) && isInList;
  const isItem = isInList && (isPositional || /^\d+$/.test(step));
  return (before.node.members?.(isPositional ? '0' : step) ?? []).map((member) => ({
    ...member,
    keys: [...before.keys, ...(isPositional ? [step] : member.keys)],
    before,
    isItem,
    crossesList: isInList && !isItem,
  }));
}

/** Throws a `DefinitionError` if the path ends at a field that is stored only as its parts, like a flattened one. */
export function requireOwnKey(root: TypeNode, path: string, ends: readonly Stop[]): void {
  if (ends.some(({ isSpread }) => isSpread))
    throw new DefinitionError(`${root.name}: ${path} has no stored key of its own. Name one of its parts.`);
}

/** The dotted stored path from the document's root. Throws a `DefinitionError` for a key MongoDB cannot address. */
export function pathOfStop({ keys, before, isItem }: Stop): string {
  const own = keys.slice(before?.keys.length ?? 0);
  return under(before ? pathOfStop(before) : '', isItem ? own.join('.') : dotted(own));
}

/**
 * The stored path and the type for a dotted path of property names. Reports at the current place if there is none.
 *
 * @param takesPositional - It is the path of a change: `$`, `$[]` and `$[name]` may stand for an index, and it may end at a flattened model.
 */
export function storedPath(
  root: TypeNode,
  path: string,
  encoder: Encoder,
  takesPositional: boolean = false,
): Target | Fail {
  let isSecret = false;
  let ends: readonly Stop[] = [{ keys: [], node: root, before: undefined }];
  for (const given of path.split('.')) {
    const step = storedKey(ends, given, encoder);
    if (step === FAIL) return FAIL;
    const next = ends.flatMap((stop) => stopsAfter(stop, step, takesPositional));
    if (next.length === 0) {
      const allowed = [...new Set(ends.flatMap(({ node }) => propertiesOf(node)))];
      return encoder.unknownKey([], step, allowed);
    }
    if (next.some(({ keys, isItem }) => keys.at(-1) === step && !isItem) && !allowsStep(step, encoder, []))
      return FAIL;
    ends = next;
    isSecret ||= next.some((stop) => stop.isSecret);
  }
  const [stored = '', other] = new Set(ends.map(pathOfStop));
  if (other !== undefined)
    throw new DefinitionError(
      `${root.name}: ${path} is stored as ${stored} in one case and as ${other} in another. Name the case's class.`,
    );
  if (!takesPositional) requireOwnKey(root, path, ends);
  const [first, ...others] = new Set(ends.map(({ node }) => node));
  const stops = [];
  for (let stop = ends[0]; stop?.before; stop = stop.before) stops.unshift(stop);
  return {
    path: stored,
    isSecret,
    stops,
    node: first && others.length === 0 ? first : unionNode(ends.map(({ node }) => node)),
  };
}

/** Runs `step` for each path of an object, at that path's place and with its value kept secret if it is one. */
export function eachTarget(
  root: TypeNode,
  given: Dictionary,
  encoder: Encoder,
  step: (target: Target, value: unknown) => unknown,
  takesPositional: boolean = false,
): void {
  for (const [path, value] of Object.entries(given)) {
    const encode = (): unknown => {
      const target = storedPath(root, path, encoder, takesPositional);
      if (target === FAIL) return FAIL;
      const { secret } = encoder;
      encoder.secret ||= target.isSecret;
      step(target, value);
      encoder.secret = secret;
      return undefined;
    };
    encoder.at(path, { encode }, value);
  }
}
