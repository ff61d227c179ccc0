import { modelClasses, type Class, type Dictionary } from '../../core/internal.js';
import { SWAGGER } from '../internals/swagger.js';
import { originalList } from './originals.js';

/** What a `$ref` to a named schema starts with in an OpenAPI document. */
export const COMPONENTS = '#/components/schemas/';

/** The options of the class's own `@ApiSchema`. */
export const usersSchemaOf = (type: Class): Dictionary => originalList(SWAGGER.schema, type).at(-1) ?? {};

/** What `getSchemaPath` gave for the class when the decorators ran. */
export function schemaPathOf(type: Class): string {
  const { name } = usersSchemaOf(type);
  return COMPONENTS + (typeof name === 'string' ? name : type.name);
}

const indexes = new WeakMap<
  ReadonlySet<Class>,
  { readonly size: number; readonly byPath: Map<string, Class> }
>();

/** The class that a `$ref` from `getSchemaPath` names: the first such among these, or else among all models. */
export function classAt(path: string, classes: ReadonlySet<Class>): Class | undefined {
  let index = indexes.get(classes);
  if (index?.size !== classes.size) {
    const lastFirst = [...classes, ...modelClasses()].reverse();
    index = { size: classes.size, byPath: new Map(lastFirst.map((type) => [schemaPathOf(type), type])) };
    indexes.set(classes, index);
  }
  return index.byPath.get(path);
}

/** Swagger names a component after its class. */
export const emptyClass = (name?: string): Class => Object.defineProperty(class {}, 'name', { value: name });

/**
 * Has Swagger describe these classes when it meets the carrier. They are the types of properties, which the carrier's
 * schema then replaces. As extra models, they would send Swagger round in circles where they refer back.
 */
export function hold(carrier: Class, held: readonly unknown[]): void {
  const prototype = carrier.prototype as object;
  const names = held.map((type, index) => {
    Reflect.defineMetadata(SWAGGER.property, { type, required: false }, prototype, String(index));
    return `:${String(index)}`;
  });
  Reflect.defineMetadata(SWAGGER.propertyNames, names, prototype);
}
