import { Logger, type ArgumentMetadata } from '@nestjs/common';
import { DefinitionError } from '../../core/issues/errors.js';
import type { Call } from '../../core/mapper/call.js';
import { standardSchemaOrigins } from '../../core/mapper/describe.js';
import { modelOf } from '../../core/models/object-node.js';
import type { MapperOptions } from '../../core/options/options.js';
import {
  classValidatorRules,
  extendsMappedType,
  MAPPED_TYPE_FAULT,
} from '../../core/resolve/foreign-decorators.js';
import { isModel } from '../../core/resolve/read-metadata.js';
import { reachable } from '../../core/types/node.js';
import type { StrictJsonPipeOptions } from '../options.js';

/** Where an argument's value comes from. */
export type Place = 'body' | 'form' | 'query' | 'param';

/** What `@JsonBody`, `@FormBody` or `@QueryParams` said about an argument. */
export interface Declared {
  readonly place: Place;
  /** Boxed, so that a type that is undefined through a circular import is told from none given. */
  readonly type: { readonly given: unknown } | undefined;
  readonly options: MapperOptions | undefined;
}

/** How one argument is read. */
export interface Reading {
  readonly place: Place;
  readonly type: unknown;
  readonly call: Call;
  /** The one key of the body or query that the argument takes. */
  readonly key: string | undefined;
  /** A keyed number, boolean or date, which may be left out. */
  readonly isScalar: boolean;
}

const SCALARS: readonly unknown[] = [Number, Boolean, Date];
const ERASED: readonly unknown[] = [undefined, Object, Array, Function, Promise, Set, Map];
const WAY_OUT = "To leave it to another pipe, set the option fallback to 'pass' or to new ValidationPipe().";

function whyUnreadable(metatype: ArgumentMetadata['metatype']): string {
  if (metatype === undefined) {
    return 'has no type metadata. Turn on "emitDecoratorMetadata", or name the type, as in @JsonBody(Dto). For a class, look for a circular import.';
  }
  if (metatype === Array) return 'is a list, and the compiler does not say of what. Write @JsonBody([Dto]).';
  if (ERASED.includes(metatype)) {
    return 'has a type that the compiler erases: any, an interface, a union, Partial<Dto>, or a class imported with "import type". Use a plain import of a class, or name the type, as in @JsonBody(t.patch(Dto)).';
  }
  return `has the type ${metatype.name}, which ${extendsMappedType(metatype) ? MAPPED_TYPE_FAULT : 'has no strict-mapper fields. Add @Field to its properties.'}`;
}

const warned = new WeakSet<object>();

/**
 * Once a class has moved to strict-mapper, Nest's `PartialType` of it has no rules for the fallback to run. That
 * cannot be told from an old class that never had any, which must go on working, so it is only a warning.
 */
function warnIfEmptied(type: ArgumentMetadata['metatype']): void {
  if (
    typeof type !== 'function' ||
    warned.has(type) ||
    !extendsMappedType(type) ||
    classValidatorRules(type).length > 0
  )
    return;
  warned.add(type);
  Logger.warn(`${type.name} is not checked by any rule. It ${MAPPED_TYPE_FAULT}`, 'StrictJson');
}

function reading(
  place: Place,
  type: unknown,
  base: Call,
  options: StrictJsonPipeOptions,
  own?: MapperOptions,
  key?: string,
): Reading {
  const isBody = place === 'body' || place === 'form';
  // Several arguments share one query, so none of them can call the others' keys unknown.
  const call = base
    .with({
      unknown: isBody ? (options.unknown ?? 'reject') : 'strip',
      from: place === 'body' ? 'json' : 'form',
    })
    .with(own);
  const { node, unreadable } = call.entry(type);
  if (unreadable !== undefined) throw new DefinitionError(unreadable);
  const faults = reachable(node).flatMap((each) => {
    const model = modelOf(each)?.type;
    return (model ? classValidatorRules(model) : []).map(
      ({ property, rule }) =>
        `${model?.name ?? ''}.${property}: has class-validator's rule ${rule}, which would not run. Import the decorator from strict-mapper, or use @Check.`,
    );
  });
  if (faults.length > 0) throw new DefinitionError(faults);
  return { place, type, call, key, isScalar: key !== undefined && SCALARS.includes(type) };
}

/** The reading of an argument that one of our parameter decorators declared. */
export function declaredReading(
  declared: Declared,
  metatype: ArgumentMetadata['metatype'],
  base: Call,
  options: StrictJsonPipeOptions,
): Reading {
  if (declared.type === undefined && ERASED.includes(metatype))
    throw new DefinitionError(`The argument ${whyUnreadable(metatype)}`);
  return reading(
    declared.place,
    declared.type ? declared.type.given : metatype,
    base,
    options,
    declared.options,
  );
}

/** The reading of one of Nest's own arguments, or undefined if it is not ours to read. Throws if nobody would check it. */
export function reflectedReading(
  metadata: ArgumentMetadata,
  base: Call,
  options: StrictJsonPipeOptions,
): Reading | undefined {
  const { type: place, metatype, data: key } = metadata;
  if (place !== 'body' && place !== 'query' && place !== 'param') return undefined;
  const { schema } = metadata as { schema?: object };
  const origin = schema && standardSchemaOrigins.get(schema);
  if (origin) return reading(place, origin.type, base, options, origin.options, key);
  const isKeyed = key !== undefined;
  if (schema === undefined) {
    // One route parameter is text, so a class there is what one of the route's own pipes makes of it.
    const isOurs = isModel(metatype)
      ? !(isKeyed && place === 'param')
      : SCALARS.includes(metatype) || (metatype === String && !isKeyed && place === 'body');
    if (isOurs) return reading(place, metatype, base, options, undefined, key);
    const isClass =
      !ERASED.includes(metatype) &&
      metatype !== String &&
      metatype !== (BigInt as unknown) &&
      !('_bsontype' in (metatype?.prototype ?? {}));
    // `import type` leaves Function behind. A whole query of type `any` is meant to be loose; one with no metadata is not.
    const isMeantAsModel = isClass || metatype === Function || (metatype === undefined && !isKeyed);
    const isUnchecked = place === 'body' ? !isKeyed || isMeantAsModel : !isKeyed && isMeantAsModel;
    if (!isUnchecked || metatype === (Buffer as unknown)) return undefined;
  }
  if (options.fallback !== undefined) {
    warnIfEmptied(metatype);
    return undefined;
  }
  const why = schema
    ? "has another library's schema, which StrictJsonPipe does not run. Use standardSchema from strict-mapper."
    : whyUnreadable(metatype);
  throw new DefinitionError(`The ${place === 'param' ? 'route parameter' : place} ${why} ${WAY_OUT}`);
}
