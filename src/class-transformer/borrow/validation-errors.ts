import {
  getKey,
  isList,
  isObject,
  isRawNumber,
  link,
  modelOf,
  orUndefined,
  recordsOf,
  type ArgumentRead,
  type Class,
  type Dictionary,
  type Field,
  type Issue,
  type Path,
  type TypeNode,
} from '../../core/internal.js';
import { borrowedRecordsOf } from './borrowed-records.js';
import { failuresIn } from './borrowed-rules.js';
import { converterOf } from './conversions.js';
import { shapeOfField } from './field-shapes.js';
import { usesOfField } from './old-decorators.js';
import { oldPipeOf } from './old-pipe.js';
import { templateOf, wordsFor } from './old-words.js';
import { notListed, UNKNOWN_VALUE, Validation, WHITELIST, type Failure } from './run-validators.js';
import { awaits, validatorsOf } from '../validator-storage.js';

/** What class-validator's `ValidationError` holds. */
export interface OldValidationError {
  property: string;
  /** Absent for a write-only field, and under `quoteValues: false`. */
  value?: unknown;
  constraints?: Record<string, string>;
  children?: OldValidationError[];
  contexts?: Record<string, unknown>;
}

/** The innermost field on the way to an issue. */
interface Site {
  readonly type: Class;
  readonly field: Field;
  readonly owner: unknown;
  readonly value: unknown;
  /** The path to the field, by properties. */
  readonly path: Path;
}

/** Where an issue is, in the old packages' terms. */
interface Location {
  readonly path: Path;
  /** For each step, its place among its siblings. */
  readonly ranks: number[];
  readonly value: unknown;
  readonly site: Site | undefined;
}

function locate(steps: Path, read: ArgumentRead | undefined): Location {
  let node: TypeNode | undefined = read?.node;
  let value = read?.value;
  let site: Site | undefined;
  const [path, ranks]: [(string | number)[], number[]] = [[], []];
  for (const step of steps.slice(read?.depth)) {
    const model = node && modelOf(node);
    const field = model?.fields.find(({ paths }) =>
      paths.some((each) => each.length === 1 && each[0] === step),
    );
    const owner = value;
    value = isList(owner) ? owner[Number(step)] : isObject(owner) ? getKey(owner, String(step)) : undefined;
    if (isRawNumber(value)) value = Number(value.text);
    path.push(field?.property ?? step);
    if (field && model?.type) site = { type: model.type, field, owner, value, path: [...path] };
    // class-validator has a class's own properties before those that it inherits.
    const order = model?.type ? recordsOf(model.type).flatMap(({ fields }) => [...fields.keys()]) : [];
    ranks.push(typeof step === 'number' ? step : order.indexOf(field?.property ?? ''));
    node = field ? field.node : model ? undefined : node?.members?.(String(step))[0]?.node;
  }
  return { path, ranks, value, site };
}

/** All that the field's old decorators say of its value. We stop at a wrong type, where class-validator goes on. */
function oldFailuresAt({ type, field, owner, value, path }: Site, read: ArgumentRead): Failure[] {
  const { property } = field;
  const record = borrowedRecordsOf(type).get(property);
  if (record === undefined) return [];
  const shape = shapeOfField(property, record);
  const uses = usesOfField(property, record, shape).filter(
    (use) => use.name !== 'check' && !validatorsOf(use).some((validator) => awaits(use, validator)),
  );
  const validation = new Validation({
    ...oldPipeOf(read)?.validatorOptions,
    whitelist: false,
    forbidUnknownValues: false,
  });
  const isImplicit = oldPipeOf(read)?.transformOptions?.enableImplicitConversion === true;
  const converted = converterOf(record, shape, read.isForm || isImplicit || record.coerce === true)(value);
  // A rule of the app's may throw on a value of the wrong type.
  orUndefined(() => {
    validation.property(Object(owner) as object, converted, uses, path);
  });
  return validation.failures;
}

