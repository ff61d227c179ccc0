import type { Path } from '../issues/issue.js';
import { splitAtCommas } from '../types/collections/commas.js';
import type { TypeNode } from '../types/node.js';
import { notAllowed } from '../types/scalars/enum.js';
import { setKey } from '../values/keys.js';
import { isList, isPlainObject, type Dictionary } from '../values/shapes.js';
import { isBlank, type Decoder } from '../walk/decoder.js';
import { FAIL } from '../walk/fail.js';
import { stepsOf } from '../walk/nest-form.js';
import { QUERY_LIMITS, type AnyQuery, type Control } from './list-types.js';
import { flagNode } from './operands.js';
import type { FilterKey, Listing, Vocabulary } from './vocabulary.js';

/** No key is followed further. */
const MOST_STEPS = 16;
/** The `[]` or `[0]` by which some clients mark the items of a list. */
const ITEM_MARK = /\[\d*\]$/;
const CURSOR = /^[\w-]+$/;

const isEmptyList = (value: unknown): boolean => isList(value) && value.length === 0;

/** Whether a control that has this value counts as not sent. */
const isUnset = (control: Control, value: unknown): boolean =>
  value === null || isBlank(value) || (control === 'sort' && isEmptyList(value));

/** Reads the filters and the controls of one query. */
export class QueryReader {
  private readonly vocabulary: Vocabulary;
  private readonly sent: Map<FilterKey | Control, unknown[]> = new Map();
  private passed: boolean = true;

  /**
   * @param others - The keys that the query's class adds.
   * @param refusesUnknown - Whether a key that starts with no known name is an issue.
   */
  constructor(
    private readonly listing: Listing,
    private readonly integer: TypeNode,
    private readonly others: readonly string[],
    private readonly refusesUnknown: boolean,
    private readonly decoder: Decoder,
  ) {
    this.vocabulary = listing.vocabularyIn(decoder.settings.view);
  }

  /** Takes one key, with all that a parser has nested under it. An empty list or object is a value, and so is refused. */
  take(key: string, value: unknown, depth: number = 0): void {
    const isNested =
      typeof value !== 'string' && depth < MOST_STEPS && (isList(value) || isPlainObject(value));
    const parts = isNested ? Object.entries(value) : [];
    for (const [step, part] of parts) this.take(isList(value) ? key : `${key}[${step}]`, part, depth + 1);
    if (parts.length > 0 || value === undefined) return;
    const use = this.vocabulary.keys.get(key) ?? this.respelt(key);
    if (use === FAIL) this.passed = false;
    else if (use !== undefined && !this.sent.get(use)?.push(value)) this.sent.set(use, [value]);
  }

  /** What was sent, or undefined after reporting why it cannot be asked. */
  finish(): Partial<AnyQuery> | undefined {
    const { decoder, sent, listing } = this;
    const filter: Record<string, Dictionary> = {};
    const query: Dictionary = { filter };
    for (const [use, values] of sent) {
      const given = typeof use === 'string' ? values.filter((value) => !isUnset(use, value)) : values;
      if (given.length === 0) continue;
      const depth = decoder.path.length;
      if (typeof use === 'string') decoder.path.push(listing.controls[use]);
      else decoder.path.push(...use.listed.keys, ...(use.operator ? [use.operator] : []));
      const result =
        typeof use === 'string'
          ? (query[use] = this.control(use, given))
          : this.condition(use, given, filter);
      decoder.path.length = depth;
      if (result === FAIL) this.passed = false;
    }
    if (query.after !== undefined && typeof query.offset === 'number' && query.offset > 0) {
      const { after, offset } = listing.controls;
      decoder.reportAt([offset], 'custom', { conflictsWith: after }, `cannot be given with ${after}`);
      return undefined;
    }
    return this.passed ? query : undefined;
  }

