import { DefinitionError } from '../issues/errors.js';
import { DIALECTS, type SchemaTarget } from './dialects.js';
import { redirect, rewrite } from './rewrite.js';
import { referredName, type Describable, type JsonSchema, type SchemaBuilder } from './schema-builder.js';

/** A schema that stands alone: the root model in place, and the models it uses as definitions. */
export function schemaDocument(node: Describable, builder: SchemaBuilder, target: SchemaTarget): JsonSchema {
  if (!Object.hasOwn(DIALECTS, target)) {
    throw new DefinitionError(`The option "target" must be one of ${Object.keys(DIALECTS).join(', ')}.`);
  }
  const { uri, definitions, translate } = DIALECTS[target];
  const used = new Set<string>();
  const finish = (schema: JsonSchema): JsonSchema =>
    rewrite(
      redirect(schema, (name) => {
        used.add(name);
        return `#/${definitions}/${name}`;
      }),
      translate,
    );
  const described = node.schema(builder);
  const rootName = Object.keys(described).length === 1 ? referredName(described) : undefined;
  const root = finish((rootName === undefined ? undefined : builder.definitions.get(rootName)) ?? described);
  // A Set visits what is added while it is being walked.
  const entries: [string, JsonSchema][] = [];
  for (const name of used) entries.push([name, finish(builder.definitions.get(name) ?? {})]);
  return {
    ...(uri && { $schema: uri }),
    ...root,
    ...(entries.length > 0 && { [definitions]: Object.fromEntries(entries) }),
  };
}
