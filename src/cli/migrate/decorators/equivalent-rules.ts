import { ts } from 'ts-morph';
import { copy, type Snippet } from '../../edit/snippet.js';
import { builtInName } from '../../syntax/origins.js';
import type { Difference } from '../draft/differences.js';
import { isGiven, type OldRule } from '../draft/old-rules.js';

/** One of our rules, with the arguments that make it accept what an old rule did. */
export interface Equivalent {
  readonly name: string;
  readonly limit?: Snippet;
  readonly options?: Readonly<Record<string, Snippet>>;
  readonly difference?: Difference;
}

/** The value that an old rule checks. Its kind decides which of our rules, if any, is equivalent. */
export interface Subject {
  /** The kind of the value, such as `string` or `list`. */
  readonly kind: string;
  readonly itemKind: string;
  readonly checker: ts.TypeChecker;
}

type Convert = (args: readonly ts.Expression[], subject: Subject) => Equivalent[] | undefined;

const TRUE = ['true'];

function limited(name: string, difference?: Difference): Convert {
  return ([limit]) => limit && [{ name, limit: copy(limit), difference }];
}

/** The old rules that one of ours accepts the same values as, by the kind of value that they stand on. */
const EQUIVALENTS: Readonly<Record<string, Convert>> = {
  'string IsNotEmpty': () => [{ name: 'MinLength', limit: ['1'] }],
  'string MinLength': limited('MinLength', 'length'),
  'string MaxLength': limited('MaxLength', 'length'),
  'string Length': ([min, max]) =>
    min && [
      { name: 'MinLength', limit: copy(min), difference: 'length' },
      ...(isGiven(max) ? [{ name: 'MaxLength', limit: copy(max) }] : []),
    ],
  'string Matches': ([pattern, flags], { checker }) =>
    pattern && !isGiven(flags) && builtInName(checker.getTypeAtLocation(pattern).getSymbol()) === 'RegExp'
      ? [{ name: 'Pattern', limit: copy(pattern) }]
      : undefined,
  'string IsEmail': ([options]) =>
    isGiven(options)
      ? undefined
      : [{ name: 'Email', options: { international: TRUE, requireDot: TRUE }, difference: 'email' }],
  // The other versions also fix the variant's bits, which ours does not.
  'string IsUUID': ([version]) =>
    version && ts.isStringLiteralLike(version) && version.text === 'loose' ? [{ name: 'Uuid' }] : undefined,
  'number Min': limited('Min'),
  'number Max': limited('Max'),
  'number IsPositive': () => [{ name: 'Min', limit: ['0'], options: { exclusive: TRUE } }],
  'number IsNegative': () => [{ name: 'Max', limit: ['0'], options: { exclusive: TRUE } }],
  'date MinDate': limited('Min'),
  'date MaxDate': limited('Max'),
  'list ArrayNotEmpty': () => [{ name: 'MinLength', limit: ['1'] }],
  'list ArrayMinSize': limited('MinLength'),
  'list ArrayMaxSize': limited('MaxLength'),
  // class-validator compares objects by identity, and ours by content.
  'list ArrayUnique': ([by], { itemKind }) =>
    !isGiven(by) && ['string', 'number', 'boolean', 'values'].includes(itemKind)
      ? [{ name: 'Unique' }]
      : undefined,
};

/** Our rules that together stand for an old one, or undefined if there are none for this subject and arguments. */
export function equivalentsOf({ name, args }: OldRule, subject: Subject): Equivalent[] | undefined {
  return EQUIVALENTS[`${subject.kind} ${name}`]?.(args, subject);
}
