import { toBase64 } from '../values/base64.js';
import { cached } from '../values/cache.js';
import { bsonTypeOf, isBytes, isDate, isList, isMap, isSet } from '../values/shapes.js';
import type { Constraint, RuleOptions } from './rule.js';

/** V8 hashes a longer string by its length alone, which would make a Map of them quadratic. */
const LONGEST_KEY = 8192;

/** Gives equal values one number, in time linear in their size. */
class Identities {
  private readonly texts: Map<string, number> = new Map();
  private readonly classes: Map<unknown, number> = new Map();

  of(value: unknown): number {
    if (typeof value !== 'object' || value === null) return this.ofText(`${typeof value}:${String(value)}`);
    if (isDate(value)) return this.ofText(`date:${String(value.getTime())}`);
    if (isBytes(value)) return this.ofText(`bytes:${toBase64(value)}`);
    if (isList(value)) return this.ofText(`list:${value.map((item) => this.of(item)).join()}`);
    // Objects such as URL and ObjectId keep their state where Object.entries cannot see it.
    const hasOwnForm =
      'toJSON' in value &&
      typeof value.toJSON === 'function' &&
      (bsonTypeOf(value) !== undefined || Object.keys(value).length === 0);
    const parts: unknown[] =
      isSet(value) || isMap(value)
        ? [...value]
        : hasOwnForm
          ? [JSON.stringify(value)]
          : Object.entries(value);
    const prototype: unknown = Object.getPrototypeOf(value);
    const classNumber = cached(this.classes, prototype, () => this.classes.size);
    return this.ofText(
      `${String(classNumber)}:${Float64Array.from(parts, (part) => this.of(part))
        .sort()
        .join()}`,
    );
  }

  private ofText(text: string): number {
    if (text.length <= LONGEST_KEY) return cached(this.texts, text, () => this.texts.size);
    const pieces = [];
    for (let start = 0; start < text.length; start += LONGEST_KEY)
      pieces.push(this.ofText(text.slice(start, start + LONGEST_KEY)));
    return this.ofText(`long:${pieces.join()}`);
  }
}

function* repeatsIn(items: Iterable<unknown>): Generator<readonly [index: number, firstIndex: number], void> {
  const identities = new Identities();
  const firstIndexes = new Map<number, number>();
  let index = 0;
  for (const item of items) {
    const firstIndex = cached(firstIndexes, identities.of(item), () => index);
    if (firstIndex !== index) yield [index, firstIndex];
    index++;
  }
}

export function unique(options: RuleOptions = {}): Constraint {
  return {
    ...options,
    stage: 'constrain',
    label: 'Unique',
    kinds: ['list', 'set'],
    test: (value) => (isList(value) || isSet(value)) && repeatsIn(value).next().done === true,
    report(value, walk) {
      if (!isList(value) && !isSet(value)) walk.wrongType('list', value);
      else
        for (const [index, firstIndex] of repeatsIn(value))
          walk.reportAt([index], 'not_unique', { firstIndex }, options.message);
    },
    schema: (kind) => (kind === 'unknown' ? {} : { uniqueItems: true }),
  };
}
