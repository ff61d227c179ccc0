import { splitterFor } from '../types/collections/commas.js';
import type { TypeNode } from '../types/node.js';
import { cached } from '../values/cache.js';
import type { Splitter } from '../walk/decoder.js';
import { CONTROLS, type Control, type ListSpec, type Operator } from './list-types.js';
import {
  choicesOf,
  isHiddenIn,
  isShown,
  isSingle,
  listedPath,
  type Choice,
  type ListedPath,
  type Named,
} from './listed-paths.js';
import { operandsOf } from './operands.js';

/** The key of each control, under the naming in force. */
export type ControlKeys = Readonly<Record<Control, string>>;

/** One way to filter by one path. */
export interface FilterKey {
  readonly listed: ListedPath;
  /** None for the name alone, which means `eq` for one value and `in` for several. */
  readonly operator: Operator | undefined;
  readonly operand: TypeNode;
  readonly split: Splitter | undefined;
}

/** All that a query can say in one set of views, by API names. */
export interface Vocabulary {
  /** Such as `status`, `total[gte]` and `limit`. */
  readonly keys: ReadonlyMap<string, FilterKey | Control>;
  /** The operators of each name. */
  readonly operators: ReadonlyMap<string, readonly Operator[]>;
  /** The property path of each name. */
  readonly sort: ReadonlyMap<string, string>;
  /** The properties of each name. Subtypes may use one name for several. */
  readonly fields: ReadonlyMap<string, readonly string[]>;
}

/** The name that a client writes. */
export const nameOf = ({ keys }: Named): string => keys.join('.');

function sortFault({ nodes, isRepeated }: ListedPath): string | undefined {
  if (isRepeated) return 'it is in a list, so an object has no one value of it';
  return nodes.every(isSingle) ? undefined : 'it is not a single value';
}

/** The listed paths of one query class in one representation. */
export class Listing {
  readonly sort: readonly ListedPath[];
  /** Every view that makes a difference. */
  readonly views: readonly string[];
  private readonly filter: readonly (readonly [ListedPath, ReadonlyMap<Operator, TypeNode>])[];
  private readonly choices: readonly Choice[];
  private readonly vocabularies: Map<string, Vocabulary> = new Map();

  constructor(
    readonly spec: ListSpec,
    readonly controls: ControlKeys,
    root: TypeNode,
    fault: (message: string) => void,
  ) {
    const follow = (use: 'filter' | 'sort'): ListedPath[] => {
      const names = new Map<string, string>();
      return spec[use].flatMap((path) => {
        const listed = listedPath(root, path);
        const twin = typeof listed === 'string' ? path : cached(names, nameOf(listed), () => path);
        const reason =
          typeof listed === 'string'
            ? listed
            : twin !== path
              ? `it has the same key as "${twin}"`
              : use === 'sort'
                ? sortFault(listed)
                : undefined;
        if (reason === undefined) return [listed as ListedPath];
        fault(
          `cannot ${use} by "${path}": ${reason}${reason.endsWith('?') ? '' : '. Take it off the list.'}`,
        );
        return [];
      });
    };
    const filtered = follow('filter');
    this.filter = filtered.map((listed) => [listed, operandsOf(listed.nodes)]);
    this.sort = follow('sort');
    this.choices = choicesOf(root);
    this.views = [
      ...new Set([...filtered, ...this.sort, ...this.choices].flatMap(({ views }) => views.flat())),
    ];
  }

  /** What can be said when these views are shown. Nothing else is in it, so no issue can tell of anything else. */
  vocabularyIn(views: readonly string[]): Vocabulary {
    const shown = this.views.filter((view) => views.includes(view));
    return cached(this.vocabularies, shown.length === 0 ? '' : JSON.stringify(shown), () =>
      this.gather(shown),
    );
  }

  /** The listed paths that an answer of this type would hide. */
  hiddenIn(answer: TypeNode): string[] {
    const all = [...this.filter.map(([listed]) => listed), ...this.sort];
    return [...new Set(all.filter((each) => isHiddenIn(answer, each)).map(({ path }) => path))];
  }

  private gather(shown: readonly string[]): Vocabulary {
    const keys = new Map<string, FilterKey | Control>();
    const operators = new Map<string, Operator[]>();
    const controlKeys = Object.values(this.controls);
    for (const [listed, operands] of this.filter.filter(([each]) => isShown(each, shown))) {
      const name = nameOf(listed);
      const add = (key: string, operator: Operator | undefined, operand: TypeNode | undefined): void => {
        if (operand) keys.set(key, { listed, operator, operand, split: splitterFor(operand) });
      };
      if (!controlKeys.includes(name)) add(name, undefined, operands.get('eq'));
      for (const [operator, operand] of operands) add(`${name}[${operator}]`, operator, operand);
      operators.set(name, [...operands.keys()]);
    }
    for (const control of CONTROLS) keys.set(this.controls[control], control);
    const sort = new Map(
      this.sort.filter((each) => isShown(each, shown)).map((each) => [nameOf(each), each.path]),
    );
    const fields = new Map<string, string[]>();
    for (const choice of this.choices.filter((each) => isShown(each, shown))) {
      const properties = cached(fields, nameOf(choice), () => []);
      if (!properties.includes(choice.property)) properties.push(choice.property);
    }
    return { keys, operators, sort, fields };
  }
}
