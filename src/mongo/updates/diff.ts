import {
  allPaths,
  binarySubtypes,
  coreOf,
  type Dictionary,
  Encoder,
  FAIL,
  type Field,
  getPath,
  hasParts,
  isContainer,
  isList,
  isObject,
  isPlainObject,
  mainPath,
  mapValues,
  type Model,
  modelOf,
  originOf,
  shapeOf,
  shapeOfValue,
  storedBytes,
  type TypeNode,
  UNKNOWN,
  valueIfAbsent,
} from '../../core/internal.js';
import { isDefault, itemOf, keyedFields, layoutOf, mayBeStoredNull, reads, within } from '../paths/layout.js';
import { allowsStep, dotted, isAddressable } from '../paths/property-paths.js';
import { isSameCase } from '../paths/shapes.js';
import { decodeFor, isSameStored } from '../paths/stored-values.js';
import type { Changes } from './changes.js';
import { endangersLocked, wholeWriteError } from './locks.js';
import { sourcesOf, type Identities } from './match-items.js';
import { isFormer, keysRead, withMainKeys } from './stored-fields.js';
import { documentModel, UpdateWriter } from './update.js';
import {
  changedKeys,
  differs,
  rewritten,
  versionsAt,
  wasRead,
  withStamps,
  withUndeclared,
  type Versions,
} from './versions.js';

/** Writes what differs between two encoded documents, at the deepest paths that are known to be stored. */
export class Differ {
  constructor(
    private readonly changes: Changes,
    private readonly encoder: Encoder,
    private readonly identities: Identities,
  ) {}

  document(node: TypeNode, before: unknown, after: unknown, versions: Versions): void {
    const isWrapped =
      layoutOf(node, versions.after, this.encoder.settings) === undefined && coreOf(node).wrapsCase === true;
    const [old, model] = isWrapped ? [] : [before, after].map((instance) => documentModel(node, instance));
    if (old && model) {
      // A class that `pickOf` made cannot have changed the fields that it does not have.
      const shape = isObject(after) ? shapeOfValue(after, shapeOf) : undefined;
      const isDeclared = ({ property, isSynthetic }: Field): boolean =>
        isSynthetic === true || (shape?.stored.includes(property) ?? true);
      this.refuseInput(node, versions);
      if (old === model) this.model(model, versions, isDeclared);
      else this.otherCase(old, model, versions);
      this.changes.assume({ kind: 'read', path: '', model: old });
    } else {
      for (const key of changedKeys(versions)) this.value(undefined, versionsAt(versions, [key]));
    }
  }

  /** A client's object in place of the server's lacks the locked fields, which would then count as changed. */
  private refuseInput(node: TypeNode, { keys, before, after }: Versions): void {
    const [old, current] = [before, after].map((each) => isObject(each) && this.identities.get(each));
    if (old && !originOf(old).permit && originOf(current).permit && endangersLocked(node, current))
      throw wholeWriteError(dotted(keys) || node.name);
  }

  /** The document becomes another case, whose defaults and required fields are not those of the old one. */
  private otherCase(old: Model, model: Model, versions: Versions): void {
    const { changes, encoder } = this;
    const own = new Set(model.fields.flatMap(allPaths).map(dotted));
    for (const keys of old.fields.flatMap(allPaths)) if (!own.has(dotted(keys))) changes.unset(keys);
    for (const field of keyedFields(model).filter(({ isOptional }) => !isOptional))
      if (getPath(versions.after, mainPath(field)) === undefined && model.fields.includes(field))
        encoder.reportAt(mainPath(field), 'missing', {});
    for (const field of model.fields)
      this.field(field, model, versions, mainPath(field)[0] !== '_id' && !field.timestamp);
  }

  /** @param isDeclared - Says which fields are compared. */
  private model(model: Model, versions: Versions, isDeclared: (field: Field) => boolean = () => true): void {
    for (const field of model.fields.filter(isDeclared)) this.field(field, model, versions, false);
    const item = model.rest && coreOf(model.rest.node).item;
    for (const key of changedKeys(versions).filter((each) => !model.keys.has(each))) {
      if (allowsStep(key, this.encoder, [...versions.keys, key]))
        this.value(item, versionsAt(versions, [key]));
    }
  }

