import type { Settings } from '../options/settings.js';
import type { Omission } from '../rules/condition.js';
import type { RuleSet } from '../rules/rule-set.js';
import type { Check, Condition } from '../rules/rule.js';
import type { FieldOptions, Timestamp } from '../schema/field-options.js';
import type { DeclaredIndex } from '../schema/index-options.js';
import type { TypeNode } from '../types/node.js';
import type { Permit } from '../values/origin.js';
import type { Class, Dictionary } from '../values/shapes.js';
import type { Decoder } from '../walk/decoder.js';
import type { Walk } from '../walk/walk.js';
import type { KeyTree } from './key-tree.js';
import type { CrossFieldRules } from './nodes/cross-field-rules.js';

/** The function of an `@Output`. */
export interface OutputCode {
  readonly run: (self: unknown, context: unknown, view?: readonly string[]) => unknown;
  /** It is declared `async`. Another may give a promise too. */
  readonly isAsync: boolean;
}

/** What `@Output` and `@OmitIf` say of a field. */
export interface Hooks {
  readonly omitIf: readonly Omission[];
  readonly output: OutputCode | undefined;
  /**
   * The `@OmitIf` is on the field itself, and so may be there to hide something. One on a class most often only tidies.
   */
  readonly isOwnOmission?: boolean;
  /** The `@Output` may read the context, and so the request. */
  readonly takesContext?: boolean | undefined;
}

/** A rule of a field that waits until the other fields have been read. */
export interface LateRule {
  readonly when: Condition | undefined;
  readonly each: boolean;
  /** Rules of a higher rank run only if those of the lower ones have passed. */
  readonly rank: number;
  readonly rules: RuleSet;
}

/** What holds a field to the rest of its object. */
export interface Conditions {
  readonly requiredIf: readonly Condition[];
  readonly rules: readonly LateRule[];
}

/** A check of a class that runs even where fields that it does not need have failed. */
export interface EagerCheck {
  readonly needs: readonly string[];
  readonly rules: RuleSet;
}

/** Makes a field's default. */
export interface DefaultMaker {
  (): unknown;
  /** The default is a value, not a function of the user's, and so can be shown. */
  readonly isFixed?: boolean;
  /** For such a default: what it is written as, or `FAIL`. */
  written?(node: TypeNode, settings: Settings): unknown;
}

/** A stored value that is in an older form, brought into today's. */
export interface Conversion {
  /** The type of the `@Formerly` that took it. There is none for a list that had its ids as text. */
  readonly from: TypeNode | undefined;
  /** In its stored form: undefined where the field is to be absent, or `FAIL` after reporting why there is none. */
  readonly value: unknown;
}

/** Reads a stored field in today's form, or in an older one. */
export interface FieldReader extends Pick<TypeNode, 'decode' | 'schema' | 'takesNull'> {
  /** Undefined for a value that is in no older form, whether or not it can be read. */
  conversionOf(stored: unknown, decoder: Decoder): Conversion | undefined;
}

/** Who may read and who may write a property. */
export interface Access {
  readonly isRead: boolean;
  readonly isWritten: boolean;
  /** The only views in which it is written, if there are any. */
  readonly views: readonly string[];
  /** It is server-only, or write-only in some representation, so its value is never echoed anywhere. */
  readonly isSecret: boolean;
  /** In storage: the API does not accept it, so a patch may not touch it. */
  readonly isGuarded: boolean;
  /** The API does not always write it, so a client cannot send it back. */
  readonly isUnseen?: boolean;
}

/** A property of a model, with everything about it settled for one representation. */
export interface Field extends Access {
  readonly property: string;
  readonly node: TypeNode;
  /** In storage: reads in place of `node`, where a value may be in an older form. Generated code gives up on one. */
  readonly reader?: FieldReader | undefined;
  /** In storage: the types of its `@Formerly`, if it has any. */
  readonly formerly?: readonly TypeNode[] | undefined;
  /** The field's keys outside: the main path, then its aliases. Empty for a spread field. */
  readonly paths: readonly (readonly string[])[];
  /** For `@Flatten` and `@Combine`: the model whose keys stand in the parent, whose whole object `node` is given. */
  readonly spread: Model | undefined;
  readonly isOptional: boolean;
  /** The field was declared optional, so a form may leave it blank. In a patch, that is not true of every field. */
  readonly mayBeBlank: boolean;
  readonly makeDefault: DefaultMaker | undefined;
  readonly docs: FieldOptions | undefined;
  readonly timestamp?: Timestamp | undefined;
  readonly conditions?: Conditions | undefined;
  readonly hooks?: Hooks | undefined;
  /** The type of what its `@Output` gives. */
  readonly outputNode?: TypeNode | undefined;
  /** A getter works the value out, for a plain row too. */
  readonly isComputed?: boolean;
  /** For the tag of a case: its names. The first is written when the instance does not say. */
  readonly tagNames?: readonly string[] | undefined;
  /** It has `@borrow`. If that is alone, `node` takes any value and `isOptional` is true, whatever the rules demand. */
  readonly borrowed?: {
    readonly isAlone: boolean;
    readonly isRequired: boolean;
    /** Its rules, as class-validator keeps them. */
    readonly rules: readonly {
      name?: string;
      constraints?: readonly unknown[];
      each?: boolean | undefined;
    }[];
  };
  /** A tag that the class has no property for. */
  readonly isSynthetic?: boolean;
}

/** What decides whether a field or a catch-all is written. */
export type Visibility = Pick<Access, 'isWritten' | 'views'>;