  /** The use of a key that is not in its usual spelling, as `customer[city]` and `status[]` are not. Reports one that has none. */
  private respelt(key: string): FilterKey | Control | typeof FAIL | undefined {
    const { keys, operators } = this.vocabulary;
    const unmarked = key.replace(ITEM_MARK, '');
    const steps = stepsOf(unmarked, MOST_STEPS);
    const use =
      keys.get(stepsOf(key, MOST_STEPS).join('.')) ??
      keys.get(unmarked) ??
      keys.get(steps.join('.')) ??
      keys.get(`${steps.slice(0, -1).join('.')}[${steps.at(-1) ?? ''}]`);
    if (use !== undefined) return use;
    for (let length = steps.length; length > 0; length--) {
      const name = steps.slice(0, length).join('.');
      if (operators.has(name)) return this.unknownUnder(steps, length);
      if (keys.has(name)) return this.decoder.unknownKey(steps.slice(0, length + 1), '', []);
    }
    if (!this.refusesUnknown) return undefined;
    const names = new Set([...operators.keys(), ...Object.values(this.listing.controls), ...this.others]);
    const named: Path = this.withoutOperator(steps);
    return this.decoder.unknownKey(named, named.join('.'), [...names]);
  }

  private withoutOperator(steps: readonly string[]): readonly string[] {
    const all = [...this.vocabulary.operators.values()].flat();
    return steps.length > 1 && all.some((each) => each === steps.at(-1)) ? steps.slice(0, -1) : steps;
  }

  /** Reports a key that starts with a listed name of `length` steps, and goes on with no operator or path of it. */
  private unknownUnder(steps: readonly string[], length: number): typeof FAIL {
    const { operators } = this.vocabulary;
    const name = steps.slice(0, length).join('.');
    const own = operators.get(name) ?? [];
    const below = [...operators.keys()].filter((each) => each.startsWith(`${name}.`));
    const allowed = [...own, ...below.map((each) => each.slice(name.length + 1))];
    if (steps.length === length) {
      const keys = [...own.map((operator) => `${name}[${operator}]`), ...below].join(' or ');
      return this.decoder.reportAt(
        steps,
        'unknown_key',
        { allowed },
        `cannot be compared whole; use ${keys}`,
      );
    }
    const rest = below.length > 0 ? this.withoutOperator(steps.slice(length)).join('.') : steps[length];
    return this.decoder.unknownKey(steps.slice(0, length + 2), rest ?? '', allowed);
  }

  private condition(use: FilterKey, given: unknown[], filter: Record<string, Dictionary>): unknown {
    const { decoder } = this;
    const { listed, operand, split } = use;
    const isPlural = use.operator === 'in' || use.operator === 'nin';
    if ((isPlural || use.operator === undefined) && given.some(isEmptyList)) return this.tooFew();
    const values =
      split && (isPlural || use.operator === undefined)
        ? given.flatMap((each) => (typeof each === 'string' ? split(each, given.length > 1) : [each]))
        : given;
    const operator = use.operator ?? (values.length > 1 ? 'in' : 'eq');
    if (!Object.hasOwn(filter, listed.path)) setKey(filter, listed.path, {});
    const condition = filter[listed.path] as Dictionary;
    if (operator in condition) return decoder.report('duplicate_key', {});
    if (operator !== 'in' && operator !== 'nin')
      return (condition[operator] = this.only(values, (value) => operand.decode(value, decoder)));
    if (values.length > QUERY_LIMITS.values) return this.tooMany(values, QUERY_LIMITS.values);
    const read = values.map((value, index) => decoder.at(index, operand, value));
    return (condition[operator] = read.includes(FAIL) ? FAIL : read);
  }

  private control(control: Control, values: unknown[]): unknown {
    if (control === 'sort') return this.sort(values);
    if (control === 'fields') return this.fields(values);
    return this.only(values, (value) => {
      if (control === 'limit') return this.count(value, 1, this.listing.spec.maxLimit);
      if (control === 'offset') return this.count(value, 0, QUERY_LIMITS.offset);
      return control === 'after' ? this.cursor(value) : this.total(value);
    });
  }

