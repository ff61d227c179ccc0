import {
  allPaths,
  coreOf,
  DefinitionError,
  getPath,
  isLocked,
  isObject,
  isUnsent,
  mainPath,
  modelOf,
  originOf,
  ownersOf,
  peek,
  writtenFrom,
  type Dictionary,
  type Encoder,
  type Field,
  type Model,
  type Permit,
  type TypeNode,
} from '../../core/internal.js';
import { isDefault, keyedFields, mayBeStoredNull, within } from '../paths/layout.js';
import { allowsStep, dotted } from '../paths/property-paths.js';
import type { Changes } from './changes.js';
import { endangersLocked, leavesLocked, permitFor, wholeWriteError } from './locks.js';
import { isFormer, keysRead } from './stored-fields.js';

/** The model that writes the top level of this instance's document. */
export function documentModel(node: TypeNode, instance: unknown): Model {
  const cases = coreOf(node).asCase ? (coreOf(node).children?.() ?? []) : [];
  const [owner] = modelOf(node) ? [] : ownersOf(instance, cases);
  const model = owner ? documentModel(owner, instance) : modelOf(node);
  if (model) return model;
  throw new DefinitionError(
    `${node.name} has no one set of fields to update. Name the class of a case, or use replaceOne with serialize.`,
  );
}

/** A tag is guarded too, but is no value that could be reset. */
const isKept = (field: Field): boolean => field.isGuarded && field.tagNames === undefined;

function guardedWithin(node: TypeNode): Field | undefined {
  return within(node)
    .flatMap((each) => modelOf(each)?.fields ?? [])
    .find((field) => isKept(field) && !field.timestamp);
}

/** The fields, at any depth, that an input with this permit lacks because it could not set them. */
export function lockedWithin(node: TypeNode, { view }: Permit): unknown[] {
  const models = within(node).flatMap((each) => modelOf(each) ?? []);
  return models.flatMap((model) => model.fields.filter(({ property }) => isLocked(model, property, view)));
}

/** One object of the document that is being written. */
interface Written {
  readonly instance: object;
  readonly document: Dictionary;
  /** What was read at its path, if that is known. */
  readonly stored: unknown;
  readonly prefix: readonly string[];
  /** What a client could set in it, unless it is the server's own. */
  readonly permit: Permit | undefined;
}

/** Sets each declared field of an encoded document by its own path, so that undeclared stored keys stay. */
export class UpdateWriter {
  /** @param keepsGuarded - Leave alone what a client cannot send, and what it cannot see and did not send. */
  constructor(
    private readonly changes: Changes,
    private readonly encoder: Encoder,
    private readonly keepsGuarded: boolean,
  ) {}

  /** @param stored - What was read at this path, if that is known. */
  model(
    model: Model,
    document: Dictionary,
    stored: unknown,
    prefix: readonly string[],
    permit?: Permit,
  ): void {
    const { changes, encoder } = this;
    const instance = writtenFrom.get(document) ?? {};
    const object = { instance, document, stored, prefix, permit };
    for (const field of model.fields) this.field(field, model, object, false);
    const { rest } = model;
    if (rest && endangersLocked(rest.node, undefined, { permit, property: rest.property }))
      throw wholeWriteError(rest.property);
    for (const [key, value] of Object.entries(document)) {
      const isCollected = !model.keys.has(key) && (prefix.length > 0 || key !== '_id');
      if (isCollected && allowsStep(key, encoder, [...prefix, key])) changes.set([...prefix, key], value);
    }
  }

