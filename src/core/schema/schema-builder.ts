import type { Settings } from '../options/settings.js';
import type { Dictionary } from '../values/shapes.js';

/** A JSON Schema, as plain data. */
export type JsonSchema = Dictionary;

/** A type's part in the schema stage. Types speak draft 2020-12; the other dialects are made from that. */
export interface Describable {
  schema(builder: SchemaBuilder): JsonSchema;
}

export const REF_PREFIX = '#/$defs/';

/** Collects the named schemas that one description refers to. */
export class SchemaBuilder {
  private readonly names: Map<object, string> = new Map();

  /** Describe the fields of every view, as optional, for when the view is chosen later. */
  showsAnyView: boolean = false;

  /**
   * @param definitions - May be shared with other builders, which then share one set of names.
   * @param suffix - Goes after each name.
   */
  constructor(
    readonly io: 'input' | 'output',
    readonly settings: Settings,
    readonly definitions: Map<string, JsonSchema> = new Map(),
    private readonly suffix: string = '',
  ) {}

  /** A reference to the schema of `owner`, which is built once. Two owners of one name get different names. */
  define(owner: object, wanted: string, build: () => JsonSchema): JsonSchema {
    let name = this.names.get(owner);
    if (name === undefined) {
      name = freeName((wanted + this.suffix).replace(/[^\w.-]/g, '') || 'Model', (candidate) =>
        this.definitions.has(candidate),
      );
      this.names.set(owner, name);
      this.definitions.set(name, {});
      this.definitions.set(name, build());
    }
    return { $ref: REF_PREFIX + name };
  }
}

function freeName(wanted: string, isTaken: (name: string) => boolean): string {
  let name = wanted;
  for (let suffix = 2; isTaken(name); suffix++) name = `${wanted}${String(suffix)}`;
  return name;
}