function translated(issue: Issue, { path, value }: Location): Failure {
  const { code, message } = issue;
  if (code === 'unknown_key' || code === 'read_only') return notListed(path, value);
  const each = typeof path.at(-1) === 'number' && path.length > 1;
  const owner = each ? path.slice(0, -1) : path;
  const property = String(owner.at(-1));
  if (path.length === 0 && code === 'invalid_type')
    return { path, rule: 'unknownValue', message: UNKNOWN_VALUE, property: '', value: undefined };
  const { rule } = issue.params as Dictionary;
  const words = wordsFor(issue) ?? [typeof rule === 'string' ? rule : code, message];
  const text = path.length === 0 ? message : templateOf(words, each).replace('$property', () => property);
  return { path: owner, rule: words[0], message: text, property, value };
}

function failuresOf(issue: Issue, at: Location, read: ArgumentRead | undefined): Failure[] {
  const isHere = ({ path }: Failure): boolean =>
    path.length === issue.path.length && path.every((step, index) => step === issue.path[index]);
  const isBorrowed = issue.code === 'custom' || issue.code === 'unknown_key';
  const borrowed = read && isBorrowed ? (failuresIn.get(read) ?? []).filter(isHere) : [];
  if (borrowed.length > 0) return borrowed.map((failure) => ({ ...failure, path: at.path }));
  const own = translated(issue, at);
  const { site } = at;
  const isOfField = site && at.path.slice(site.path.length).every((step) => typeof step === 'number');
  if (!read || !isOfField || own.rule === WHITELIST) return [own];
  const old = oldFailuresAt(site, read);
  // A check of ours, and an async one, is not run again.
  const isCovered =
    issue.code !== 'custom' || own.rule === 'custom' || old.some(({ rule }) => rule === own.rule);
  return old.length > 0 && isCovered ? old : [...old, own];
}

function compare(first: readonly number[], second: readonly number[]): number {
  const index = first.findIndex((rank, at) => rank !== second[at]);
  return index < 0 ? 0 : (first[index] as number) - (second[index] ?? -Infinity);
}

/**
 * class-validator's `ValidationError`s for our issues, under its names and in its words, for an old `exceptionFactory`.
 * For the issues of a request, each field has every constraint that it would have failed.
 *
 * @example
 * StrictJsonModule.forRoot({ exceptionFactory: (issues) => new MyException(validationErrorsOf(issues)) });
 */
export function validationErrorsOf(issues: readonly Issue[]): OldValidationError[] {
  const read = link.reads.get(issues);
  const located = issues.map((issue) => ({ issue, at: locate(issue.path, read) }));
  // Keys that do not belong come first.
  for (const { issue, at } of located)
    if (issue.code === 'unknown_key' || issue.code === 'read_only') at.ranks.splice(-1, 1, -1);
  const errors: OldValidationError[] = [];
  for (const { issue, at } of located.sort((a, b) => compare(a.at.ranks, b.at.ranks)))
    for (const { path, rule, message, value, context } of failuresOf(issue, at, read)) {
      let [error, siblings]: [OldValidationError | undefined, OldValidationError[]] = [undefined, errors];
      for (const property of path.length > 0 ? path.map(String) : ['']) {
        error = siblings.find((each) => each.property === property);
        if (error === undefined) siblings.push((error = { property, children: [] }));
        siblings = error.children ??= [];
      }
      if (error === undefined) continue;
      (error.constraints ??= {})[rule] = message;
      // class-validator gives an unknown key no list of children.
      if (rule === WHITELIST && error.children?.length === 0) delete error.children;
      if (context) (error.contexts ??= {})[rule] = context;
      const isScalar = Object(value) !== value || (isList(value) && !value.some(isObject));
      // An object may hold a write-only value.
      if (!issue.params.redacted && isScalar) error.value = value;
    }
  return errors;
}
