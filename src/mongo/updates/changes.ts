import {
  gather,
  isList,
  isPlainObject,
  setPath,
  type Dictionary,
  type Model,
  type TypeNode,
} from '../../core/internal.js';
import { dotted } from '../paths/property-paths.js';

/** The order in which an update lists its operators. */
export const UPDATE_OPERATORS = [
  '$set',
  '$unset',
  '$inc',
  '$min',
  '$max',
  '$push',
  '$addToSet',
  '$pull',
  '$setOnInsert',
] as const;
/** The operators whose result does not depend on what was stored. */
export const OVERWRITING: readonly string[] = ['$set', '$unset', '$setOnInsert', '$currentDate', '$rename'];

/** An operator that the mapper can write in an update. MongoDB has others. */
export type UpdateOperator = (typeof UPDATE_OPERATORS)[number];

/** One operator at one stored path. */
export interface Change {
  readonly operator: string;
  readonly path: string;
  readonly operand: unknown;
}

/** Each operator and path of an update. */
export function changesOf(update: Dictionary): Change[] {
  return gather(Object.entries(update), ([operator, body]) =>
    Object.entries(isPlainObject(body) ? body : {}).map(([path, operand]) => ({ operator, path, operand })),
  );
}

/** Puts a change into an update, in place. */
export function addChange(update: Dictionary, { operator, path, operand }: Change): void {
  setPath(update, [operator, path], operand);
}

/** The items that the operand of `$push` or `$addToSet` adds. */
export const addedItems = (operand: unknown): unknown[] =>
  isPlainObject(operand) && isList(operand.$each) ? operand.$each : [operand];

/** What the writer of an update assumed about the stored value at a path. The planner decides which conditions follow from it. */
export type Assumption = { readonly path: string } & (
  | /** An object of this model was read here. */ { readonly kind: 'read'; readonly model: Model }
    /** The changes go into an object that they are not meant to make. */
  | { readonly kind: 'entered' }
  /** A key that the changes do not give is stored. */
  | { readonly kind: 'present' }
  /** The new value was worked out from this stored one, or from there being none. */
  | { readonly kind: 'value'; readonly stored: unknown }
  /** The value that is set here was worked out from one in an old form, which was stored at `from`. */
  | Readonly<{ kind: 'outdated'; from: string; stored: unknown; written: unknown }>
  /** Indexes were counted in a list of this length. */
  | { readonly kind: 'length'; readonly length: number }
  /** This item of the list stood at the index. It is not exact if it was written from an instance, with its defaults. */
  | Readonly<{
      kind: 'item';
      node: TypeNode;
      list: readonly unknown[];
      item: unknown;
      isExact: boolean;
      /** The paths in the item that a transaction has written, with the values that each may hold, if those are known. */
      readonly unsettled?: readonly (readonly [path: string, values: readonly unknown[]])[];
    }>
);

/** The parts of an update, gathered by stored path. */
export class Changes {
  readonly assumptions: Assumption[] = [];
  private readonly byPath: Map<string, Change> = new Map();
  /** Every path that leads to one in `byPath`. */
  private readonly parents: Set<string> = new Set();
  /** How many changes set a value. */
  sets: number = 0;

  get all(): Change[] {
    return [...this.byPath.values()];
  }

  at(path: string): Change | undefined {
    return this.byPath.get(path);
  }

  add(operator: string, path: string, operand: unknown): void {
    this.byPath.set(path, { operator, path, operand });
    for (const parent of parentsOf(path)) this.parents.add(parent);
    if (operator === '$set') this.sets++;
  }

  set(keys: readonly string[], value: unknown): void {
    this.add('$set', dotted(keys), value);
  }

  unset(keys: readonly string[]): void {
    this.add('$unset', dotted(keys), '');
  }

  assume(assumption: Assumption): void {
    this.assumptions.push(assumption);
  }

  /** Whether a change is at this path, inside it or around it. MongoDB refuses an update with two such. */
  touches(path: string): boolean {
    return this.parents.has(path) || [path, ...parentsOf(path)].some((each) => this.byPath.has(each));
  }

  /** With nothing to do, the update is `{ $set: {} }`: drivers refuse one with no operator, and `{}` could replace the document. */
  toUpdate(): Dictionary {
    const update: Dictionary = this.all.every(({ operator }) => operator === '$setOnInsert')
      ? { $set: {} }
      : {};
    const rank = ({ operator }: Change): number => UPDATE_OPERATORS.indexOf(operator as UpdateOperator);
    for (const change of this.all.sort((one, other) => rank(one) - rank(other))) addChange(update, change);
    return update;
  }
}

function parentsOf(path: string): string[] {
  const parents = [];
  for (let end = path.indexOf('.'); end >= 0; end = path.indexOf('.', end + 1))
    parents.push(path.slice(0, end));
  return parents;
}
