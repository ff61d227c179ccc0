import type { ArgumentMetadata, PipeTransform } from '@nestjs/common';
import { apps, pipeOptions } from '../../config/app.js';
import type { StrictJsonPipeOptions } from '../../config/options.js';
import { withReplaced } from '../../config/replaced-pipe.js';
import { markAsOwn } from '../../routes/enhancers.js';
import { ArgumentReader } from './argument-reader.js';

/**
 * Turns bodies, queries and route parameters into checked instances, or answers 400 with every issue.
 *
 * @remarks
 * A model in `@Param()` is filled by property names or API names, and a required field that the path lacks is a fault
 * at start-up. A model that also has class-validator rules is a `DefinitionError`, since they would not run. Raw
 * bodies, custom parameters and instances that the pipe has already made pass as they are.
 *
 * A single value may have pipes of its own, as in `@Param('id', yourPipe) id: number`. For `7`, your pipe is given
 * the number. For `me`, it is given the text, and what it returns is checked. If it throws, its error stands, except
 * that a `TypeError` gives way to the issue that `id` is not a number.
 *
 * Without the module, the pipe cannot tell whether an argument has other pipes, so it passes on a single string, a
 * list or an erased value. With `sealed: true` it checks single strings, and answers a body or query value that it
 * cannot check with a 500, logging the fix. It then accepts an argument's own pipes only beside
 * `StrictJsonInterceptor` or `@Unchecked()`. It does not seal the models, so call `sealModels` for that.
 *
 * @example
 * app.useGlobalPipes(new StrictJsonPipe());
 */
export class StrictJsonPipe implements PipeTransform {
  static {
    markAsOwn(this, 'StrictJsonPipe');
  }

  readonly #reader: ArgumentReader;

  constructor(options: StrictJsonPipeOptions = {}) {
    // The module's options are complete already, and it is known by them.
    const complete = apps.has(options) ? options : withReplaced(options);
    this.#reader = new ArgumentReader(complete);
    pipeOptions.set(this, complete);
  }

  /** Nest calls this for each argument. */
  transform(value: unknown, metadata: ArgumentMetadata): Promise<unknown> {
    return this.#reader.transform(this, value, metadata);
  }
}
