/** Reading a model that has borrowed fields: their transforms run before any field is read, and their validators after all. */
import type { ClassTransformOptions } from 'class-transformer';
import {
  CROSS_FIELD_RULES,
  emptyInstance,
  FAIL,
  getKey,
  getPath,
  isList,
  isModel,
  isPlainObject,
  isRawNumber,
  link,
  mainPath,
  setKey,
  STOP,
  trySet,
  type Class,
  type CrossFieldRules,
  type Decoder,
  type Dictionary,
  type Field,
  type FieldRecord,
  type Model,
  type Path,
} from '../../core/internal.js';
import { isBorrowedClass } from './borrowed-records.js';
import { asyncRules, holdToLoans, isSeenAsync, report } from './borrowed-rules.js';
import { appliesTo, type Loan } from '../loan.js';
import { oldPipeOf, type OldPipe } from './old-pipe.js';
import { toClass, toPlain, type FieldRun } from './run-transforms.js';
import { notListed } from './run-validators.js';

/** What a model knows of one of its borrowed fields. */
export interface BorrowedField {
  readonly record: FieldRecord;
  readonly loan: Loan;
  readonly holder: Class;
  readonly isAlone: boolean;
  /** False where our own type reads the objects inside the value. */
  readonly takesParts: boolean;
  /** `whitelist` does not let it in. */
  readonly hasNoRule: boolean;
}

/** What became of one object's input before its fields were read. */
interface Prepared {
  /** The input as the platform's parser would have given it. */
  readonly sent: Dictionary;
  /** The properties that end up with no value, whatever their initializers. */
  readonly unset: string[];
  /** Those whose value never came to their validators. */
  readonly failed: string[];
}

const prepared = new WeakMap<Dictionary, Prepared>();

/** `ValidationPipe` drops these, as they would mislead class-transformer. */
const UNSAFE_KEYS = ['__proto__', 'constructor', 'prototype'];

/** A copy of the input for transforms, which may change it. It notes where each object stood. */
function copyOf(value: unknown, decoder: Decoder, paths: Map<unknown, Path>, path: Path): unknown {
  if (isRawNumber(value)) return Number(value.text);
  if (!isList(value) && !isPlainObject(value)) return value;
  decoder.descend();
  const part = (step: string | number, each: unknown): unknown =>
    decoder.within([step], false, () => copyOf(each, decoder, paths, [...path, step]));
  if (isList(value)) return value.map((item, index) => part(index, item));
  const keys = Object.keys(value).filter((key) => !UNSAFE_KEYS.includes(key));
  const copy = Object.fromEntries(keys.map((key) => [key, part(key, value[key])]));
  paths.set(copy, path);
  return copy;
}

/** A copy of the object with another value at a path. The objects on the way are copied too. */
function withValue(object: Dictionary, [key = '', ...rest]: readonly string[], value: unknown): Dictionary {
  const copy = { ...object };
  const inner = getKey(object, key);
  if (rest.length > 0) setKey(copy, key, withValue(isPlainObject(inner) ? inner : {}, rest, value));
  else if (value === undefined) Reflect.deleteProperty(copy, key);
  else setKey(copy, key, value);
  return copy;
}

const pathIn = (input: Dictionary, field: Field): readonly string[] =>
  field.paths.find((path) => getPath(input, path) !== undefined) ?? mainPath(field);

function isTransformed({ loan, isAlone, takesParts }: BorrowedField): boolean {
  const { transforms, type, expose } = loan;
  const hasOwn = transforms.some((mark) => appliesTo('class', mark));
  return isAlone || hasOwn || (takesParts && type !== undefined) || expose?.options?.groups !== undefined;
}

function optionsOf({ settings }: Decoder, pipe: OldPipe | undefined): ClassTransformOptions {
  if (pipe) return pipe.transformOptions ?? {};
  return { groups: [...settings.view], enableImplicitConversion: settings.coerce };
}

