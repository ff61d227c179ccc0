import {
  createParamDecorator,
  type ArgumentMetadata,
  type ExecutionContext,
  type PipeTransform,
} from '@nestjs/common';
import type { MapperOptions } from '../../core/options/options.js';
import { isOptions, type TypeLike } from '../../core/types/type.js';
import { describeSoon } from '../openapi/describe-routes.js';
import { declarations } from '../routes.js';
import { ENVELOPE, isEnvelope, type Envelope } from './argument-reader.js';
import { StrictJsonPipe } from './pipe.js';
import type { Declared, Place } from './reading.js';

/** Takes a type, options, both or neither. With no type, the argument's reflected one is used. */
export interface RouteParameter {
  (options?: MapperOptions): ParameterDecorator;
  (type: TypeLike, options?: MapperOptions): ParameterDecorator;
}

const enveloped = createParamDecorator((declared: Declared, context: ExecutionContext): Envelope => ({
  [ENVELOPE]: declared,
  context,
}));

let defaultPipe: StrictJsonPipe | undefined;

/** Reads the argument where no global pipe has. */
const lastResort: PipeTransform = {
  transform: (value: unknown, metadata: ArgumentMetadata) =>
    isEnvelope(value) ? (defaultPipe ??= new StrictJsonPipe()).transform(value, metadata) : value,
};

function from(place: Place): RouteParameter {
  return (...args: unknown[]): ParameterDecorator =>
    (target, method, index) => {
      const hasType = args.length > 0 && !isOptions(args[0]);
      const declared: Declared = {
        place,
        type: hasType ? { given: args[0] } : undefined,
        options: args[hasType ? 1 : 0] as MapperOptions | undefined,
      };
      declarations.add(declared);
      enveloped(declared, lastResort)(target, method, index);
      describeSoon(target.constructor);
    };
}

/**
 * The body or message, read as JSON, with a type and options for this route.
 *
 * @example
 * update(\@JsonBody(t.patch(User)) changes: Patch<User>) {}
 */
export const JsonBody: RouteParameter = from('body');

/** A URL-encoded or multipart body, read as a form. */
export const FormBody: RouteParameter = from('form');

/** The query string, read as a form. */
export const QueryParams: RouteParameter = from('query');
