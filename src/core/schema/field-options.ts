/** What `@Field` adds to schemas. */
export interface FieldOptions {
  readonly description?: string;
  /** As it would stand in JSON. */
  readonly example?: unknown;
  readonly deprecated?: boolean;
}

/** Which moment a `@CreatedAt` or `@UpdatedAt` field holds. */
export type Timestamp = 'created' | 'updated';
