import { DEFAULTS } from '../../options/defaults.js';
import { cached } from '../../values/cache.js';
import { closure } from '../../values/lists.js';
import {
  classOf,
  isDate,
  isList,
  isMap,
  isObject,
  isPlainObject,
  isSet,
  tagOf,
} from '../../values/shapes.js';
import type { Encoder } from '../../walk/encoder.js';
import { FAIL } from '../../walk/fail.js';
import type { Kind, TypeNode } from '../node.js';
import { codecWatchers } from '../wrappers/codec.js';
import { outlineOf, sortOfValue } from './outline.js';

// Any other type refuses a value that is not its own, but a codec's `encode` may make something of anything. So a union
// judges a case with codecs by what they read back.

/** How well a case keeps a value, from worst to best. */
const LOST = 0;
/** The codec's `decode` refuses what its `encode` gave, as that of a codec for output alone does. */
const UNREAD = 1;
/** The value comes back changed but of the same sort, as from a codec that rounds. */
const ALIKE = 2;
const SAME = 3;

/** What one case made of a value. */
interface Trial {
  readonly written: unknown;
  readonly fit: number;
  /** A codec was given the value itself, and not only its parts. */
  readonly isWhole: boolean;
}

/** The kinds of type whose values have each built-in tag. */
const KINDS: Readonly<Record<string, readonly Kind[]>> = {
  String: ['string', 'decimal'],
  Number: ['number'],
  BigInt: ['bigint'],
  Date: ['date'],
  Uint8Array: ['bytes'],
  Array: ['list'],
  Set: ['set'],
  Map: ['dictionary'],
  Object: ['dictionary', 'object'],
};

/** The driver's classes are made with codecs too, but have a kind, as they check their values. */
export function isCodec({ converts, kind }: TypeNode): boolean {
  return converts === true && kind === 'unknown';
}

/** Whether the type is sent as one fixed value, such as `''`. */
export function hasOneValue(node: TypeNode): boolean {
  return outlineOf(node, DEFAULTS).texts?.size === 1;
}

/** The types that a value of this one may have, under any null, rules, fallbacks and unions, in their order. */
export function casesOf(node: TypeNode, seen: Set<TypeNode> = new Set()): TypeNode[] {
  if (seen.size === seen.add(node).size) return [];
  const children = node.kind === 'object' || node.converts || node.isReference ? [] : node.children?.();
  const holdsParts = node.isDictionary === true || node.builtIn === 'tuple' || node.item === children?.[0];
  return children?.length && !holdsParts ? children.flatMap((child) => casesOf(child, seen)) : [node];
}

const codecs = new WeakMap<TypeNode, ReadonlySet<TypeNode>>();

/** The codecs of a case and of its items. Those of a model's fields have no say: another model might show more. */
export function codecsOf(branch: TypeNode): ReadonlySet<TypeNode> {
  const inside = (node: TypeNode): readonly TypeNode[] | undefined =>
    node.kind === 'object' || node.converts ? [] : node.children?.();
  return cached(codecs, branch, () => new Set(closure([branch], inside).filter(isCodec)));
}

/** A plain object may stand for an instance, and an instance for one of its base class. */
function isSameSort(value: unknown, read: unknown): boolean {
  if (tagOf(value) !== tagOf(read)) return false;
  const [one, other] = [value, read].map((each) => isObject(each) && !isPlainObject(each) && classOf(each));
  return !one || !other || value instanceof other || read instanceof one;
}

function partsOf(value: object): Map<unknown, unknown> {
  if (isDate(value)) return new Map([[0, value.getTime()]]);
  const entries =
    isMap(value) || isSet(value) || isList(value) ? [...value].entries() : Object.entries(value);
  return new Map<unknown, unknown>([...entries].filter(([, part]) => part !== undefined));
}

/** Compares what can be seen from outside. */
function isSame(value: unknown, read: unknown, seen: Set<unknown>): boolean {
  if (value === read) return true;
  if (typeof value !== 'object' || value === null || !isSameSort(value, read)) return false;
  if (seen.size === seen.add(read).size) return true;
  const [these, those] = [partsOf(value), partsOf(read as object)];
  return these.size === those.size && [...these].every(([key, part]) => isSame(part, those.get(key), seen));
}

function fitOf(codec: TypeNode, value: unknown, converted: unknown, read: unknown): number {
  if (read === FAIL) return UNREAD;
  if (isSame(value, read, new Set())) return SAME;
  return (isSameSort(value, read) || value === converted) && !hasOneValue(codec) ? ALIKE : LOST;
}

/** @param heard - Gathers what the codecs said, for a union around this one. */
function tryCase(branch: TypeNode, value: unknown, encoder: Encoder, heard: [TypeNode, number][]): Trial {
  const outer = codecWatchers.get(encoder);
  let isWhole = false;
  codecWatchers.set(encoder, (codec, given, verdict) => {
    if (!codecsOf(branch).has(codec)) return;
    isWhole ||= given === value;
    heard.push([codec, verdict(fitOf)]);
  });
  try {
    const written = branch.encode(value, encoder);
    const fit = heard.reduce((worst, [, each]) => Math.min(worst, each), written === FAIL ? LOST : SAME);
    return { written, fit, isWhole };
  } finally {
    codecWatchers.set(encoder, outer);
  }
}

/** Whether another case keeps the value better, or is the one for its sort, so that the value is a faulty one of that case. */
function isRival(other: TypeNode, value: unknown, { fit, isWhole }: Trial, encoder: Encoder): boolean {
  const isData = isPlainObject(value) || !isObject(value);
  const kinds = isWhole && isData ? KINDS[tagOf(value)] : undefined;
  if (casesOf(other).some((each) => kinds?.includes(each.kind) && !each.hasValue)) return true;
  // `t.unknown` and a model take an object of any class, and do not give it back.
  if (codecsOf(other).size === 0 && (!isData || (sortOfValue(value) === 0 && other.kind === 'unknown')))
    return false;
  const { length } = encoder.pending;
  const rival = encoder.attempt(() => tryCase(other, value, encoder, [])) as Trial;
  encoder.pending.length = length;
  return rival.fit > fit;
}

/** Writes the value as one case of a union, unless that case's codecs would lose it or another case has a better claim. */
export function encodeCase(
  branch: TypeNode,
  branches: readonly TypeNode[],
  value: unknown,
  encoder: Encoder,
): unknown {
  if (codecsOf(branch).size === 0) return branch.encode(value, encoder);
  const heard: [TypeNode, number][] = [];
  const trial = tryCase(branch, value, encoder, heard);
  if (trial.written === FAIL) return FAIL;
  const isBeaten = (): boolean =>
    branches.some((other) => other !== branch && isRival(other, value, trial, encoder));
  if (trial.fit === LOST || (trial.fit < SAME && isBeaten()))
    return encoder.report('custom', {}, 'would be read back as another value');
  for (const [codec, fit] of heard) codecWatchers.get(encoder)?.(codec, trial.isWhole && value, () => fit);
  return trial.written;
}
