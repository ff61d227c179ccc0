import { isDeepStrictEqual } from 'node:util';
import type { ts } from 'ts-morph';
import type { OldDecorator } from '../analysis/old-decorators.js';
import { fixed, isNullish, resultsOf, type Value } from './evaluator.js';

/** What a `@Transform` that many projects write does: call methods of strings, or make a number. */
export type Idiom = {
  /** Whether null and an absent value come out as they went in, as they do under our decorators. */
  readonly keepsNull: boolean;
} & ({ readonly methods: readonly string[]; readonly throwsOnOthers: boolean } | { readonly into: 'number' });

const NUMERIC: Value = { is: 'text', methods: [], isNumeric: true };
const WORD: Value = { is: 'text', methods: [], isNumeric: false };
const BLANK = fixed('');
const TRUTHY: Value = { is: 'other', isTruthy: true };
const FALSY: Value = { is: 'other', isTruthy: false };
const NULLISH = [fixed(null), fixed()];
/** Between them, these stand for every input. */
const INPUTS = [NUMERIC, WORD, BLANK, TRUTHY, FALSY, ...NULLISH];

/** Recognises a `@Transform`, or a composed decorator that is one, by what it makes of each kind of input. */
export function idiomOf({ name, args, node }: OldDecorator, checker: ts.TypeChecker): Idiom | undefined {
  const code = name === 'Transform' ? args[0] : node.expression;
  const results = code && resultsOf(code, INPUTS, checker);
  if (!results) return undefined;
  const resultFor = (input: Value): Value => results[INPUTS.indexOf(input)] as Value;
  const keeps = (input: Value): boolean => isDeepStrictEqual(resultFor(input), input);
  const throws = (input: Value): boolean => resultFor(input).is === 'thrown';
  const converts = (input: Value): boolean => resultFor(input).is === 'number';
  if (converts(NUMERIC)) {
    const isSound = (input: Value): boolean => converts(input) || keeps(input);
    const isDropped = (input: Value): boolean => isNullish(resultFor(input));
    const keepsNull = NULLISH.every(keeps) && [BLANK, FALSY].every(isSound);
    const isNumber = [WORD, TRUTHY].every(isSound) && (isSound(BLANK) || isDropped(BLANK));
    return isNumber ? { into: 'number', keepsNull } : undefined;
  }
  const text = resultFor(WORD);
  const isTidying =
    text.is === 'text' &&
    text.methods.length > 0 &&
    isDeepStrictEqual(resultFor(NUMERIC), { ...text, isNumeric: true }) &&
    keeps(BLANK) &&
    [TRUTHY, FALSY].every((input) => keeps(input) || throws(input)) &&
    NULLISH.every((input) => isNullish(resultFor(input)) || throws(input));
  if (!isTidying) return undefined;
  return {
    methods: text.methods,
    throwsOnOthers: [TRUTHY, FALSY].every(throws),
    keepsNull: NULLISH.every(keeps),
  };
}