/** What the real class of an instance says, when it is written as another. */
export interface Restrictions {
  /** The properties that it does not always show. */
  readonly hides: ReadonlyMap<string, Visibility>;
  /**
   * The hidden properties that are declared below the nearest class that the real one and the named type have in common. For
   * the others, the named type decides.
   */
  readonly hidesAnew: ReadonlyMap<string, Visibility>;
  /** The `@Output` and `@OmitIf` that are declared below that common class. */
  readonly hooks: ReadonlyMap<string, Hooks>;
  readonly reserved: KeyTree;
  /** In storage: its fields that the named type would drop. */
  readonly adds: readonly string[];
  /** In storage: the fields that the named type locks, and that any client may set in this class. */
  readonly unlocks: readonly string[];
}

/** A `@Rest` or `@Source` property. */
export interface Catchall extends Access {
  readonly property: string;
  /** The type of the property itself: a dictionary. */
  readonly node: TypeNode;
}

/** A class as one representation sees it. */
export interface Model {
  readonly name: string;
  /** The class. A model of plain objects, such as a patch, has none. */
  readonly type?: Class | undefined;
  readonly creator?: ((fields: Dictionary) => unknown) | undefined;
  /** Makes an empty instance, where calling the class would do no more than that. */
  readonly blank?: Class | undefined;
  readonly fields: readonly Field[];
  /** Each field is exactly one key: no paths, aliases or spread fields. */
  readonly isFlat: boolean;
  readonly keys: KeyTree;
  /** The class's own rule for unknown keys. */
  readonly unknown?: 'strip' | 'reject' | undefined;
  /** The model's keys are in its parent's object, and the parent deals with the unknown ones. */
  readonly isSpread: boolean;
  readonly rest?: Catchall | undefined;
  readonly source?: Catchall | undefined;
  /** The keys of declared fields in any representation, which `rest` and `source` may never supply. */
  readonly reserved: KeyTree;
  /** Gives what must hold when an instance of `real` is written as this model, so that nothing is revealed or lost. */
  readonly restrictionsOf?: ((real: Class) => Restrictions | undefined) | undefined;
  /** Gives the type of any class in the same representation, for the models that a getter or an `@Output` can reach. */
  readonly nodeOf?: (type: Class) => TypeNode | undefined;
  /** The indexes of the class and of its fields, by property paths. */
  readonly indexes: readonly DeclaredIndex[];
  /** The names under which its write-only values may stand. */
  readonly secretNames: readonly string[];
  /**
   * The model is a case of a tagged type. An instance of an unlisted subclass would be read back as this class, without its
   * own fields.
   */
  readonly isCase: boolean;
  readonly description?: string | undefined;
  /** The code for cross-field rules, if a field has conditions or the class has eager checks. */
  readonly crossField?: CrossFieldRules | undefined;
  /** The checks on the class and its ancestors. */
  readonly checks?: readonly Check[] | undefined;
  readonly eagerChecks?: readonly EagerCheck[];
  /**
   * For each `@WritableBy` and `@ServerOnly` property, also one that is no field here: the views whose input may change
   * it. For any other view it is _locked_.
   */
  readonly locks?: ReadonlyMap<string, readonly string[]> | undefined;
  /** What reading notes on each object, where a lock or a view makes a difference. */
  readonly permit?: Omit<Permit, 'holders'> | undefined;
  /** The fields are those of the API's other end. */
  readonly isClient?: boolean | undefined;
  /** For a patch: the model that it changes. */
  readonly patched?: Model;
  /** Why an instance cannot be written so that storage, or the server, could read it, if it cannot. */
  readonly unstorable?: string | undefined;
}

/** A field that is read, written and required, for callers to adjust. */
export function plainField(property: string, node: TypeNode, path: readonly string[]): Field {
  return {
    property,
    node,
    paths: [path],
    spread: undefined,
    makeDefault: undefined,
    views: [],
    docs: undefined,
    isRead: true,
    isWritten: true,
    isOptional: false,
    mayBeBlank: false,
    isSecret: false,
    isGuarded: false,
  };
}

/** Whether any of these fields has a `@RequiredIf`, or a rule that waits for the others. */
export function anyHasConditions(fields: readonly Field[]): boolean {
  return fields.some(({ conditions }) => conditions);
}

/** Whether an object that lacks the field's value was not fetched whole. A tag, a getter and an `@Output` need none. */
export function needsValue({ isOptional, isComputed, tagNames, hooks }: Field): boolean {
  return !(isOptional || isComputed || tagNames || hooks?.output);
}

/** The maker of what is written where the field is absent, if anything is. The server fills in its own. */
export function fillerOf({ makeDefault }: Field, { fillDefaults, side }: Settings): DefaultMaker | undefined {
  return fillDefaults && side === 'server' ? makeDefault : undefined;
}

/** Whether a field is written when these views are shown. */
export function isVisible({ isWritten, views }: Visibility, shown: readonly string[]): boolean {
  return isWritten && (views.length === 0 || views.some((view) => shown.includes(view)));
}

/** The path that names a field in an issue: its own, or its first part's. */
export function mainPath(field: Field): readonly string[] {
  const [first] = field.spread?.fields ?? [];
  return field.paths[0] ?? (first ? mainPath(first) : []);
}

/** Every path that a field takes up in its parent. */
export function allPaths(field: Field): (readonly string[])[] {
  return field.spread ? field.spread.fields.flatMap(allPaths) : [...field.paths];
}

/** Where a field stands in the issues of this walk. */
export function issuePath(field: Field, walk: Walk): readonly string[] {
  return walk.namesProperties ? [field.property] : mainPath(field);
}
