import { doc, isDoc, type Doc, type Value } from './bson.js';
import { compare, identityOf } from './compare.js';
import { fail, refuse } from './errors.js';
import { compileFilter, hasOperators, isRegex, type Filter } from './filter.js';
import { Options } from './options.js';
import { keysOf, plainSteps } from './paths.js';
import { directionOf } from './sort.js';

const OPTIONS = [
  'key',
  'name',
  'unique',
  'sparse',
  'partialFilterExpression',
  'expireAfterSeconds',
  'background',
];
const PARTIAL_OPERATORS = ['$eq', '$gt', '$gte', '$lt', '$lte', '$type', '$in'];

function suitsPartialIndex(filter: Value): boolean {
  return (
    isDoc(filter) &&
    [...filter].every(([key, operand]) => {
      if (key.startsWith('$')) return key !== '$nor' && [operand].flat().every(suitsPartialIndex);
      if (!isDoc(operand) || !hasOperators(operand)) return !isRegex(operand);
      return [...operand].every(([name, each]) =>
        name === '$exists' ? each === true || each === 1 : PARTIAL_OPERATORS.includes(name),
      );
    })
  );
}

/** An index only constrains and is listed. No query uses it, and nothing expires. */
export class Index {
  readonly name: string;
  readonly key: Doc;
  readonly isUnique: boolean;
  readonly textPaths: string[];
  /** What `listIndexes` shows. */
  readonly description: Doc;
  /** Two indexes of one collection cannot share this. All text indexes do. */
  readonly signature: string;
  /** From the identity of each key of a unique index to that of the `_id` that holds it. */
  readonly owners: Map<string, string> = new Map();
  private readonly isSparse: boolean;
  private readonly covers: Filter;

  constructor(fields: Doc) {
    const options = new Options(fields, 'an index', OPTIONS);
    const partial = options.document('partialFilterExpression');
    this.name = options.text('name');
    this.key = options.document('key');
    this.isUnique = options.flag('unique') || this.name === '_id_';
    this.isSparse = options.flag('sparse');
    this.covers = compileFilter(partial);
    this.textPaths = [...this.key.keys()].filter((path) => this.key.get(path) === 'text').sort(compare);
    if (!this.key.size) fail(67, 'Index keys cannot be empty.');
    if (!suitsPartialIndex(partial)) fail(67, 'Expression not supported in partial index');
    if (this.isSparse && partial.size) fail(67, 'cannot mix "partialFilterExpression" and "sparse" options');
    if (options.count('expireAfterSeconds', 0) > 2 ** 31 - 1) fail(67, 'expireAfterSeconds is out of range');
    if (fields.has('expireAfterSeconds') && this.key.size > 1)
      fail(67, 'TTL indexes are single-field indexes');
    this.description = new Map([...doc({ v: 2, key: this.key, name: this.name }), ...fields]);
    this.signature = this.textPaths.length
      ? 'text'
      : identityOf([this.key, options.flag('unique'), this.isSparse, partial]);
    if (this.textPaths.length) this.describeText();
    else [...this.key].forEach(directionOf);
  }

  keysOf(document: Doc): Value[][] {
    if (this.textPaths.length || !this.covers(document)) return [];
    return keysOf(document, this.key.keys())
      .filter((key) => !this.isSparse || key.some((value) => value !== undefined))
      .map((key) => key.map((value) => value ?? null));
  }

  /** Whether this index exists already. It fails if another one stands in its way. */
  isAmong(indexes: readonly Index[]): boolean {
    const other =
      indexes.find(({ name }) => name === this.name) ??
      indexes.find((each) => each.signature === this.signature);
    if (!other) return false;
    if (other.signature !== this.signature) fail(86, `An existing index has the same name: ${this.name}`);
    const differs = (field: string): boolean =>
      compare(this.description.get(field) ?? null, other.description.get(field) ?? null) !== 0;
    if (other.name !== '_id_' && ['name', 'expireAfterSeconds', 'weights'].some(differs))
      fail(85, `An equivalent index already exists with a different name or options: ${other.name}`);
    return true;
  }

  private describeText(): void {
    this.textPaths.forEach(plainSteps);
    if (
      this.textPaths.length < this.key.size ||
      this.isUnique ||
      this.description.has('partialFilterExpression')
    )
      refuse('a text index that is unique, is partial or has other keys');
    this.description
      .set('key', doc({ _fts: 'text', _ftsx: 1 }))
      .set('weights', new Map(this.textPaths.map((path) => [path, 1])))
      .set('default_language', 'english')
      .set('language_override', 'language')
      .set('textIndexVersion', 3);
  }
}
