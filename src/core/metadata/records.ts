import type { Conditions, Field, Model, OutputCode } from '../models/model.js';
import { NAMES, type OptionTests } from '../options/option-faults.js';
import type { NamingStrategy } from '../options/options.js';
import type { Omission } from '../rules/condition.js';
import type { Check, Condition, Rule } from '../rules/rule.js';
import type { Description, FieldOptions, Timestamp } from '../schema/field-options.js';
import type { DeclaredIndex, IndexOptions } from '../schema/index-options.js';
import type { TypeNode } from '../types/node.js';
import type { Scope } from '../types/scope.js';
import type { taggedNode, TagOptions } from '../types/unions/tagged.js';
import { NONE } from '../values/lists.js';
import type { Class, Dictionary } from '../values/shapes.js';

/** Limits a decorator to some representations. */
export interface ScopeOption {
  /** A representation, or several. A scoped decorator beats an unscoped one. */
  readonly in?: string | readonly string[];
}

/** What one decorator said, and in which representations; in all of them if `scope` is undefined. */
export interface Scoped<T> {
  readonly value: T;
  readonly scope: readonly string[] | undefined;
}

// Some records hold a type or a function that their decorator brought along. `resolve` does not import those, so that
// a bundler leaves them out of an app that has no such decorator.

/** How rules become part of a model. */
export interface RuleApplier {
  /**
   * The node with a field's rules.
   *
   * @param word - Puts the field's message around its type.
   * @param defers - Leave out those that wait for the other fields.
   */
  withRules(
    base: TypeNode,
    record: RulesRecord,
    scope: Scope,
    word: (node: TypeNode) => TypeNode,
    defers: boolean,
  ): TypeNode;
  /** What waits for the other fields, if anything does. */
  conditionsOf(base: TypeNode, record: RulesRecord): Conditions | undefined;
  /** The node of a class with its checks. */
  withChecks(node: TypeNode, checks: readonly Check[]): TypeNode;
  /** The rules across the fields of a class. */
  crossFieldRulesOf(
    type: Class,
    node: TypeNode,
    fields: readonly Field[],
    scope: Scope,
  ): Pick<Model, 'checks' | 'crossField' | 'eagerChecks'>;
}

/** The rules and the conditions of a property. */
export interface RulesRecord {
  readonly applier: RuleApplier;
  readonly rules: Rule[];
  readonly requiredIf: Condition[];
}

/** A `@Check` or a `@CheckAsync` on a class. */
export interface ClassCheck extends Check {
  readonly applier: RuleApplier;
}

/** What makes a field optional. */
export interface OptionalRecord {
  /** For a field with a default: checks the default against the field's type, and gives its maker. */
  readonly defaultFor?: (node: TypeNode, place: string, isSecret: boolean, scope: Scope) => () => unknown;
}

/** The arguments of a `@Formerly`. */
export interface FormerRecord {
  readonly type: unknown;
  readonly convert: (old: unknown) => unknown;
  /** Gives the field that also reads these former types. */
  readonly withFormerTypes: (field: Field, formers: readonly FormerRecord[], scope: Scope) => Field;
}

/** A `@Rest` or a `@Source`. */
export interface CatchallRecord {
  /** The type of the property: a dictionary. */
  readonly type: unknown;
}

/** The arguments of a `@Combine`. */
export interface Combination {
  /** The type that the value is written as, if the property has no `split` and no type of its own. */
  readonly untyped: unknown;
  readonly parts: Readonly<Dictionary>;
  readonly join: (parts: unknown) => unknown;
  readonly split: ((value: unknown) => unknown) | undefined;
}

/** The arguments of an `@Output`. */
export interface OutputRecord extends OutputCode {
  /** Boxed, as a field's own type is. */
  readonly type: { readonly given: unknown } | undefined;
  /** False only where the user's function has no parameter that the context could reach. */
  readonly takesContext: boolean;
}

/**
 * The decorators of one property, as they were written. Lists run from the top decorator down. They are replaced and
 * never changed, so that records can share them.
 */