  /** @param node - Undefined where no type describes the path. */
  private value(node: TypeNode | undefined, versions: Versions): void {
    const { before, after, stored, keys } = versions;
    const { changes, encoder } = this;
    if (!differs(versions)) return;
    if (after === undefined) {
      changes.unset(keys);
      return;
    }
    if (node) this.refuseInput(node, versions);
    const layout = node && layoutOf(node, after, encoder.settings);
    const isAlike =
      node === undefined ||
      (layout === layoutOf(node, before, encoder.settings) &&
        isSameCase(node, before, after) &&
        !this.mayBeFallback(node, stored));
    const isKnown = stored !== UNKNOWN;
    const model = layout && modelOf(layout);
    if (isAlike && isList(before) && isList(after) && (!isKnown || isList(stored)) && layout?.item) {
      this.list(layout.item, versions);
    } else if (
      !isAlike ||
      !isPlainObject(before) ||
      !isPlainObject(after) ||
      (isKnown ? !isPlainObject(stored) : layout === undefined)
    ) {
      changes.set(keys, this.fresh(node, versions));
      const isNew = (isList(after) || isPlainObject(after)) && (isKnown ? stored : before) === undefined;
      if (isNew) changes.assume({ kind: 'value', path: dotted(keys), stored: undefined });
    } else if (model) {
      changes.assume({ kind: 'read', path: dotted(keys), model });
      this.model(model, versions);
    } else {
      this.dictionary(layout, versions);
    }
  }

  /**
   * Items that are objects may have more in storage than was read, so they are changed in place where none has moved.
   * Otherwise the list is written anew from the items as they were stored. Either way the filter asks that the list is
   * still the one that was read.
   */
  private list(item: TypeNode, versions: Versions): void {
    const { changes } = this;
    const [before, after] = [versions.before, versions.after] as [unknown[], unknown[]];
    const stored =
      isList(versions.stored) && versions.stored.length === before.length ? versions.stored : undefined;
    const list = { ...versions, stored: stored ?? UNKNOWN };
    const sources = sourcesOf(before, after, this.identities);
    const mayHoldMore = within(item).some((each) => each.hasFallback === true || hasParts(each.kind));
    const staysPut = (source: number, index: number): boolean =>
      source === (index < before.length ? index : -1);
    if (mayHoldMore && before.length > 0 && after.length >= before.length && sources.every(staysPut)) {
      changes.assume({ kind: 'length', path: dotted(versions.keys), length: before.length });
      for (const index of after.keys()) {
        const each = versionsAt(list, [String(index)]);
        const read = { node: item, item: stored ? each.stored : each.before, isExact: stored !== undefined };
        if (index < before.length && differs(each))
          changes.assume({ kind: 'item', path: dotted(each.keys), list: stored ?? before, ...read });
        if (index < before.length) this.value(item, each);
        else changes.set(each.keys, this.fresh(item, each));
      }
      return;
    }
    if (mayHoldMore && stored) changes.assume({ kind: 'value', path: dotted(versions.keys), stored });
    changes.set(versions.keys, this.items(item, list));
  }

  /** A list that is written anew, from its items as they were stored. */
  private items(item: TypeNode, versions: Versions): unknown[] {
    const { settings } = this.encoder;
    const [before, after] = [versions.before, versions.after] as [unknown[], unknown[]];
    const stored = isList(versions.stored) ? versions.stored : [];
    return sourcesOf(before, after, this.identities).map((source, index) => {
      const keys = [...versions.keys, String(index)];
      const old = { keys, before: before[source], after: after[index], stored: stored[source] };
      // The instance may have been changed since it was read.
      const isCurrent =
        old.stored !== undefined && isSameStored(rewritten(item, old.stored, settings), old.before);
      if (!differs(old)) return isCurrent ? old.stored : old.after;
      return isCurrent ? this.over(item, old) : this.fresh(item, old);
    });
  }

  /** The new value, with the undeclared keys of the stored one. */
  private over(node: TypeNode, versions: Versions): unknown {
    const stored = withMainKeys(node, versions.stored, this.encoder.settings);
    return withUndeclared(this.fresh(node, versions), { ...versions, stored });
  }

  /** A value that was read under an old key, or through a former type, does not have these parts in storage, so it is written whole. */
  private outdated(field: Field, versions: Versions, from: readonly string[]): void {
    const { changes, encoder } = this;
    const { node } = field;
    const { keys, before, after, stored } = versions;
    this.refuseInput(node, versions);
    const layout = layoutOf(node, after, encoder.settings);
    const isAlike =
      !isFormer(field, stored, encoder.settings) &&
      layout === layoutOf(node, before, encoder.settings) &&
      isSameCase(node, before, after) &&
      !this.mayBeFallback(node, stored);
    const item =
      isList(after) && isList(before) && isList(stored) && stored.length === before.length
        ? layout?.item
        : undefined;
    const written = !isAlike
      ? this.fresh(node, versions)
      : item
        ? this.items(item, versions)
        : this.over(node, versions);
    changes.set(keys, written);
    if (isContainer(stored) || isContainer(after))
      changes.assume({ kind: 'outdated', path: dotted(keys), from: from.join('.'), stored, written: before });
  }

