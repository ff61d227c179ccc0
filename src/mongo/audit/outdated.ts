/** Finds what is not in today's form in a document that can be read, and the edits that would mend it. */
import {
  allPaths,
  cached,
  Decoder,
  Encoder,
  FAIL,
  getKey,
  getPath,
  isPlainObject,
  mainPath,
  modelOf,
  valueIfAbsent,
  type Conversion,
  type Dictionary,
  type Field,
  type Model,
  type Settings,
  type TypeNode,
} from '../../core/internal.js';
import { modelsOf, within } from '../paths/layout.js';
import { startsWith } from '../paths/shapes.js';
import type { Edit, Keys } from './edits.js';
import { restItemOf, visitParts, type Visitor } from './parts.js';
import { causeAt, NOT_UPGRADABLE, type Cause } from './tally.js';
import { undeclaredIn } from './undeclared.js';

/** What is outdated in one document. */
export interface Outdated {
  readonly causes: readonly Cause[];
  readonly edits: readonly Edit[];
  /** The top-level keys from whose values the edits follow. Undefined for all of them. */
  readonly basis: ReadonlySet<string> | undefined;
}

/** Whether an upgrade would store a default where the field is absent. A timestamp is never made up. */
export const hasDefault = (field: Field, model: Model): boolean =>
  !field.timestamp && (field.makeDefault !== undefined || valueIfAbsent(field, model) !== undefined);

const isKept = ({ isRead, isWritten }: Field): boolean => isRead && isWritten;

const ageing = new WeakMap<TypeNode, boolean>();

/** Whether a value of this type can be outdated at all. */
export function canAge(node: TypeNode): boolean {
  const ages = (model: Model | undefined): boolean =>
    model?.fields.some(
      (field) => field.paths.length > 1 || field.reader !== undefined || hasDefault(field, model),
    ) === true;
  return cached(ageing, node, () => within(node).some((each) => ages(modelOf(each))));
}

interface Watched {
  readonly field: Field;
  readonly hasDefault: boolean;
  readonly hasAgeingParts: boolean;
}

const watched = new WeakMap<Model, readonly Watched[]>();

/** The fields of a model that can be outdated. */
function watchedIn(model: Model): readonly Watched[] {
  return cached(watched, model, () =>
    model.fields
      .filter(isKept)
      .map((field) => ({ field, hasDefault: hasDefault(field, model), hasAgeingParts: canAge(field.node) }))
      .filter(
        ({ field, ...traits }) =>
          field.paths.length > 1 || field.reader !== undefined || traits.hasDefault || traits.hasAgeingParts,
      ),
  );
}

const overlap = (one: Keys, other: Keys): boolean => startsWith(one, other) || startsWith(other, one);

/** One walk through a document. The edits inside a value come before the one that moves it, so each has the stored keys of its parents. */
class Search implements Visitor, Outdated {
  readonly causes: Cause[] = [];
  readonly edits: Edit[] = [];
  basis: Set<string> | undefined = new Set();
  /** The stored keys down to the current value, which are the decoder's path, and the same as a report shows them. */
  private readonly keys: string[];
  private readonly labels: string[] = [];
  /** Inside a value that an edit sets, whose own edits are no further causes. */
  private isInNewValue: boolean = false;

  constructor(readonly decoder: Decoder) {
    this.keys = decoder.path as string[];
  }

  decidedBy(keys: Keys | undefined): void {
    if (this.keys.length > 0) return;
    if (keys === undefined) this.basis = undefined;
    for (const key of keys ?? []) this.basis?.add(key);
  }

  part(key: string, label: string, node: TypeNode, value: unknown): void {
    if (!canAge(node)) return;
    this.keys.push(key);
    this.labels.push(label);
    visitParts(node, value, this);
    this.keys.pop();
    this.labels.pop();
  }

  object(model: Model, value: Dictionary): void {
    for (const each of watchedIn(model)) {
      const { length } = this.edits;
      if (each.field.spread) this.spread(each, each.field.spread, model, value);
      else this.keyed(each, model, value);
      if (this.edits.length > length) this.decidedBy(allPaths(each.field).map(([key = '']) => key));
    }
    if (model.isCase)
      this.decidedBy(model.fields.flatMap((field) => (field.tagNames ? mainPath(field) : [])));
    const item = restItemOf(model);
    if (item && canAge(item))
      for (const key of Object.keys(value))
        if (!model.reserved.has(key) && !model.keys.has(key)) this.part(key, '*', item, value[key]);
  }

  private note(path: Keys, cause: string, message: string): void {
    if (!this.isInNewValue) this.causes.push(causeAt('outdated', [...this.labels, ...path], cause, message));
  }

  private has(field: Field, path: Keys, object: Dictionary): boolean {
    return !this.decoder.isAbsent(getPath(object, path), field.reader ?? field.node, true);
  }

  private isSent(field: Field, object: Dictionary): boolean {
    return field.spread
      ? field.spread.fields.some((part) => part.isRead && this.isSent(part, object))
      : field.paths.some((path) => this.has(field, path, object));
  }

  private inside(path: Keys, labels: Keys, node: TypeNode, value: unknown): void {
    this.keys.push(...path);
    this.labels.push(...labels);
    visitParts(node, value, this);
    this.keys.length -= path.length;
    this.labels.length -= labels.length;
  }

