import { DefinitionError } from '../issues/errors.js';
import type { Creation } from '../metadata/records.js';
import { tryCreate } from '../models/instances/instantiate.js';
import { peek } from '../values/keys.js';
import type { Class } from '../values/shapes.js';
import { membersIn, sourceText } from '../values/source-text.js';
import { fieldRecordsOf } from './read-metadata.js';

type Creator = Creation['creator'];

const MARK = Symbol('a value that only a getter can give back');

/** The fields that a creator's source reads from its parameter, on whichever branch. */
function namedIn(creator: Creator): string[] {
  const parameter = /^(?:function)?\s*(?:[\w$]*\s*\(\s*([\w$]+)|([\w$]+)\s*=>)/
    .exec(sourceText(creator))
    ?.slice(1)
    .join('');
  return parameter
    ? membersIn(creator, new RegExp(`(?<![\\w$.])${parameter.replaceAll('$', '\\$')}\\??\\.([\\w$]+)`, 'g'))
    : [];
}

/**
 * The trial run may have stopped before the creator read some getter's field, which was then wrongly taken for output
 * only. This wraps the creator so that such a read throws a `DefinitionError`.
 *
 * @param isLasting - Watch every run, and not just the first. An optional field may be read only on a later one.
 */
function refusingLateReads(
  type: Class,
  creator: Creator,
  computed: readonly string[],
  isLasting: boolean,
): Creator {
  const refusal = (property: string) => (): never => {
    throw new DefinitionError(
      `${type.name}.${property}: is a getter that the @Creator reads only late, so it was taken for output only. Name it first, as in @Creator(({ ${property} }) => …).`,
    );
  };
  const traps = Object.fromEntries(computed.map((property) => [property, { get: refusal(property) }]));
  let hasRun = false;
  return (fields) => {
    const made = creator(hasRun ? fields : Object.defineProperties({ ...fields }, traps));
    hasRun = !isLasting;
    return made;
  };
}

/** A getter with no setter is output only, unless the creator takes its value. A trial run with no values shows which it takes. */
export function probe(type: Class, creator: Creator, getters: readonly string[]): Creation {
  if (getters.length === 0) return { creator, takes: new Set() };
  const read = new Set<string | symbol>(namedIn(creator));
  const ranThrough = tryCreate(creator, new Proxy({}, { get: (_, key) => void read.add(key) })) !== undefined;
  // A creator that copies its argument reads nothing from the first trial, so each getter also gets one of its own.
  const givesBack = (property: string): boolean =>
    peek(tryCreate(creator, { [property]: MARK }) ?? {}, property) === MARK;
  const takes = new Set(getters.filter((property) => read.has(property) || givesBack(property)));
  const computed = getters.filter((property) => !takes.has(property));
  const isLasting = computed.some((property) => fieldRecordsOf(type).get(property)?.optional !== undefined);
  const isSure = computed.length === 0 || (ranThrough && !isLasting);
  return { creator: isSure ? creator : refusingLateReads(type, creator, computed, isLasting), takes };
}
