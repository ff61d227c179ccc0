import { inPlaceOf } from '../edit/placement.js';
import { ours, replacing, type Edit } from '../edit/snippet.js';
import { entriesOf, isFalse } from '../syntax/decorations.js';
import type { Derivation } from '../syntax/heritage.js';
import type { ts } from 'ts-morph';

/** `PartialType` allows null, unless it is told not to. */
export function allowsNull({ how, node }: Derivation, checker: ts.TypeChecker): boolean {
  return how === 'partialOf' && !isFalse(entriesOf(node.arguments[1], checker)?.get('skipNullProperties'));
}

/** Turns a call of `PartialType` or its kin into ours, dropping the options that `partialOf` does not take. */
export function derivationEdits({ how, node }: Derivation): Edit[] {
  const [source, options] = node.arguments;
  const renamed = replacing(node.expression, ours(how));
  if (how !== 'partialOf' || !source || !options) return [renamed];
  return [renamed, { ...inPlaceOf(options, []), start: source.end, end: options.end }];
}
