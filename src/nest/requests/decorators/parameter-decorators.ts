import {
  createParamDecorator,
  type ArgumentMetadata,
  type ExecutionContext,
  type PipeTransform,
} from '@nestjs/common';
import { isOptions, type MapperOptions, type TypeLike } from '../../../core/internal.js';
import { describeSoon } from '../../openapi/describe-routes.js';
import { markAsOwn } from '../../routes/enhancers.js';
import { declarations } from '../plan/argument.js';
import type { Declared, Place, WithViewChoice } from '../plan/reading.js';
import { currentReader, ENVELOPE, isEnvelope, type Envelope } from '../read/argument-reader.js';

/** Takes a type, options, both or neither. With no type, the argument's reflected one is used. */
export interface RouteParameter<Options = MapperOptions> {
  (options?: WithViewChoice<Options>): ParameterDecorator;
  (type: TypeLike, options?: WithViewChoice<Options>): ParameterDecorator;
}

/** Options of {@link JsonBody}. */
export interface JsonBodyOptions extends MapperOptions {
  /** A request with no body gives `undefined`. */
  readonly optional?: boolean | undefined;
}

const enveloped = createParamDecorator((declared: Declared, context: ExecutionContext): Envelope => ({
  [ENVELOPE]: declared,
  context,
}));

/** Reads the argument where no global pipe has. */
const decoratorPipe: PipeTransform = markAsOwn({
  transform: (value: unknown, metadata: ArgumentMetadata) =>
    isEnvelope(value) ? currentReader(decoratorPipe).transform(decoratorPipe, value, metadata) : value,
});

function from(place: Place): RouteParameter<JsonBodyOptions> {
  return (...args: unknown[]): ParameterDecorator =>
    (target, method, index) => {
      const hasType = args.length > 0 && !isOptions(args[0]);
      const options = (args[hasType ? 1 : 0] ?? {}) as JsonBodyOptions;
      const { optional, ...others } = options;
      const declared: Declared = {
        place,
        type: hasType ? { given: args[0] } : undefined,
        // Elsewhere `optional` is left in, to be named as an unknown option.
        options: place === 'body' ? others : options,
        isOptional: optional === true,
      };
      declarations.add(declared);
      enveloped(declared, decoratorPipe)(target, method, index);
      describeSoon(target.constructor);
    };
}

/**
 * The body or message, read as JSON, with a type and options for this route.
 *
 * @example
 * update(\@JsonBody(t.patch(User)) changes: PatchOf<User>) {}
 */
export const JsonBody: RouteParameter<JsonBodyOptions> = from('body');

/** A URL-encoded or multipart body, read as a form. */
export const FormBody: RouteParameter = from('form');

/** The query string, read as a form. */
export const QueryParams: RouteParameter = from('query');

/**
 * The headers, read as a form. Names match in any case, and `requestId` is `Request-Id` unless the model says otherwise.
 *
 * @example
 * list(\@HeaderParams() tracing: Tracing) {}
 */
export const HeaderParams: RouteParameter = from('header');
