import type { Code } from '../compile/code.js';
import type { Emitter } from '../compile/emitter.js';
import type { Message } from '../issues/finding.js';
import { FLAG, FUNCTION, TEXT, type OptionTests } from '../options/option-faults.js';
import type { JsonSchema } from '../schema/schema-builder.js';
import type { Kind, TypeNode } from '../types/node.js';
import type { Walk } from '../walk/walk.js';

/** Options of a normaliser. */
export interface EachOption {
  /** Apply to each item of a list, set, map or record, not to the collection. */
  readonly each?: boolean;
}

/** A question about the object that is being read. It must be pure and synchronous. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- a property's decorator cannot know its class
export type Condition = (self: any) => boolean;

/** Options of a constraint or a check. */
export interface RuleOptions extends EachOption {
  /** Replaces the built-in wording. */
  readonly message?: Message;
  /** The rule applies only where this holds of the object that has the field. */
  readonly when?: Condition;
}

interface Base extends RuleOptions {
  /** The decorator's name, for a definition's faults. */
  readonly label: string;
  /** The kinds of value that the rule makes sense for; any, if absent. */
  readonly kinds?: readonly Kind[];
  /** What is wrong with the rule's own arguments for this kind of value, if anything. */
  fault?(kind: Kind): string | undefined;
}

/** A rule that changes the value, such as `@Trim`. */
export interface Normaliser extends Base {
  readonly stage: 'normalise';
  readonly change: (value: unknown) => unknown;
}

/** A built-in test, such as `@Min`, which can also be put into a schema. */
export interface Constraint extends Base {
  readonly stage: 'constrain';
  readonly test: (value: unknown) => boolean;
  /** The rule's answer depends on the time, so a default is not held to it ahead of time. */
  readonly moves?: boolean;
  /** The same rule for values of this type, where it needs to know more than their kind. */
  on?(node: TypeNode): Constraint;
  /** Says why `test` failed. */
  report(value: unknown, walk: Walk): void;
  schema(kind: Kind): JsonSchema;
  /** A faster form of `test` for a value of a known kind. */
  emit?(emitter: Emitter, value: Code, kind: Kind): Code | undefined;
}

/** A test that the user wrote. */
export interface Check extends Base {
  readonly stage: 'check' | 'checkAsync';
  readonly run: (value: unknown, context: unknown, self?: unknown) => unknown;
  /** The check looks at the object that has the field, and so waits for the other fields. */
  readonly readsSelf?: boolean;
  /** On a class: the only fields that must have passed. */
  readonly needs?: readonly string[] | undefined;
  /** The user's own JSON Schema keywords for it. */
  readonly schema?: JsonSchema | undefined;
  /** The user's own function, where `run` only wraps it. */
  readonly given?: Check['run'];
}

/** Anything that a value goes through once its type has been read. `stage` says when. */
export type Rule = Normaliser | Constraint | Check;

/** The test for {@link EachOption}. */
export const EACH_OPTION: OptionTests = { each: FLAG };
/** The test for the option `message`. */
export const MESSAGE_OPTION: OptionTests = {
  message: ['a string or a function', (value) => TEXT[1](value) || FUNCTION[1](value)],
};
/** The tests for {@link RuleOptions}. */
export const RULE_OPTIONS: OptionTests = { ...EACH_OPTION, ...MESSAGE_OPTION, when: FUNCTION };
