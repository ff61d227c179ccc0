import { mainPath, type Model } from '../../core/models/model.js';
import type { Dictionary } from '../../core/values/shapes.js';
import { anyName } from '../filters/equality.js';
import { keyedFields } from '../paths/layout.js';
import { dotted, under } from '../paths/stored-path.js';
import { withGuards, type Guard } from './guards.js';

/** The guard for setting part of an object that MongoDB must not make afresh, since it could be incomplete. */
export const IS_OBJECT = { $type: 'object' };
/** The guard for a change that the server would refuse on a null. An absent key passes it. */
export const IS_NOT_NULL = { $not: { $type: 'null' } };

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
/** An operator that the mapper can write in an update. MongoDB has others. */
export type UpdateOperator = (typeof UPDATE_OPERATORS)[number];

/** The parts of an update, gathered by stored path. */
export class Changes {
  private readonly operands: Map<string, readonly [UpdateOperator, unknown]> = new Map();
  /** Every path that leads to one in `operands`. */
  private readonly parents: Set<string> = new Set();
  private readonly guards: Guard[] = [];
  /** How many changes there are, and how many of them set a value. */
  size: number = 0;
  sets: number = 0;

  add(operator: UpdateOperator, path: string, operand: unknown): void {
    this.operands.set(path, [operator, operand]);
    for (const parent of parentsOf(path)) this.parents.add(parent);
    if (operator !== '$setOnInsert') this.size++;
    if (operator === '$set') this.sets++;
  }

  set(keys: readonly string[], value: unknown): void {
    this.add('$set', dotted(keys), value);
  }

  unset(keys: readonly string[]): void {
    this.add('$unset', dotted(keys), '');
  }

  /** Whether a change is at this path, inside it or around it. MongoDB refuses an update with two such. */
  touches(path: string): boolean {
    return this.parents.has(path) || [path, ...parentsOf(path)].some((each) => this.operands.has(each));
  }

  /** Says what the stored document must have for the update to leave it readable. */
  require(path: readonly string[] | string, condition: unknown): void {
    this.guards.push([typeof path === 'string' ? path : dotted(path), condition]);
  }

  /** Keeps a change that is meant for one case of a tagged type off the others. */
  requireCase(models: readonly Model[], prefix: string): void {
    const tags = models.flatMap(({ fields }) => fields.filter(({ tagNames }) => tagNames));
    for (const path of new Set(tags.map((tag) => dotted(mainPath(tag))))) {
      const own = tags.filter((tag) => dotted(mainPath(tag)) === path);
      const names = [...new Set(own.flatMap(({ tagNames }) => tagNames ?? []))];
      if (own.length === models.length) this.require(under(prefix, path), anyName(names));
    }
  }

  /** Keeps up the timestamps of an object that is being changed, unless the changes say what they are. */
  stamp(model: Model, prefix: string, now: Date): void {
    for (const {
      timestamp,
      paths: [keys = []],
    } of keyedFields(model)) {
      const path = timestamp && under(prefix, dotted(keys));
      // A nested object can be made by any update, and `$min` sets a key that is absent.
      if (path && !this.touches(path))
        this.add(
          timestamp === 'updated' ? '$set' : prefix === '' ? '$setOnInsert' : '$min',
          path,
          new Date(now),
        );
    }
  }

  /** With nothing to do, the update is `{ $set: {} }`: drivers refuse one with no operator, and `{}` could replace the document. */
  finish(filter: Dictionary): { readonly filter: Dictionary; readonly update: Dictionary } {
    const groups = UPDATE_OPERATORS.map(
      (operator) =>
        [
          operator,
          [...this.operands].flatMap(([path, [used, operand]]) =>
            used === operator ? [[path, operand] as const] : [],
          ),
        ] as const,
    );
    const used = groups.filter(
      ([operator, entries]) => entries.length > 0 || (operator === '$set' && this.size === 0),
    );
    return {
      filter: withGuards(filter, this.guards),
      update: Object.fromEntries(used.map(([operator, entries]) => [operator, Object.fromEntries(entries)])),
    };
  }
}

function parentsOf(path: string): string[] {
  return Array.from(path.matchAll(/\./g), ({ index }) => path.slice(0, index));
}
