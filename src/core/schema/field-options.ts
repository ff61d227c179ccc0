import type { Message } from '../issues/finding.js';
import type { OptionTest } from '../options/option-faults.js';
import { isPlainObject } from '../values/shapes.js';
import type { JsonSchema } from './schema-builder.js';

/** What `@Describe` says of a class. */
export interface Description {
  /** The model's name in JSON Schema and OpenAPI, in place of the class's own. Letters, digits, `.`, `-` and `_`. */
  readonly name?: string;
  readonly description?: string;
}

/** The test for a name that OpenAPI allows a component to have. */
export const SCHEMA_NAME: OptionTest = [
  'a name of letters, digits, dots, dashes and underscores',
  (value) => typeof value === 'string' && /^[\w.-]+$/.test(value),
];

/** The test for the option `schema`. */
export const KEYWORDS: OptionTest = ['an object of JSON Schema keywords', isPlainObject];

/** Options of `@Field`. All but `message` are for schemas. */
export interface FieldOptions {
  /** The wording for a value that is missing or of the wrong type. */
  readonly message?: Message;
  readonly description?: string;
  /** An example value, as it would be written in JSON. */
  readonly example?: unknown;
  readonly deprecated?: boolean;
  /**
   * JSON Schema keywords of your own, in draft 2020-12. Each replaces ours of that name. They check nothing.
   * `required`, `nullable` and `hidden`, as true or false, say how an OpenAPI document lists the property.
   */
  readonly schema?: JsonSchema;
}

/** Which moment a `@CreatedAt` or `@UpdatedAt` field holds. */
export type Timestamp = 'created' | 'updated';
