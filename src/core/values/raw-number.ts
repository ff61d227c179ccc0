const RAW = Symbol.for('strict-mapper.raw-number');

/** A number whose digits say more than a double can hold. Each type decides what to make of them. */
export class RawNumber {
  constructor(
    readonly text: string,
    /** Set for a stored decimal, where even a changed fraction is a loss. */
    readonly exact: boolean = false,
  ) {}

  get [RAW](): true {
    return true;
  }

  get [Symbol.toStringTag](): string {
    return 'Number';
  }
}

export function isRawNumber(value: unknown): value is RawNumber {
  return typeof value === 'object' && value !== null && RAW in value;
}