function prepare(
  model: Model,
  borrowed: ReadonlyMap<string, BorrowedField>,
  given: Dictionary,
  decoder: Decoder,
): Dictionary {
  // Only a walk from the top knows the argument that is being read.
  if (decoder.isHandedOver) throw STOP;
  const pipe = oldPipeOf(link.reads.get(decoder.settings));
  const paths = new Map<unknown, Path>();
  const sent = copyOf(given, decoder, paths, []) as Dictionary;
  const state: Prepared = { sent, unset: [], failed: [] };
  let input = given;
  for (const field of model.fields) {
    const { property } = field;
    const own = borrowed.get(property);
    if (!own || !field.isRead || field.spread || !isTransformed(own)) continue;
    const path = pathIn(given, field);
    const value = getPath(sent, path);
    if (model.patched && (value ?? null) === null) continue;
    const takeOver: FieldRun['takeOver'] = (part, type) => {
      if (typeof part !== 'object' || part === null || isList(part)) return undefined;
      if (!isPlainObject(part)) return { value: part };
      const node = isModel(type) && !isBorrowedClass(type) ? model.nodeOf?.(type) : undefined;
      if (node === undefined) return undefined;
      const read = decoder.within(paths.get(part) ?? path, field.isSecret, () => node.decode(part, decoder));
      if (read === FAIL) state.failed.push(property);
      return { value: read === FAIL ? part : read };
    };
    const object = getKey(sent, property) === value ? sent : withValue(sent, [property], value);
    const made = toClass(object, property, optionsOf(decoder, pipe), { holder: own.holder, takeOver });
    let result = getKey(made, property);
    const isSet = Object.hasOwn(made, property);
    const { whitelist, forbidNonWhitelisted } = pipe?.validatorOptions ?? {};
    const isUnlisted = whitelist === true && own.hasNoRule;
    if (isUnlisted && forbidNonWhitelisted && result !== undefined) {
      report([notListed(path, result)], field, decoder);
      state.failed.push(property);
    }
    if (isUnlisted) result = undefined;
    if (result === undefined && (isSet || isUnlisted) && !field.makeDefault) state.unset.push(property);
    for (const alias of field.paths)
      if (getPath(input, alias) !== undefined) input = withValue(input, alias, undefined);
    if (result !== undefined) input = withValue(input, path, result);
  }
  input = { ...input };
  prepared.set(input, state);
  return input;
}

/** An object for validators to look at where there is no instance. A field that has failed has the value that was sent. */
function draftOf(model: Model, input: Dictionary, given: ReadonlyMap<Field, unknown>): Dictionary {
  const draft = model.type && !model.creator ? emptyInstance(model.type) : {};
  for (const [field, value] of given)
    trySet(draft, field.property, value === FAIL ? getPath(input, pathIn(input, field)) : value);
  return draft;
}

/** A pipe without `transform` checked the transformed values, and gave its handler the input or a plain copy of them. */
function untransform(
  instance: Dictionary,
  fields: readonly (readonly [Field, BorrowedField])[],
  { sent }: Prepared,
  pipe: OldPipe,
): void {
  const isCopy = Object.keys(pipe.validatorOptions).length > 1;
  const values = fields
    .filter(([{ property }, own]) => own.takesParts && isTransformed(own) && instance[property] !== undefined)
    .map(([field, { holder }]): [string, unknown] => [
      field.property,
      isCopy
        ? toPlain(instance, field.property, pipe.transformOptions ?? {}, holder)
        : getPath(sent, pathIn(sent, field)),
    ]);
  for (const [property, value] of values)
    if (value === undefined) Reflect.deleteProperty(instance, property);
    else trySet(instance, property, value);
}

/**
 * The fields and the rules across them, for a model with borrowed fields.
 *
 * @param dropped - Keys that a borrowed `@Exclude` takes out of the input.
 */
export function rulesFor(
  base: Model,
  borrowed: ReadonlyMap<string, BorrowedField>,
  dropped: readonly string[],
): Pick<Model, 'fields' | 'crossField'> {
  const isAsync = [...borrowed.values()].some(({ loan }) => isSeenAsync(loan));
  const readIn = ({ fields }: Model): (readonly [Field, BorrowedField])[] =>
    fields.flatMap((field) => {
      const own = borrowed.get(field.property);
      return own && field.isRead ? [[field, own] as const] : [];
    });
  const crossField: CrossFieldRules = {
    ...CROSS_FIELD_RULES,
    prepare(model, given, decoder) {
      const input = prepare(model, borrowed, given, decoder);
      for (const key of dropped) Reflect.deleteProperty(input, key);
      return input;
    },
    finish(model, input, given, assignments, passed, decoder) {
      const state = prepared.get(input) as Prepared;
      const isWhole = passed && state.failed.length === 0;
      const instance = CROSS_FIELD_RULES.finish(model, input, given, assignments, isWhole, decoder);
      const self = instance === FAIL ? draftOf(model, input, given) : (instance as Dictionary);
      for (const property of state.unset) Reflect.deleteProperty(self, property);
      const fields = readIn(model);
      const checked = fields.filter(([{ property }]) => !state.failed.includes(property));
      const pathOf = (field: Field): Path => pathIn(input, field);
      if (!holdToLoans(model, self, checked, pathOf, isAsync, decoder) || instance === FAIL) return FAIL;
      const pipe = oldPipeOf(link.reads.get(decoder.settings));
      if (pipe?.isTransformEnabled === false) untransform(self, fields, state, pipe);
      return instance;
    },
    verify(writing, failed, encoder) {
      const { model, instance } = writing;
      const passed = CROSS_FIELD_RULES.verify(writing, failed, encoder);
      const pathOf = (field: Field): Path => (encoder.namesProperties ? [field.property] : mainPath(field));
      return holdToLoans(model, instance, readIn(model), pathOf, isAsync, encoder) && passed;
    },
  };
  const fields = base.fields.map((field) =>
    isAsync && borrowed.has(field.property) ? { ...field, conditions: asyncRules(field) } : field,
  );
  return { fields, crossField };
}
