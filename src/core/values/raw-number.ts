const RAW = Symbol.for('strict-mapper.raw-number');

/** A number whose digits say more than a double can hold. Each type decides what to make of them. */
export class RawNumber {
  constructor(
    readonly text: string,
    /** The number is a stored decimal, where even a changed fraction is a loss. */
    readonly exact: boolean = false,
  ) {}

  get [RAW](): true {
    return true;
  }

  get [Symbol.toStringTag](): string {
    return 'Number';
  }
}

/** Goes by a mark, and so knows those that the other copy of this package made. */
export function isRawNumber(value: unknown): value is RawNumber {
  return typeof value === 'object' && value !== null && RAW in value;
}
