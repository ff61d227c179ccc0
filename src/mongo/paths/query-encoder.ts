import { Encoder, mapValues, type Dictionary } from '../../core/internal.js';

/** An encoder for filters and updates, which also knows how their conditions are to be read. */
export class QueryEncoder extends Encoder {
  /** It makes a partial index's filter, where MongoDB takes `$exists: true` but no `$ne`. */
  isForIndex: boolean = false;
  /**
   * An object that could be either operators or a free-form value is refused. Otherwise it is taken for the value, which
   * is harmless only where a wrong guess matches less.
   */
  refusesLookalikes: boolean = false;

  /** Mongoose casts the result, so the driver's values, patterns and operators that the helpers lack are left to it. */
  isForMongoose: boolean = false;

  /** Runs a step in another walk, for what is not stored as it is, and so is held to its type and to no rule. */
  querying(step: (encoder: QueryEncoder) => unknown): unknown {
    const { settings, path, secret, refusesLookalikes, isForMongoose } = this;
    const walk = new QueryEncoder({ ...settings, storage: false });
    Object.assign(walk, { secret, refusesLookalikes, isForMongoose }).path.push(...path);
    const result = walk.run(() => step(walk));
    for (const finding of walk.findings) this.add(finding);
    return result;
  }

  /** Encodes an operand such as `$text`'s, which has only the keys of `encoders`, and must have the first of them. */
  options(given: Dictionary, encoders: Readonly<Record<string, (value: unknown) => unknown>>): Dictionary {
    const known = Object.keys(encoders);
    return mapValues({ [known[0] ?? '']: undefined, ...given }, (value, key) => {
      const encode = known.includes(key) ? encoders[key] : undefined;
      return this.at(key, { encode: encode ?? (() => this.unknownKey([], key, known)) }, value);
    });
  }

  /** Runs a step under `$nor` or `$not`, where a condition that matches less makes the filter match more. */
  negating<T>(step: () => T): T {
    const { refusesLookalikes } = this;
    this.refusesLookalikes = true;
    const result = step();
    this.refusesLookalikes = refusesLookalikes;
    return result;
  }
}