  private only(values: unknown[], read: (value: unknown) => unknown): unknown {
    return values.length > 1 ? this.decoder.report('duplicate_key', {}) : read(values[0]);
  }

  private tooFew(): unknown {
    return this.decoder.report('too_small', { minimum: 1, unit: 'items', length: 0 });
  }

  private tooMany({ length }: unknown[], maximum: number): unknown {
    return this.decoder.report('too_big', { maximum, unit: 'items', length });
  }

  private count(value: unknown, minimum: number, maximum: number): unknown {
    const { decoder } = this;
    const count = this.integer.decode(value, decoder);
    if (typeof count !== 'number') return FAIL;
    if (count < minimum) return decoder.report('too_small', decoder.echo(count, { minimum }));
    return count > maximum ? decoder.report('too_big', decoder.echo(count, { maximum })) : Math.abs(count);
  }

  private cursor(value: unknown): unknown {
    const { decoder } = this;
    if (typeof value !== 'string') return decoder.wrongType('string', value);
    const { length } = value;
    if (length > QUERY_LIMITS.cursor)
      return decoder.report('too_big', { maximum: QUERY_LIMITS.cursor, unit: 'characters', length });
    return CURSOR.test(value)
      ? value
      : decoder.report('invalid_format', { format: 'cursor' }, 'must be a cursor from an earlier page');
  }

  private total(value: unknown): unknown {
    const { decoder } = this;
    const key = this.listing.controls.total;
    if (!this.vocabulary.operators.has(key) || decoder.fits(flagNode, value))
      return flagNode.decode(value, decoder);
    const params = decoder.echo(value, { allowed: [true, false] });
    return decoder.report(
      'invalid_value',
      params,
      `must be true or false; to filter by it, write ${key}[eq]`,
    );
  }

  /** The names between the commas, or undefined after reporting that they are too many, or no text. */
  private names(values: unknown[], maximum: number): string[] | undefined {
    const other = values.find((value) => typeof value !== 'string');
    const names = other === undefined ? (values as string[]).flatMap(splitAtCommas) : [];
    if (other !== undefined) this.decoder.wrongType('string', other);
    else if (names.length > maximum) this.tooMany(names, maximum);
    else return names.map((name) => name.trim());
    return undefined;
  }

  private sort(values: unknown[]): unknown {
    const { decoder, vocabulary } = this;
    const sort: Dictionary = {};
    const results = this.names(values, QUERY_LIMITS.sortKeys)?.map((text, index, all) => {
      const name = vocabulary.sort.has(text) ? text : text.replace(/^[+-]/, '');
      const path = vocabulary.sort.get(name);
      if (vocabulary.sort.size === 0) return decoder.report('custom', {}, 'is not possible in this list');
      if (path === undefined) return notAllowed(name, [...vocabulary.sort.keys()], decoder);
      if (Object.hasOwn(sort, path)) {
        const firstIndex = all.findIndex((each) => each.replace(/^[+-]/, '') === name);
        return decoder.reportAt([index], 'not_unique', { firstIndex });
      }
      setKey(sort, path, text === `-${name}` ? 'desc' : 'asc');
      return path;
    });
    return results === undefined || results.includes(FAIL) ? FAIL : sort;
  }

  private fields(values: unknown[]): unknown {
    if (values.some(isEmptyList)) return this.tooFew();
    const { fields } = this.vocabulary;
    const chosen = this.names(values, Math.max(fields.size, QUERY_LIMITS.values))?.flatMap<unknown>(
      (name) => fields.get(name) ?? notAllowed(name, [...fields.keys()], this.decoder),
    );
    return chosen === undefined || chosen.includes(FAIL) ? FAIL : [...new Set(chosen)];
  }
}
