import type { ArgumentMetadata, PipeTransform } from '@nestjs/common';
import { DefinitionError, type Infer, type TypeLike } from '../../../core/internal.js';
import { parsers, type Parser } from '../plan/argument-plan.js';
import { currentReader } from './argument-reader.js';

/** Options of {@link ParseAsPipe}. */
export interface ParseAsPipeOptions {
  /** A value that was left out gives `undefined`. So does a blank one in a query or a form, unless the type is text. */
  readonly optional?: boolean | undefined;
}

/**
 * Reads one argument of any parameter decorator by a type. Under `StrictJsonModule` it follows the app's options and
 * error format, and is described to Swagger.
 *
 * @remarks
 * Text is read as in a form, and a body as JSON. An uploaded file that is on disk needs the module or its
 * interceptor.
 *
 * In a route parameter, a list is split at commas, and `%2C` is a comma inside an item. The platform decodes the
 * parameter, so escaped commas are looked up in the path. If the same text stands there twice with different escapes,
 * and the route does not show which is meant, a list of strings gets 400. Fastify answers 414 to a parameter of more
 * than 100 characters, until you raise its `maxParamLength`.
 *
 * @example
 * fetch(\@Param('id', new ParseAsPipe(t.objectId)) id: string) {}
 */
export class ParseAsPipe<const S extends TypeLike = TypeLike> implements PipeTransform {
  readonly #parser: Parser;

  constructor(type: S, { optional = false, ...others }: ParseAsPipeOptions = {}) {
    const [other] = Object.keys(others);
    if (other !== undefined)
      throw new DefinitionError(`ParseAsPipe has no option "${other}", only "optional".`);
    this.#parser = { type, isOptional: optional };
    parsers.set(this, this.#parser);
  }

  /** Nest calls this with the argument's value. */
  transform(value: unknown, metadata: ArgumentMetadata): Promise<Infer<S> | undefined> {
    return currentReader(this).parse(this.#parser, value, metadata) as Promise<Infer<S> | undefined>;
  }
}
