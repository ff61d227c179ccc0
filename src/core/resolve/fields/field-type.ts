import type { FieldRecord } from '../../metadata/records.js';
import { listNode } from '../../types/collections/list.js';
import { coreOf, type TypeNode } from '../../types/node.js';
import { isBufferClass } from '../../types/scalars/bytes.js';
import { enumOf } from '../../types/scalars/enum.js';
import { objectId } from '../../types/scalars/object-id.js';
import { nullableNode } from '../../types/wrappers/nullable.js';
import type { Referent } from '../../types/wrappers/ref.js';
import { isPlainObject, type Class } from '../../values/shapes.js';
import type { ModelScope } from '../model-scope.js';
import { fieldRecordsOf, isModel, reflectedType } from '../read-metadata.js';
import { applicable } from '../representation.js';

const NO_METADATA =
  'has no type, and the compiler emitted none. Write it, as in @Field(String), or turn on "experimentalDecorators" and ' +
  '"emitDecoratorMetadata" (esbuild, tsx and standard decorators never emit it). For a class from a circular import, write @Field(() => Other).';

const VAGUE_TYPES = new Map<unknown, string>([
  [undefined, NO_METADATA],
  [Array, 'is a list, and the compiler does not say of what. Write the item type, as in @Field([String]).'],
  [Set, 'is a Set, and the compiler does not say of what. Write @Field(t.set(String)).'],
  [Map, 'is a Map, and the compiler does not say of what. Write @Field(t.map(String, Number)).'],
  [
    Function,
    'has a type that was imported with "import type". Use a plain import, and write @Field(() => Other).',
  ],
  [
    Object,
    'has a type that the compiler gives only as Object: a union, an interface, no annotation, "import type" or a circular import. ' +
      'Write it, as in @Field(String) @Nullable(), @Enum(Colour), @Field(() => Other) or @Field(t.json). ' +
      'For an id or its document, write @Field(t.ref(Other)).',
  ],
]);

/** Whether the record says, or the compiler knows, what type the property has. */
export function hasType(property: string, record: FieldRecord): boolean {
  return (
    record.type !== undefined ||
    record.enum !== undefined ||
    !VAGUE_TYPES.has(reflectedType(property, record))
  );
}

function enumType(
  property: string,
  record: FieldRecord,
  { type, each }: NonNullable<FieldRecord['enum']>,
  scope: ModelScope,
): TypeNode {
  const values = scope.resolve(type);
  const given = record.type && scope.resolve(record.type.given);
  if (each)
    return (
      given?.withItem?.(values) ??
      (given ? scope.fault('has @Enum with "each", but is no collection. Remove "each".') : listNode(values))
    );
  const isCollection = given ? given.item !== undefined : reflectedType(property, record) === Array;
  if (isCollection) return scope.fault('is a collection. Write @Enum(values, { each: true }).');
  if (given && !['string', 'number'].includes(given.kind))
    return scope.fault('has both @Enum and another type. Remove one, or use t.enum inside the type.');
  return given?.takesNull ? nullableNode(values) : values;
}

/** The type that a property was given, or else the one that the compiler emitted. */
export function declaredType(property: string, record: FieldRecord, scope: ModelScope): TypeNode {
  if (record.enum) return enumType(property, record, record.enum, scope);
  const reflected = reflectedType(property, record);
  if (record.type) {
    const given = scope.resolve(record.type.given);
    if (coreOf(given).builtIn !== 'bytes' || coreOf(given).children || !isBufferClass(reflected))
      return given;
    // Either may be the narrower, so t.bytes compiles on a Buffer, and must then give one.
    return given.takesNull ? nullableNode(scope.resolve(reflected)) : scope.resolve(reflected);
  }
  const vague = isModel(reflected) ? undefined : VAGUE_TYPES.get(reflected);
  if (vague !== undefined) return scope.fault(vague);
  // swc emits an imported enum as the enum itself.
  return scope.resolve(isPlainObject(reflected) ? enumOf(reflected as Record<string, string>) : reflected);
}

/** The field that MongoDB knows as `_id`, or else the one called `id`. With neither, the id is the ObjectId that MongoDB adds. */
export function idOf(type: Class, scope: ModelScope): Pick<Referent, 'id' | 'idProperty'> {
  const fields = [...fieldRecordsOf(type)];
  const storedName = ([property, { renames }]: [string, FieldRecord]): string =>
    applicable(renames, { name: 'mongo', storage: true }, 'everywhere')[0]?.join('.') ?? property;
  const [idProperty = '_id', record] =
    fields.find((field) => storedName(field) === '_id') ??
    fields.find(([property]) => property === 'id') ??
    [];
  return { idProperty, id: record ? declaredType(idProperty, record, scope) : scope.resolve(objectId) };
}