export interface FieldRecord {
  /** False while the only decorator is `@Ignore`. */
  declared: boolean;
  /** Whether `@Field` is among them. */
  hasField: boolean;
  /** Boxed, so that a type that is undefined through a circular import is told from none given. */
  type?: { readonly given: unknown };
  enum?: { readonly type: unknown; readonly each: boolean };
  /** Where the compiler's type metadata is, for a legacy decorator. */
  prototype?: object;
  docs?: FieldOptions;
  optional?: OptionalRecord;
  ruled?: RulesRecord;
  nullable?: boolean;
  coerce?: boolean;
  serverOnly?: boolean;
  timestamp?: Timestamp;
  formerly?: readonly FormerRecord[];
  /** What `@borrow` took. Only the class-transformer bridge looks inside. */
  borrowed?: object;
  /** The naming of the class that an intersection took this field from. */
  namings?: readonly Scoped<NamingStrategy>[];

  /** What is wrong with the arguments of its decorators. */
  faults: readonly string[];
  views: readonly string[];
  writableBy: readonly string[];
  outputs: readonly Scoped<OutputRecord>[];
  omitIf: readonly Scoped<Omission>[];
  indexes: readonly IndexOptions[];
  renames: readonly Scoped<readonly string[]>[];
  aliases: readonly Scoped<readonly (readonly string[])[]>[];
  readOnly: readonly Scoped<true>[];
  writeOnly: readonly Scoped<true>[];
  ignore: readonly Scoped<true>[];
  flatten: readonly Scoped<{ readonly prefix: string }>[];
  combine: readonly Scoped<Combination>[];
  rest: readonly Scoped<CatchallRecord>[];
  source: readonly Scoped<CatchallRecord>[];
}

/** How a class with a `@Creator` is made, and which of its getters give back what the creator was given. */
export interface Creation {
  readonly creator: (fields: Dictionary) => unknown;
  readonly takes: ReadonlySet<string>;
}

/** A `@Creator`. */
export interface CreatorRecord {
  readonly create: Creation['creator'];
  /** Finds out by trial which of these getters it takes. */
  readonly probe: (type: Class, create: Creation['creator'], getters: readonly string[]) => Creation;
}

/** The arguments of a `@Subtypes`. */
export interface SubtypesRecord extends TagOptions<unknown> {
  readonly cases: () => Readonly<Dictionary>;
  readonly taggedNode: typeof taggedNode;
}

/** The decorators of one class, without those of its ancestors. */
export interface ClassRecord {
  readonly fields: Map<string, FieldRecord>;
  readonly unknown: Scoped<'strip' | 'reject'>[];
  readonly namings: Scoped<NamingStrategy>[];
  readonly checks: ClassCheck[];
  readonly omitIf: Scoped<Omission>[];
  description?: Description;
  /** Decorators in places where they cannot work. */
  readonly faults: string[];
  indexes?: DeclaredIndex[];
  subtypes?: SubtypesRecord;
  creator?: CreatorRecord;
  /** The classes that `partialOf` and its kin made this one from. */
  derivedFrom?: readonly Class[];
  /** `partialOf` made it. */
  isPartial?: boolean;
  /** The properties that a query or a page has without decorators, which a log may show. */
  builtIns?: readonly string[];
  /** Whether a model has been built from this record. */
  used?: boolean;
}

/** How `@borrow` takes part in building a model. The representation is a type of a later stage. */
export interface Borrowing {
  /** The records to build the class's fields from. */
  fieldRecordsOf(type: Class, representation: object): ReadonlyMap<string, FieldRecord>;
  /** The records to derive another class from. */
  derivable(type: Class): ReadonlyMap<string, FieldRecord>;
  /** Whether the class has `@borrow()`. */
  keepsOldRules(type: Class): boolean;
  adapt(model: Model, representation: object): Model;
}

/** The record of a property that has no decorators yet. */
export function newFieldRecord(): FieldRecord {
  return {
    declared: false,
    hasField: false,
    faults: NONE,
    indexes: NONE,
    views: NONE,
    writableBy: NONE,
    outputs: NONE,
    omitIf: NONE,
    renames: NONE,
    aliases: NONE,
    readOnly: NONE,
    writeOnly: NONE,
    ignore: NONE,
    flatten: NONE,
    combine: NONE,
    rest: NONE,
    source: NONE,
  };
}

/** What a decorator said, with the representations that its option `in` names. */
export function scoped<T>(value: T, options: ScopeOption | undefined): Scoped<T> {
  return { value, scope: options?.in === undefined ? undefined : [options.in].flat() };
}

/** The test for {@link ScopeOption}. */
export const SCOPE_OPTION: OptionTests = { in: NAMES };