  /** Changes a dictionary key by key, or writes it whole if a changed key cannot stand in a path. */
  private dictionary(layout: TypeNode | undefined, versions: Versions): void {
    const changed = changedKeys(versions);
    if (changed.every(isAddressable)) {
      const item = layout?.item ?? (layout && itemOf(layout));
      for (const key of changed) this.value(item, versionsAt(versions, [key]));
      return;
    }
    const whole = mapValues(versions.after as Dictionary, (_, key) => {
      const each = versionsAt(versions, [key]);
      return wasRead(each) && !differs(each) ? each.stored : this.fresh(layout?.item, each);
    });
    this.changes.set(versions.keys, whole);
    if (versions.stored !== UNKNOWN)
      this.changes.assume({ kind: 'value', path: dotted(versions.keys), stored: versions.stored });
  }

  /** The new value, checked as any write is. `after` was encoded without those checks, so that unchanged values need not pass them. */
  private fresh(node: TypeNode | undefined, { keys, before, after }: Versions): unknown {
    if (node === undefined) return after;
    const { encoder } = this;
    encoder.path.push(...keys);
    const instance = decodeFor(encoder, node, after);
    const written = instance === FAIL ? FAIL : node.encode(instance, encoder);
    encoder.path.length = 0;
    if (instance === FAIL) return FAIL;
    const [old, bytes] = [storedBytes(before), storedBytes(after)];
    const subtype =
      old && bytes && node.kind === 'bytes' && !binarySubtypes.has(bytes)
        ? binarySubtypes.get(old)
        : undefined;
    return bytes && subtype ? encoder.settings.bson?.binary(bytes, subtype) : withStamps(after, written);
  }

  /** Whether `before` may be a fallback, which has no parts in storage to change. */
  private mayBeFallback(node: TypeNode, stored: unknown): boolean {
    const core = coreOf(node);
    const [inner] = core.hasFallback ? (core.children?.() ?? []) : [];
    return inner !== undefined && (stored === UNKNOWN || !reads(inner, stored, this.encoder.settings));
  }

  /** @param isInUnstored - It is a part of a flattened value that may have been a default, so its equal parts are not stored either. */
  private field(
    field: Field,
    owner: Model,
    parent: Versions,
    isInUnstored: boolean,
    isInRemoved: boolean = false,
  ): void {
    const { changes, encoder } = this;
    if (!field.isWritten) return;
    if (field.spread) {
      // A flattened model has no key of its own, so its fields are compared at the parent's path.
      const parts = keyedFields(field.spread).map((part) => versionsAt(parent, part.paths[0] ?? []));
      if (!isInUnstored && !parts.some(differs)) return;
      const isUnstored = isInUnstored || (!parts.some(wasRead) && this.mayBeUnstored(field, owner, parent));
      const isRemoved = isInRemoved || (field.isOptional && parts.every(({ after }) => after === undefined));
      for (const part of field.spread.fields) this.field(part, field.spread, parent, isUnstored, isRemoved);
      return;
    }

    const versions = versionsAt(parent, field.paths[0] ?? []);
    if (!differs(versions) && !(isInUnstored && versions.after !== undefined)) return;
    // An object that was made anew has no timestamps yet. It keeps the stored ones, which the planner keeps up.
    if (field.timestamp && versions.after === undefined && !isInRemoved && versions.keys.length > 1) return;
    const from = keysRead(field, parent.stored, encoder.settings);
    const stored = from && getPath(parent.stored, from);
    const { secret } = encoder;
    encoder.secret ||= field.isSecret;
    if (versions.keys[0] === '_id') {
      encoder.reportAt(['_id'], 'read_only', {});
    } else if (versions.after === undefined) {
      if (!field.isOptional && !isInRemoved) encoder.reportAt(versions.keys, 'missing', {});
      for (const keys of allPaths(field)) changes.unset([...parent.keys, ...keys]);
    } else if (isInUnstored || (versions.stored === UNKNOWN && this.mayBeUnstored(field, owner, parent))) {
      this.unstored(field, versions);
    } else if (from && (from !== field.paths[0] || isFormer(field, stored, encoder.settings))) {
      this.outdated(field, { ...versions, stored }, [...parent.keys, ...from]);
    } else {
      this.value(field.node, versions);
    }
    encoder.secret = secret;
  }

  /** Whether `before` may not stand under the field's own key: it has an alias, or is just what its absence is read as. */
  private mayBeUnstored(field: Field, owner: Model, parent: Versions): boolean {
    const absent = valueIfAbsent(field, owner);
    if (field.paths.length > 1 || absent === undefined) return field.paths.length > 1;
    return (
      field.spread !== undefined ||
      isDefault(getPath(parent.before, field.paths[0] ?? []), field, owner, this.encoder)
    );
  }

  /** Writes every declared part, and leaves alone the undeclared ones that may be there. */
  private unstored(field: Field, versions: Versions): void {
    const value = this.fresh(field.node, versions);
    const model = mayBeStoredNull(field, this.encoder.settings) ? undefined : modelOf(field.node);
    if (model && isPlainObject(value) && Object.keys(value).length > 0)
      new UpdateWriter(this.changes, this.encoder, false).model(model, value, undefined, versions.keys);
    else this.changes.set(versions.keys, value);
  }
}
