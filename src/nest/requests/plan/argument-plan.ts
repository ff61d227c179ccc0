import { DefaultValuePipe } from '@nestjs/common';
import {
  DefinitionError,
  isModel,
  processWide,
  standardSchemaOrigins,
  type Call,
} from '../../../core/internal.js';
import type { StrictJsonPipeOptions } from '../../config/options.js';
import { readsOnlyModels } from '../../config/replaced-pipe.js';
import { isKind } from '../../routes/enhancers.js';
import { hasConverter, type Argument } from './argument.js';
import { modelTypeOf } from './graphql-types.js';
import { readingOf, type Declared, type Place, type Reading, type Wanted } from './reading.js';
import { isDtoClass, isErased, rawBytes, scalarTypeOf, whyUnreadable } from './reflected-types.js';
import { describeUnchecked, isCheckedElsewhere, isConvertedBy } from './unchecked-arguments.js';

/** How an argument is read, or why nothing checks it. It has neither if it needs no check, or another pipe checks it. */
export interface ArgumentPlan {
  readonly reading?: Reading;
  /** Says what is not checked, and the fix. */
  readonly unchecked?: string | undefined;
}

/** What a `ParseAsPipe` was given. */
export interface Parser {
  readonly type: unknown;
  readonly isOptional: boolean;
}

/** What each `ParseAsPipe` was given, by pipe, so that it can be found among an argument's pipes. */
export const parsers: WeakMap<object, Parser> = processWide('nest.parsers.1', () => new WeakMap());

const WAY_OUT = "To leave it to another pipe, set the option fallback to 'pass' or to new ValidationPipe().";

function placeOf({ source }: Argument): Place {
  return source === 'body' || source === 'query' || source === 'param' || source === 'cookie'
    ? source
    : 'custom';
}

/**
 * What one of our parameter decorators asks for. Without a type of its own it takes the emitted one, and throws
 * if that was erased.
 */
function declaredBy({ type, ...declared }: Declared, { metatype, transport }: Partial<Argument>): Wanted {
  const reflected = scalarTypeOf(metatype) ?? (isErased(metatype) ? undefined : metatype);
  if (type === undefined && reflected === undefined)
    throw new DefinitionError(`The argument ${whyUnreadable(metatype)}`);
  return { ...declared, type: type ? type.given : reflected, transport };
}

/** What a `ParseAsPipe` asks for. A `DefaultValuePipe` on the argument or its method makes the value optional. */
export function parsedBy({ type, isOptional }: Parser, argument: Argument): Wanted {
  const { key, transport, pipes } = argument;
  const hasDefault = pipes.some((pipe) => isKind(pipe, DefaultValuePipe));
  return {
    place: placeOf(argument),
    type,
    key,
    transport,
    isOptional: isOptional || hasDefault,
    isParsed: true,
    isUpload: argument.source === 'file',
  };
}

/** The type to read one of Nest's own arguments by, if it has one. */
function reflectedBy(argument: Argument, options: StrictJsonPipeOptions): Wanted | undefined {
  const { metatype, key, schema, transport, graphqlType } = argument;
  const place = placeOf(argument);
  const at = { place, key, transport };
  const isKeyed = key !== undefined;
  if (place === 'custom' || (place === 'cookie' && argument.asksForCheck)) return undefined;
  if (schema) {
    const origin = standardSchemaOrigins.get(schema);
    return origin && { ...at, type: origin.type, options: origin.options };
  }
  if (readsOnlyModels(options) && !isModel(metatype)) return undefined;
  if (transport === 'graphql') {
    // The schema has checked all but the rules of models, and has said which arguments may be left out.
    const type = isModel(metatype) ? metatype : graphqlType && modelTypeOf(graphqlType);
    return type && { ...at, type, isOptional: true };
  }
  // A route parameter is always text. Elsewhere an object must be kept out, unless a pipe that we cannot follow wants it.
  if (metatype === String && isKeyed) {
    const isOurs = argument.isSeen ? argument.hasLastCheck || !hasConverter(argument) : options.sealed;
    return isOurs && place !== 'param'
      ? { ...at, type: String, isOptional: true, isScalar: true }
      : undefined;
  }
  if (place === 'cookie') return undefined;
  // A class for one route parameter is what one of the route's own pipes makes of it.
  if (isModel(metatype)) return isKeyed && place === 'param' ? undefined : { ...at, type: metatype };
  const type = scalarTypeOf(metatype) ?? (metatype === String && place === 'body' ? String : undefined);
  if (type) return { ...at, type, isOptional: isKeyed, isScalar: isKeyed };
  const isRawBody = metatype === Buffer && place === 'body' && transport !== 'rpc' && argument.isSeen;
  return isRawBody && !hasConverter(argument) ? { ...at, type: rawBytes, isOptional: true } : undefined;
}

/** Whether an argument that we cannot read was so clearly meant to be checked that the app must not run without it. */
function mustBeChecked({ source, metatype, key, schema, transport, implicit }: Argument): boolean {
  if (implicit || transport === 'graphql' || transport === 'grpc' || metatype === Buffer) return false;
  if (source !== 'body' && source !== 'query' && source !== 'param') return false;
  const isKeyed = key !== undefined;
  // `import type` leaves Function behind. A whole query of type `any` is meant to be loose; one with no metadata is not.
  const isMeantAsModel =
    isDtoClass(metatype) || metatype === Function || (metatype === undefined && !isKeyed);
  if (schema !== undefined) return true;
  return source === 'body' ? !isKeyed || isMeantAsModel : !isKeyed && isMeantAsModel;
}

/** One of our parameter decorators has the first word, then a `ParseAsPipe`, and then the emitted type. */
function wantedOf(argument: Argument, options: StrictJsonPipeOptions): Wanted | undefined {
  if (argument.declared) return declaredBy(argument.declared, argument);
  const parser = argument.pipes.map((pipe) => parsers.get(pipe as object)).find(Boolean);
  return parser ? parsedBy(parser, argument) : reflectedBy(argument, options);
}

/** Decides how an argument is read. Throws if it is faulty. */
export function planArgument(argument: Argument, call: Call, options: StrictJsonPipeOptions): ArgumentPlan {
  const { source, schema, metatype } = argument;
  const wanted = wantedOf(argument, options);
  if (wanted) return { reading: readingOf(wanted, call, options) };
  const { fallback } = options;
  if (
    argument.isMarkedUnchecked ||
    isConvertedBy(options.replaces, argument) ||
    isCheckedElsewhere(argument, typeof fallback === 'object' ? [fallback] : [])
  )
    return {};
  if (fallback !== undefined || readsOnlyModels(options) || !mustBeChecked(argument))
    return { unchecked: describeUnchecked(argument) };
  const why = schema
    ? "has another library's schema, which StrictJsonPipe does not run. Use standardSchema from strict-mapper."
    : whyUnreadable(metatype);
  throw new DefinitionError(`The ${source === 'param' ? 'route parameter' : source} ${why} ${WAY_OUT}`);
}
