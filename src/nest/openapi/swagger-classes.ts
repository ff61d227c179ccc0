import {
  closure,
  decorate,
  Describe,
  isList,
  isModel,
  isPlainObject,
  lineageOf,
  mapValues,
  withoutThunk,
  type Class,
  type Dictionary,
} from '../../core/internal.js';
import { listUnder } from '../internals/metadata.js';
import { NO_PROPERTIES, pluginMetadata, SWAGGER } from '../internals/swagger.js';
import { isDtoClass } from '../requests/plan/reflected-types.js';
import { classAt, COMPONENTS, usersSchemaOf } from './components.js';
import { lazyList } from './live-lists.js';
import { inheritedList, original, originalList, replaceMetadata } from './originals.js';

/** Swagger also reaches models by itself: as extra models, and inside classes that it describes from `@ApiProperty`. */

/** One property of a class that Swagger describes. */
interface Property {
  readonly prototype: object;
  readonly name: string;
  readonly metadata: Dictionary;
  readonly type: unknown;
  readonly isArray: boolean;
}

const adopted = new WeakSet<Class>();

/** Takes `@ApiSchema` for a `@Describe`. */
export function adoptApiSchema(type: Class): void {
  const { name, description } = usersSchemaOf(type);
  if (adopted.has(type) || (name ?? description) === undefined) return;
  adopted.add(type);
  decorate(type, {}, [
    Describe({
      name: typeof name === 'string' ? name.replace(/[^\w.-]/g, '') || undefined : undefined,
      description: typeof description === 'string' ? description : undefined,
    }),
  ]);
}

/**
 * A copy of Swagger's metadata, with what `refTo` gives in place of each `getSchemaPath(Model)`, if it gives anything.
 *
 * @param classes - Those that Swagger reaches. Their names come before those of the other models.
 */
export function relink<T>(metadata: T, classes: ReadonlySet<Class>, refTo: (model: Class) => unknown): T {
  if (typeof metadata === 'string' && metadata.startsWith(COMPONENTS)) {
    const named = classAt(metadata, classes);
    return isModel(named) ? ((refTo(named) ?? metadata) as T) : metadata;
  }
  const inner = (part: unknown): unknown => relink(part, classes, refTo);
  if (isList(metadata)) return metadata.map(inner) as T;
  return isPlainObject(metadata) ? (mapValues(metadata, inner) as T) : metadata;
}

/** Has Swagger get the model's schema from the class itself, and none of the properties that its plugin or `@ApiProperty` would list. */
export function lendSchema(type: Class, carrier: () => Class | undefined): void {
  const fromCarrier = (key: string): unknown[] => lazyList(() => listUnder(key, carrier() ?? {}));
  replaceMetadata(SWAGGER.schema, fromCarrier(SWAGGER.schema), type);
  replaceMetadata(SWAGGER.extraModels, fromCarrier(SWAGGER.extraModels), type);
  Reflect.defineMetadata(SWAGGER.propertyNames, NO_PROPERTIES, type.prototype as object);
}

function propertiesOf(type: Class): Property[] {
  return lineageOf(type).flatMap((owner) => {
    const prototype = (owner.prototype ?? {}) as object;
    const inferred = pluginMetadata(owner) ?? {};
    const listed = listUnder(SWAGGER.propertyNames, prototype).map((key) => String(key).slice(1));
    return [...new Set([...listed, ...Object.keys(inferred)])].map((name) => {
      const own = original(SWAGGER.property, prototype, name) as Dictionary | undefined;
      const metadata = { ...inferred[name], ...own };
      const given = isModel(metadata.type) ? metadata.type : withoutThunk(metadata.type);
      const isArray = isList(given) || metadata.isArray === true;
      return { prototype, name, metadata, type: isList(given) ? given[0] : given, isArray };
    });
  });
}

/** The classes that Swagger reaches from these, models among them. */
export function classesFrom(roots: readonly unknown[]): Set<Class> {
  const held = (type: Class): unknown[] =>
    isModel(type)
      ? []
      : [...propertiesOf(type).map((each) => each.type), ...inheritedList(SWAGGER.extraModels, type)];
  return new Set(closure(roots.flat().filter(isDtoClass), (type) => held(type).filter(isDtoClass)));
}

/** Has the models in an `@ApiProperty` class described by these carriers. */
export function relinkClass(
  type: Class,
  classes: ReadonlySet<Class>,
  carrierOf: (model: Class) => Class | undefined,
): void {
  const extras = new Set<unknown>(originalList(SWAGGER.extraModels, type));
  for (const { prototype, name, metadata, type: inner, isArray } of propertiesOf(type)) {
    const carrier = isModel(inner) ? carrierOf(inner) : undefined;
    let isChanged = carrier !== undefined;
    const relinked = relink(metadata, classes, (model) => {
      const target = carrierOf(model);
      if (target === undefined) return undefined;
      extras.add(target);
      isChanged = true;
      return COMPONENTS + target.name;
    });
    const changed = { ...relinked, ...(carrier && { type: carrier, isArray }) };
    if (isChanged) replaceMetadata(SWAGGER.property, changed, prototype, name);
  }
  const withoutModels = [...extras].filter((each) => !isModel(each));
  if (extras.size > 0) replaceMetadata(SWAGGER.extraModels, withoutModels, type);
}
