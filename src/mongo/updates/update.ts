import {
  allPaths,
  coreOf,
  DefinitionError,
  getPath,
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
  type TypeNode,
} from '../../core/internal.js';
import { isDefault, keyedFields, mayBeStoredNull, within } from '../paths/layout.js';
import { allowsStep, dotted } from '../paths/property-paths.js';
import type { Changes } from './changes.js';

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

/** One object of the document that is being written. */
interface Written {
  readonly instance: object;
  readonly document: Dictionary;
  /** What was read at its path, if that is known. */
  readonly stored: unknown;
  readonly prefix: readonly string[];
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
  model(model: Model, document: Dictionary, stored: unknown, prefix: readonly string[]): void {
    const { changes, encoder } = this;
    const instance = writtenFrom.get(document) ?? {};
    for (const field of model.fields) this.field(field, model, { instance, document, stored, prefix }, false);
    for (const [key, value] of Object.entries(document)) {
      const isCollected = !model.keys.has(key) && (prefix.length > 0 || key !== '_id');
      if (isCollected && allowsStep(key, encoder, [...prefix, key])) changes.set([...prefix, key], value);
    }
  }

  private field(field: Field, owner: Model, object: Written, isInKept: boolean): void {
    const { changes, encoder, keepsGuarded } = this;
    const { instance, document, stored, prefix } = object;
    const [path] = field.paths;
    if (!field.isWritten || (prefix.length === 0 && path?.[0] === '_id')) return;
    const keeps = isInKept || (keepsGuarded && isKept(field));
    if (path === undefined) {
      const parts = peek(instance, field.property);
      const inner = { ...object, instance: isObject(parts) ? parts : {} };
      if (!keeps && this.leavesSpread(field, owner, instance, parts)) this.insertOnly(field, object);
      else
        for (const part of field.spread?.fields ?? []) this.field(part, field.spread as Model, inner, keeps);
      return;
    }
    const keys = [...prefix, ...path];
    const value = getPath(document, path);
    const isLeftOut = (): boolean =>
      isUnsent(instance, field.property, () => isDefault(value, field, owner, encoder));
    if (field.timestamp === 'updated') return;
    if (field.timestamp) {
      changes.add(prefix.length === 0 ? '$setOnInsert' : '$min', dotted(keys), value);
    } else if (keeps || (keepsGuarded && field.isUnseen && (value === undefined || isLeftOut()))) {
      if (value !== undefined) changes.add('$setOnInsert', dotted(keys), value);
    } else if (value === undefined) {
      for (const each of allPaths(field)) changes.unset([...prefix, ...each]);
    } else {
      this.value(field, value, getPath(stored, path), keys);
    }
  }

  /** Whether a flattened or combined field is one that the client cannot see, and is known not to have sent. */
  private leavesSpread(field: Field, owner: Model, instance: object, value: unknown): boolean {
    const { encoder } = this;
    const encode = (): unknown => field.node.encode(value, encoder);
    const isAtDefault = (): boolean =>
      value === undefined || isDefault(encoder.attempt(encode), field, owner, encoder);
    return (
      this.keepsGuarded &&
      originOf(instance).sent?.has(field.property) === true &&
      isUnsent(instance, field.property, isAtDefault)
    );
  }

  private insertOnly({ spread }: Field, { document, prefix }: Written): void {
    for (const path of spread ? keyedFields(spread).map(mainPath) : []) {
      const value = getPath(document, path);
      if (value !== undefined) this.changes.add('$setOnInsert', dotted([...prefix, ...path]), value);
    }
  }

  private value(field: Field, value: unknown, stored: unknown, keys: readonly string[]): void {
    const { changes, encoder } = this;
    const nested = modelOf(field.node);
    const guarded = this.keepsGuarded && value !== null ? guardedWithin(field.node) : undefined;
    // A dotted path cannot be set through a stored null, nor make an empty object.
    const mayBeNull =
      mayBeStoredNull(field, encoder.settings) && (field.node.takesNull === true || !isObject(stored));
    if (nested && isObject(value) && (guarded || (!mayBeNull && Object.keys(value).length > 0))) {
      this.model(nested, value, stored, keys);
    } else if (guarded) {
      throw new DefinitionError(
        `${field.property} is written whole, so guarded: 'keep' cannot keep the ${guarded.property} inside it. Read the document, change it, and use diff.`,
      );
    } else {
      changes.set(keys, value);
    }
  }
}
