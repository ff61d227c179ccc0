import {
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
import { COMPONENTS } from './openapi-schemas.js';
import { original, replaceMetadata } from './originals.js';

/** Swagger also reaches models by itself: as extra models, and inside classes that it describes from `@ApiProperty`. */

/** One property of a class that Swagger describes. */
interface Property {
  readonly owner: Class;
  readonly name: string;
  readonly metadata: Dictionary;
  readonly type: unknown;
  readonly isArray: boolean;
}

function usersSchemaOf(type: Class): Dictionary | undefined {
  return (original(SWAGGER.schema, type) as Dictionary[] | undefined)?.at(-1);
}

const adopted = new WeakSet<Class>();

/** Takes `@ApiSchema` for a `@Describe`. */
export function adoptApiSchema(type: Class): void {
  const { name, description } = usersSchemaOf(type) ?? {};
  if (adopted.has(type) || (name ?? description) === undefined) return;
  adopted.add(type);
  decorate(type, {}, [
    Describe({
      name: typeof name === 'string' ? name.replace(/[^\w.-]/g, '') || undefined : undefined,
      description: typeof description === 'string' ? description : undefined,
    }),
  ]);
}

/** The name that `getSchemaPath` gave for the class when the decorators ran. */
export function swaggerNameOf(type: Class): string {
  const name = usersSchemaOf(type)?.name;
  return typeof name === 'string' ? name : type.name;
}

/** A copy of Swagger's metadata, with what `change` gives for each reference to a component, if it gives anything. */
export function withReferences<T>(metadata: T, change: (name: string) => unknown): T {
  if (typeof metadata === 'string' && metadata.startsWith(COMPONENTS))
    return (change(metadata.slice(COMPONENTS.length)) ?? metadata) as T;
  if (isList(metadata)) return metadata.map((item) => withReferences(item, change)) as T;
  return isPlainObject(metadata)
    ? (mapValues(metadata, (value) => withReferences(value, change)) as T)
    : metadata;
}

/** A list that is made when it is first looked at. Most models are never asked for, and some apps have no Swagger. */
function lazyList(make: () => readonly unknown[]): unknown[] {
  let list: readonly unknown[] | undefined;
  return new Proxy([], {
    get(_, key): unknown {
      const member: unknown = Reflect.get((list ??= make()), key);
      return typeof member === 'function' && typeof key === 'string' && !/^\d/.test(key)
        ? member.bind(list)
        : member;
    },
  });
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
      const metadata = {
        ...inferred[name],
        ...(original(SWAGGER.property, prototype, name) as Dictionary | undefined),
      };
      const given = isModel(metadata.type) ? metadata.type : withoutThunk(metadata.type);
      return {
        owner,
        name,
        metadata,
        type: isList(given) ? given[0] : given,
        isArray: isList(given) || metadata.isArray === true,
      };
    });
  });
}

/** The classes that Swagger reaches from these, models among them. */
export function classesFrom(roots: readonly unknown[]): Set<Class> {
  const found = new Set(roots.flat().filter(isDtoClass));
  for (const type of found) {
    const inner = isModel(type)
      ? []
      : [...propertiesOf(type).map((property) => property.type), ...listUnder(SWAGGER.extraModels, type)];
    for (const each of inner.filter(isDtoClass)) found.add(each);
  }
  return found;
}

/** Has the models in an `@ApiProperty` class described by these carriers. */
export function relinkClass(
  type: Class,
  carrierOf: (model: Class) => Class | undefined,
  modelNamed: (name: string) => Class | undefined,
): void {
  const extras = new Set((original(SWAGGER.extraModels, type) ?? []) as unknown[]);
  for (const { owner, name, metadata, type: inner, isArray } of propertiesOf(type)) {
    const carrier = isModel(inner) ? carrierOf(inner) : undefined;
    let isChanged = carrier !== undefined;
    const relinked = withReferences(metadata, (referred) => {
      const model = modelNamed(referred);
      const target = model && carrierOf(model);
      if (target === undefined) return undefined;
      extras.add(target);
      isChanged = true;
      return COMPONENTS + target.name;
    });
    if (isChanged)
      replaceMetadata(
        SWAGGER.property,
        { ...relinked, ...(carrier && { type: carrier, isArray }) },
        owner.prototype as object,
        name,
      );
  }
  if (extras.size > 0)
    replaceMetadata(
      SWAGGER.extraModels,
      [...extras].filter((each) => !isModel(each)),
      type,
    );
}
