import {
  cached,
  compareDecimals,
  decimalOf,
  getKey,
  isContainer,
  isList,
  isRawNumber,
  mapValues,
  setKey,
  type Dictionary,
  type Finding,
  type Path,
  type RawNumber,
} from '../../../core/internal.js';

type SentNumber = number | RawNumber;

/** An object or a list as the reader gave it. */
interface Sent {
  /** The key that it stood under, itself or through lists. */
  readonly key: string;
  readonly parts: Dictionary;
}

/** Stands for numbers that differ and have one double, as neighbouring ids of 19 digits do. */
const UNCLEAR = Symbol('unclear');

/** Whether a tree from the reader has a number that a double would change. */
export function hasDigits(value: unknown): boolean {
  return isContainer(value) ? Object.values(value).some(hasDigits) : isRawNumber(value);
}

const rounded = (value: unknown): unknown => (isRawNumber(value) ? Number(value.text) : value);

function isUnchanged(list: readonly unknown[], parts: unknown): boolean {
  return (
    isList(parts) && list.length === parts.length && list.every((item, at) => item === rounded(parts[at]))
  );
}

/**
 * Guards see a body with doubles, as `JSON.parse` would give it. This keeps the digits that those lack, and finds them
 * again in whatever the guards have made of the body.
 */
export class SentDigits {
  private readonly sent: Map<object, Sent> = new Map();
  private byKey: Map<string, Map<unknown, SentNumber | typeof UNCLEAR>> | undefined = undefined;

  /** Puts doubles in place of the exact numbers in a tree from the reader, and gives the tree back. */
  round(value: unknown, key: string = ''): unknown {
    if (!isContainer(value)) return rounded(value);
    const parts = (isList(value) ? [...value] : { ...value }) as Dictionary;
    this.sent.set(value, { key, parts });
    for (const name of Object.keys(parts)) {
      const part = parts[name];
      if (isRawNumber(part)) setKey(value, name, rounded(part));
      else this.round(part, isList(value) ? key : name);
    }
    return value;
  }

  /**
   * A copy with the exact numbers back in it. In an object that was sent, and in a list that is unchanged, each is found
   * by its place. Elsewhere it is found by its key and its double, and is `lost` if that leaves a doubt.
   */
  restore(body: unknown, prefix: Path): { readonly value: unknown; readonly lost: readonly Finding[] } {
    const lost: Finding[] = [];
    const path = [...prefix];
    const open = new Set<object>();
    const copy = (value: unknown, key: string): unknown => {
      if (typeof value === 'number') {
        const found = (this.byKey ??= this.index()).get(key)?.get(value) ?? value;
        if (found !== UNCLEAR) return found;
        lost.push({ code: 'precision_loss', path: [...path], params: { target: 'JSON number' } });
      }
      if (!isContainer(value) || open.has(value)) return value;
      const sent = this.sent.get(value);
      const parts = isList(value) && !isUnchanged(value, sent?.parts) ? undefined : sent?.parts;
      const at = (part: unknown, step: string | number): unknown => {
        if (parts && typeof part === 'number') {
          const exact = getKey(parts, String(step));
          return rounded(exact) === part ? exact : part;
        }
        path.push(step);
        const copied = copy(part, typeof step === 'string' ? step : (sent?.key ?? key));
        path.pop();
        return copied;
      };
      open.add(value);
      const whole = isList(value) ? value.map(at) : mapValues(value, at);
      open.delete(value);
      return whole;
    };
    return { value: copy(body, String(prefix[0] ?? '')), lost };
  }

  private index(): NonNullable<SentDigits['byKey']> {
    const byKey: SentDigits['byKey'] = new Map();
    for (const { key, parts } of this.sent.values())
      for (const [name, part] of Object.entries(parts)) {
        if (typeof part !== 'number' && !isRawNumber(part)) continue;
        const numbers = cached(byKey, isList(parts) ? key : name, () => new Map());
        const first = cached(numbers, rounded(part), () => part);
        if (first !== part && first !== UNCLEAR && compareDecimals(decimalOf(first), decimalOf(part)) !== 0)
          numbers.set(rounded(part), UNCLEAR);
      }
    return byKey;
  }
}