  private field(field: Field, owner: Model, object: Written, isInKept: boolean): void {
    const { changes, encoder, keepsGuarded } = this;
    const { instance, document, prefix, permit } = object;
    const { property, node } = field;
    const [path] = field.paths;
    if (!field.isWritten || (prefix.length === 0 && path?.[0] === '_id')) return;
    const given = peek(instance, property);
    const value = path ? getPath(document, path) : given;
    const encoded = (): unknown => (path ? value : encoder.attempt(() => node.encode(given, encoder)));
    const isAtDefault = (): boolean => value === undefined || isDefault(encoded(), field, owner, encoder);
    const keeps =
      isInKept ||
      (keepsGuarded && isKept(field)) ||
      leavesLocked(owner, property, object, value, isAtDefault);
    const holdsLock = !keeps && endangersLocked(node, given, { permit, property });
    if (path === undefined) {
      const inner = {
        ...object,
        instance: isObject(given) ? given : {},
        permit: permitFor(given, field.spread, permit),
      };
      // Only a note on the instance can tell that a flattened or combined field was not sent.
      const isNoted = keepsGuarded && originOf(instance).sent?.has(property) === true;
      const isLeft =
        (isNoted && isUnsent(instance, property, isAtDefault)) || (holdsLock && value === undefined);
      if (!keeps && isLeft) this.insertOnly(field, object);
      else
        for (const part of field.spread?.fields ?? []) this.field(part, field.spread as Model, inner, keeps);
      return;
    }
    const keys = [...prefix, ...path];
    if (field.timestamp === 'updated') return;
    if (field.timestamp) {
      changes.add(prefix.length === 0 ? '$setOnInsert' : '$min', dotted(keys), value);
    } else if (
      keeps ||
      (keepsGuarded && field.isUnseen && (value === undefined || isUnsent(instance, property, isAtDefault)))
    ) {
      if (value !== undefined) changes.add('$setOnInsert', dotted(keys), value);
    } else if (holdsLock) {
      this.holder(field, value, object);
    } else if (value === undefined) {
      for (const each of allPaths(field)) changes.unset([...prefix, ...each]);
    } else {
      this.value(field, value, object);
    }
  }

  /** A client's value with a locked field inside. The client may go into it, but not replace or remove it. */
  private holder(field: Field, value: unknown, object: Written): void {
    const keys = [...object.prefix, ...mainPath(field)];
    const nested = modelOf(field.node);
    if (value === undefined) return;
    if (nested === undefined) throw wholeWriteError(field.property);
    if (isObject(value)) this.nested(nested, field, value, object);
    else if (value === null) {
      this.changes.set(keys, null);
      this.changes.assume({ kind: 'value', path: dotted(keys), stored: null });
    }
  }

  private nested(
    model: Model,
    field: Field,
    value: Dictionary,
    { instance, stored, prefix, permit }: Written,
  ): void {
    const path = mainPath(field);
    const own = permitFor(peek(instance, field.property), model, permit);
    this.model(model, value, getPath(stored, path), [...prefix, ...path], own);
  }

  private insertOnly({ spread }: Field, { document, prefix }: Written): void {
    for (const path of spread ? keyedFields(spread).map(mainPath) : []) {
      const value = getPath(document, path);
      if (value !== undefined) this.changes.add('$setOnInsert', dotted([...prefix, ...path]), value);
    }
  }

  private value(field: Field, value: unknown, object: Written): void {
    const { changes, encoder } = this;
    const stored = getPath(object.stored, mainPath(field));
    const nested = modelOf(field.node);
    const guarded = this.keepsGuarded && value !== null ? guardedWithin(field.node) : undefined;
    // A dotted path cannot be set through a stored null, nor make an empty object.
    const mayBeNull =
      mayBeStoredNull(field, encoder.settings) && (field.node.takesNull === true || !isObject(stored));
    // Nor can it go into a value of a former type, or leave the entries of `@Rest` behind under an old key.
    const isOutdated =
      isFormer(field, stored, encoder.settings) ||
      (nested?.rest !== undefined &&
        (keysRead(field, object.stored, encoder.settings) ?? field.paths[0]) !== field.paths[0]);
    if (
      nested &&
      isObject(value) &&
      (guarded || (!mayBeNull && !isOutdated && Object.keys(value).length > 0))
    ) {
      this.nested(nested, field, value, object);
    } else if (guarded) {
      throw new DefinitionError(
        `${field.property} is written whole, so guarded: 'keep' cannot keep the ${guarded.property} inside it. Read the document, change it, and use diff.`,
      );
    } else {
      changes.set([...object.prefix, ...mainPath(field)], value);
    }
  }
}
