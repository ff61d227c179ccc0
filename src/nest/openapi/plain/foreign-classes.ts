import { cached, kinOf, rewrite, type Class, type JsonSchema } from '../../../core/internal.js';
import { SWAGGER } from '../../internals/swagger.js';
import { classAt, schemaPathOf } from '../components.js';
import { originalList } from '../originals.js';

/** The classes that models refer to, and that are Swagger's to describe. */
export class ForeignClasses {
  /** By their references, each with whether a response has it. */
  readonly all: Map<string, { readonly type: Class; isWritten: boolean }> = new Map();

  /** The classes that the routes reach. */
  readonly reached: Set<Class> = new Set();

  /** The class that a `$ref` from `getSchemaPath` names. Where several have that name, the nearest to this class is meant. */
  classAt(path: string, from: Class): Class | undefined {
    const extras = kinOf(from).flatMap(
      (each) => originalList(SWAGGER.extraModels, each) as unknown as Class[],
    );
    return extras.find((type) => schemaPathOf(type) === path) ?? classAt(path, this.reached);
  }

  refer(type: Class, io: 'input' | 'output'): JsonSchema {
    const $ref = schemaPathOf(type);
    cached(this.all, $ref, () => ({ type, isWritten: false })).isWritten ||= io === 'output';
    return { $ref };
  }

  /** Those that the schema refers to. */
  within(schema: JsonSchema): Class[] {
    const found: Class[] = [];
    if (this.all.size > 0)
      rewrite(schema, (part) => {
        const type = typeof part.$ref === 'string' && this.all.get(part.$ref)?.type;
        if (type) found.push(type);
        return part;
      });
    return found;
  }
}
