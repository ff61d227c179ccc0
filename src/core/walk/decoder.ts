import { isTooLarge, readDocument, tooLarge } from '../json/read/read-document.js';
import type { Settings } from '../options/settings.js';
import { isFile, isList, isObject, isPlainObject, type Dictionary } from '../values/shapes.js';
import { FAIL } from './fail.js';
import { Walk } from './walk.js';

/** A type's part in the decode stage. */
export interface Decodable {
  /** The instance value for an outside value, or `FAIL` after reporting why not. Never changes its input. */
  decode(value: unknown, decoder: Decoder): unknown;
}

/** The items in one value of a form. `isRepeated` says that its key came more than once, or as a list. */
export type Splitter = (text: string, isRepeated: boolean) => string[];

/** What a query fetched. Its parameters are the fields and the model of a later stage. */
export interface Selection {
  leavesOut(field: object, input: Dictionary): boolean;
  /** Makes the instance that lacks those fields. */
  instantiate(model: object, assignments: unknown[], leftOut: readonly object[]): unknown;
  /** Is given each instance that lacks none, as it may have only a part of a value. */
  finish(model: object, instance: unknown): unknown;
}

const INDEX = /^(?:0|[1-9]\d{0,14})$/;

/** Whether a form's control was left empty. For a file, a browser then sends one with no name and no bytes. */
export function isBlank(value: unknown): boolean {
  if (typeof value !== 'string') return isFile(value) && value.name === '' && value.size === 0;
  const first = value.charCodeAt(0);
  return !(first > 0x20 && first < 0x7f) && value.trim() === '';
}

/** One walk from outside values to instances. */
export class Decoder extends Walk {
  /** Whether the current value came from a form. JSON text inside a form did not. */
  form: boolean;
  /** What a query has fetched, where the input is only a part of a document. */
  selection: Selection | undefined = undefined;

  constructor(settings: Settings, depth?: number) {
    super(settings, depth);
    this.form = settings.from === 'form';
  }

  at(step: string | number, node: Decodable, value: unknown): unknown {
    this.path.push(step);
    const result = node.decode(value, this);
    this.path.pop();
    return result;
  }

  /** Whether a key with this value counts as not sent. */
  isAbsent(
    value: unknown,
    node: { takesNull?: boolean | undefined; takesAnyText?: boolean | undefined },
    isField: boolean,
  ): boolean {
    if (value === null) return isField && this.settings.nulls === 'absent' && !node.takesNull;
    if (value === undefined || !this.form) return value === undefined;
    return !(typeof value === 'string' && node.takesAnyText) && isBlank(value);
  }

  /** Whether this is a control that was left empty, and the type has no use for a blank. Browsers do not check those either. */
  isLeftBlank(value: unknown, node: Decodable): boolean {
    return this.form && typeof value === 'string' && value.trim() === '' && !this.fits(node, value);
  }

  /** Whether the type reads the value. Nothing is kept of the attempt. */
  fits(node: Decodable, value: unknown): boolean {
    const { length } = this.pending;
    const result = this.attempt(() => node.decode(value, this));
    this.pending.length = length;
    return result !== FAIL;
  }

  /** Enters an object. Gives undefined after reporting if the value is none. */
  object(value: unknown): Dictionary | undefined {
    const plain = this.settings.bson && !isPlainObject(value) ? this.settings.bson.unwrap(value) : value;
    if (!isObject(plain)) {
      this.wrongType('object', value);
      return undefined;
    }
    this.descend();
    return plain;
  }

  /**
   * Enters a list, and calls `visit` for each item with its index as sent. False if anything failed.
   *
   * @param split - Present if commas may separate the items of a form's value.
   */
  items(
    value: unknown,
    split: Splitter | undefined,
    visit: (item: unknown, index: number) => unknown,
  ): boolean {
    let list = value;
    let indexes: number[] | undefined;
    if (this.form) {
      if (isPlainObject(value) && Object.keys(value).every((key) => INDEX.test(key))) {
        // Indexes only give the order, so that `a[999999999]` is a list of one.
        indexes = Object.keys(value)
          .map(Number)
          .sort((a, b) => a - b);
        list = indexes.map((index) => value[index]);
      } else {
        const given = isList(value) ? value : [value];
        list = split
          ? given.flatMap((item) =>
              typeof item === 'string' && !item.startsWith('{') ? split(item, given === value) : [item],
            )
          : given;
      }
    }
    if (!isList(list)) {
      this.wrongType('list', value);
      return false;
    }
    this.descend();
    let passed = true;
    for (let index = 0; index < list.length; index++) {
      if (visit(list[index], indexes?.[index] ?? index) !== FAIL) continue;
      if (this.isQuiet) return false;
      passed = false;
    }
    return passed;
  }

  /** Whether this is a form's value that holds JSON text starting with `opener`. */
  isEmbedded(value: unknown, opener: '{' | '['): value is string {
    return this.form && typeof value === 'string' && value.trimStart().startsWith(opener);
  }

  embedded(text: string, node: Decodable): unknown {
    const document = isTooLarge(text, this.settings)
      ? { fault: tooLarge(this.settings) }
      : readDocument({ content: text, origin: 'string' }, this.settings);
    const faults = 'fault' in document ? [document.fault] : document.duplicates;
    for (const { code, path, params, near } of faults)
      this.add({ code, path: this.path.concat(path), params, near });
    if ('fault' in document) return FAIL;
    this.form = false;
    try {
      const result = node.decode(document.value, this);
      return faults.length > 0 ? FAIL : result;
    } finally {
      this.form = true;
    }
  }
}
