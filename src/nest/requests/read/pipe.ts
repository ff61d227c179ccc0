import type { ArgumentMetadata, PipeTransform } from '@nestjs/common';
import { apps, pipeOptions } from '../../config/app.js';
import type { StrictJsonPipeOptions } from '../../config/options.js';
import { withReplaced } from '../../config/replaced-pipe.js';
import { markAsOwn } from '../../routes/enhancers.js';
import { ArgumentReader } from './argument-reader.js';

/**
 * Turns bodies, queries and route parameters into checked instances, or answers 400 with every issue.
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
