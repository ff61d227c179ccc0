import { isObject, REF_PREFIX, referredName, type JsonSchema } from '../../core/internal.js';

/** Marks a reference to a named enum while the models around it are written in place. */
export const SHARED = 'shared:';

/** The enums that a document has as components. */
export class NamedEnums {
  private readonly descriptions: Map<string, unknown> = new Map();

  constructor(private readonly definitions: ReadonlyMap<string, JsonSchema>) {}

  /** The name of the enum that the schema refers to, if it refers to one. */
  nameAt({ $ref }: JsonSchema): string | undefined {
    if (typeof $ref !== 'string') return undefined;
    const name = referredName({ $ref: $ref.replace(SHARED, REF_PREFIX) });
    const definition = this.definitions.get(name ?? '') ?? {};
    return 'enum' in definition || 'const' in definition ? name : undefined;
  }

  /** Notes a property's schema. Swagger gives an enum the description of the first property that has it, or a list of it. */
  meet({ description, items, allOf, ...property }: JsonSchema): void {
    for (const part of [property, items, allOf].flat().filter(isObject)) {
      const name = this.nameAt(part);
      if (name !== undefined && !this.descriptions.has(name)) this.descriptions.set(name, description);
    }
  }

  /** The definition of this name, with the description that a property has given it. */
  described(name: string, definition: JsonSchema): JsonSchema {
    const description = definition.description ?? this.descriptions.get(name);
    return description === definition.description ? definition : { ...definition, description };
  }
}