  private spread({ field, hasDefault }: Watched, parts: Model, model: Model, object: Dictionary): void {
    if (!field.isOptional || this.isSent(field, object)) {
      this.object(parts, object);
    } else if (hasDefault) {
      const value = this.storedDefault(field, model);
      const present = allPaths(field).filter((path) => getPath(value, path) !== undefined);
      if (present.length === 0) return;
      this.note(mainPath(field), 'missing_default', 'is absent, and read as its default');
      for (const path of present)
        this.edits.push({
          kind: 'set',
          keys: [...this.keys, ...path],
          value: getPath(value, path),
          mayVary: true,
        });
      this.inNewValue(() => {
        this.object(parts, value as Dictionary);
      });
    }
  }

  private keyed({ field, hasDefault, hasAgeingParts }: Watched, model: Model, object: Dictionary): void {
    const main = mainPath(field);
    const path = field.paths.find((each) => this.has(field, each, object));
    if (path) {
      const value = getPath(object, path);
      const { reader } = field;
      const conversion =
        reader && this.decoder.within(path, false, () => reader.conversionOf(value, this.decoder));
      if (conversion) this.convert(field, path, value, conversion);
      else if (hasAgeingParts) this.inside(path, main, field.node, value);
      if (field.paths.length > 1)
        this.dropAliases(field, object, path, conversion && conversion.value === undefined);
      if (conversion && conversion.value === undefined && hasDefault) this.fill(field, model);
    } else {
      if (field.paths.length > 1) this.dropAliases(field, object);
      if (hasDefault) this.fill(field, model);
    }
  }

  /** @param read - The path whose value reads show. It moves to the main one, unless it `isGone`. */
  private dropAliases(field: Field, object: Dictionary, read?: Keys, isGone: boolean = false): void {
    const [main = [], ...aliases] = field.paths;
    for (const alias of aliases) {
      // A path that runs through the value, or holds it, is no second value.
      if (getPath(object, alias) === undefined || (alias !== read && overlap(alias, read ?? main))) continue;
      const name = JSON.stringify(alias.join('.'));
      const isShadowed = alias !== read && this.has(field, alias, object);
      this.note(
        main,
        'alias',
        isShadowed ? `also has a value under ${name}, which is not read` : `is stored as ${name}`,
      );
      const [from, depth] = [[...this.keys, ...alias], this.keys.length];
      if (alias !== read) this.edits.push({ kind: 'remove', keys: from, depth });
      else if (!isGone) this.edits.push({ kind: 'move', from, keys: [...this.keys, ...main], depth });
    }
  }

  private convert(field: Field, path: Keys, stored: unknown, { from, value }: Conversion): void {
    const main = mainPath(field);
    if (from) this.note(main, 'former_type', `has its former type, ${from.name}`);
    else this.note(main, 'text_item', 'has an item that is stored as text');
    if (value === FAIL) {
      this.note(main, NOT_UPGRADABLE, 'has a conversion that fails only at times');
      return;
    }
    const undeclared = from ? undeclaredIn(from, stored, this.decoder) : [];
    // A key of the old object can stay, where the new value is an object that has no use for it.
    const canStay = ([key = '', ...deeper]: Keys): boolean =>
      deeper.length === 0 &&
      isPlainObject(stored) &&
      isPlainObject(value) &&
      getKey(value, key) === undefined &&
      modelsOf(field.node).length > 0 &&
      !field.node.takesKey?.(key);
    if (from && !undeclared.every(canStay))
      this.note(
        main,
        NOT_UPGRADABLE,
        `has keys that ${from.name} does not declare, and that its conversion would lose`,
      );
    if (value === undefined)
      this.edits.push({ kind: 'remove', keys: [...this.keys, ...path], depth: this.keys.length });
    else this.set(field, path, value, from !== undefined, undeclared.flat());
  }

  private fill(field: Field, model: Model): void {
    const value = this.storedDefault(field, model);
    if (value === undefined || (value === null && !field.node.takesNull)) return;
    this.note(mainPath(field), 'missing_default', 'is absent, and read as its default');
    this.set(field, mainPath(field), value, field.makeDefault?.isFixed !== true || canAge(field.node));
  }

  private storedDefault(field: Field, model: Model): unknown {
    const value = valueIfAbsent(field, model);
    // With `storage`, a nested model would get timestamps.
    const encoder = new Encoder({ ...this.decoder.settings, storage: false });
    const stored = value === undefined ? FAIL : encoder.run(() => encoder.at('', field.node, value));
    return stored === FAIL ? undefined : stored;
  }

  /** A new value may itself lack a default. */
  private set(field: Field, path: Keys, value: unknown, mayVary: boolean, kept?: Keys): void {
    this.edits.push({ kind: 'set', keys: [...this.keys, ...path], value, mayVary, kept });
    this.inNewValue(() => {
      this.inside(path, path, field.node, value);
    });
  }

  private inNewValue(step: () => void): void {
    const [{ isInNewValue }, { length }] = [this, this.edits];
    this.isInNewValue = true;
    step();
    this.isInNewValue = isInNewValue;
    for (const edit of this.edits.splice(length))
      this.edits.push(edit.kind === 'set' ? { ...edit, mayVary: true } : edit);
  }
}

/** What is outdated in a document that can be read as this type, if anything is. */
export function outdatedIn(node: TypeNode, document: unknown, settings: Settings): Outdated | undefined {
  if (!canAge(node)) return undefined;
  const search = new Search(new Decoder(settings));
  search.decoder.run(() => {
    visitParts(node, document, search);
  });
  return search.causes.length > 0 ? search : undefined;
}
