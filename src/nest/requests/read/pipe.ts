import type { ArgumentMetadata, PipeTransform } from '@nestjs/common';
import { pipeOptions } from '../../config/app.js';
import type { StrictJsonPipeOptions } from '../../config/options.js';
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
    this.#reader = new ArgumentReader(options);
    pipeOptions.set(this, options);
  }

  /** Nest calls this for each argument. */
  transform(value: unknown, metadata: ArgumentMetadata): Promise<unknown> {
    return this.#reader.transform(this, value, metadata);
  }
}
