import {
  defineType,
  enumOf,
  extendsMappedType,
  isBytes,
  isFileClass,
  isPlainObject,
  MAPPED_TYPE_FAULT,
  type Class,
  type EnumLike,
} from '../../../core/internal.js';

const SCALARS: readonly unknown[] = [Number, Boolean, Date];
const ERASED: readonly unknown[] = [Object, Array, Function, Promise, Set, Map];

/** Whether the compiler has emitted something that says nothing of the value. */
export function isErased(metatype: unknown): boolean {
  return typeof metatype !== 'function' || ERASED.includes(metatype);
}

/** A class with properties, as against a single value such as a string or an ObjectId. */
export function isDtoClass(metatype: unknown): metatype is Class {
  if (typeof metatype !== 'function' || isErased(metatype)) return false;
  const singles: readonly unknown[] = [...SCALARS, String, BigInt, Buffer];
  return (
    !singles.includes(metatype) && !isFileClass(metatype) && !('_bsontype' in (metatype.prototype ?? {}))
  );
}

/** The type of a number, a boolean, a date or an enum. swc emits an imported enum as the enum itself. */
export function scalarTypeOf(metatype: unknown): unknown {
  if (SCALARS.includes(metatype)) return metatype;
  const values = isPlainObject(metatype) ? Object.values(metatype) : [];
  const isEnum = values.length > 0 && values.every((value) => ['string', 'number'].includes(typeof value));
  return isEnum ? enumOf(metatype as EnumLike) : undefined;
}

/** Bytes as they came. `t.bytes` would also take base64 text, and copy them. */
export const rawBytes = defineType(() => ({
  name: 'Buffer',
  kind: 'bytes',
  decode: (value, decoder) => (isBytes(value) ? value : decoder.wrongType('Buffer', value)),
  encode: (value) => value,
  schema: () => ({ type: 'string', format: 'binary' }),
}));

/** Why a whole body or query of this type cannot be read, with the fix. */
export function whyUnreadable(metatype: unknown): string {
  if (metatype === undefined) {
    return 'has no type metadata. Turn on "emitDecoratorMetadata", or name the type, as in @JsonBody(Dto). For a class, look for a circular import.';
  }
  if (metatype === Array) return 'is a list, and the compiler does not say of what. Write @JsonBody([Dto]).';
  if (typeof metatype !== 'function' || isErased(metatype)) {
    return 'has a type that the compiler erases: any, an interface, a union, Partial<Dto>, or a class imported with "import type". Use a plain import of a class, or name the type, as in @JsonBody(t.patch(Dto)). If any value is meant, mark the route @Unchecked().';
  }
  return `has the type ${metatype.name}, which ${extendsMappedType(metatype) ? MAPPED_TYPE_FAULT : 'has no strict-mapper fields. Add @Field to its properties.'}`;
}
