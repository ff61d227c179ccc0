/** Keys as they were sent, each cut to 200 characters, and list indexes. */
export type Path = readonly (string | number)[];

/** What came. `value` is cut to 60 characters, and is absent for objects, lists and anything write-only. */
interface Received {
  readonly value?: string | number | boolean | null;
}

/** The parameters of each issue code: all that is needed to word the issue in another language. */
export interface IssueParams {
  missing: Readonly<Record<string, unknown>>;
  invalid_type: Received & {
    readonly expected: string;
    readonly received: string;
    readonly reason?: 'ambiguous_separator' | 'not_awaited' | 'unlisted_subclass' | 'upload';
  };
  invalid_value: Received & {
    readonly allowed: readonly (string | number | boolean | null)[];
    readonly received?: string;
    readonly suggestion?: string;
  };
  unknown_key: { readonly allowed: readonly string[]; readonly suggestion?: string };
  read_only: Readonly<Record<string, unknown>>;
  /** For a unique index, it has `reason` and `together`. */
  duplicate_key: Readonly<Record<string, unknown>>;
  too_small: Received & {
    readonly minimum: number | string;
    /** Set when the limit itself is refused too. */
    readonly exclusive?: true;
    readonly unit?: 'characters' | 'items';
    readonly length?: number;
  };
  too_big: Received & {
    readonly maximum: number | string;
    /** Set when the limit itself is refused too. */
    readonly exclusive?: true;
    readonly unit?: 'characters' | 'items' | 'bytes';
    readonly length?: number;
  };
  not_multiple: Received & { readonly divisor: number | string };
  not_unique: { readonly firstIndex: number };
  invalid_format: Received & {
    readonly format: string;
    readonly pattern?: string;
    readonly protocols?: readonly string[];
    readonly reason?:
      DateFault | 'unescaped_plus' | 'unescaped_text' | 'missing_dot' | 'skipped_time' | 'repeated_time';
  };
  no_match: { readonly branches: readonly { readonly type: string; readonly issues: readonly Issue[] }[] };
  precision_loss: Received & {
    /** What cannot hold the value. `'JSON number'` is a double that was rounded before it got here. */
    readonly target:
      'number' | 'safe integer' | 'JSON number' | 'Date' | 'date alone' | 'Long' | 'Decimal128';
  };
  syntax: { readonly reason: SyntaxFault; readonly expected?: string; readonly found?: string };
  encoding: { readonly encoding: string; readonly byte?: number };
  limit: {
    readonly setting: 'maxDepth' | 'maxBytes' | 'maxNumberLength' | 'maxIssues';
    readonly limit: number;
    /** Set when the depth was reached by going round in a circle. The path ends where the circle closes. */
    readonly cycle?: true;
    /** Set when the limit is that of all the input's numbers together. */
    readonly inAll?: true;
  };
  custom: Readonly<Record<string, unknown>>;
}

/** Why text is not a date. */
export type DateFault =
  | 'ambiguous_order'
  | 'missing_zone'
  | 'missing_time'
  | 'unexpected_time'
  | 'space_before_time'
  | 'bad_offset'
  | 'no_such_day'
  | 'leap_second';

/** Why text is not JSON. */
export type SyntaxFault =
  | 'trailing_comma'
  | 'comment'
  | 'single_quotes'
  | 'curly_quotes'
  | 'unquoted_key'
  | 'not_finite'
  | 'text_after_value'
  | 'json_lines'
  | 'spans_lines'
  | 'code_fence'
  | 'empty'
  | 'cut_short'
  | 'control_character'
  | 'bad_escape'
  | 'bad_number'
  | 'unexpected';

/** The kinds of issue. */
export type IssueCode = keyof IssueParams;

/** One fault in the data. Switching on `code` narrows `params`. */
export type Issue = {
  [Code in IssueCode]: {
    /** The kind of fault. It stays the same from one release to the next. */
    readonly code: Code;
    /** The keys and indexes that lead to the value. Empty for the whole input. */
    readonly path: Path;
    /** Reads after the path: `must be at least 1`. */
    readonly message: string;
    /**
     * `redacted` marks an issue that may show no value: one in a write-only field, or any under `quoteValues: false`.
     * `truncated` marks one that was cut down to fit an error body. It keeps 20 steps of its path, 1,000 characters
     * of its message, 20 items of a list, and 80 characters of each key and item, and loses its `branches`.
     */
    readonly params: IssueParams[Code] & { readonly redacted?: true; readonly truncated?: true };
    /** From 1; only when the input was text. */
    readonly line?: number;
    /** From 1, in characters; only when the input was text. */
    readonly column?: number;
  };
}[IssueCode];
