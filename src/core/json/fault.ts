/** What the scanner wanted and did not find, or the limit that it met. */
export type Wanted =
  | 'a value'
  | 'a key in double quotes'
  | 'a colon'
  | 'a comma or }'
  | 'a comma or ]'
  | 'the end'
  | 'a digit'
  | 'an escape'
  | 'a closing quote'
  | 'a new key'
  | 'maxDepth'
  | 'maxNumberLength';

/** Thrown by the scanner. It is no Error because a stack trace would cost more than reading a small text. */
export class Fault {
  constructor(
    readonly offset: number,
    readonly wanted: Wanted,
  ) {}
}
