import type { ArgumentMetadata, PipeTransform } from '@nestjs/common';
import { processWide } from '../../../core/internal.js';
import type { StrictJsonPipeOptions } from '../../config/options.js';
import { ArgumentReader } from './argument-reader.js';

/** The options of each pipe, for `useStrictJson` to follow. */
export const pipeOptions: WeakMap<object, StrictJsonPipeOptions> = processWide(
  'nest.pipes.1',
  () => new WeakMap(),
);

/**
 * Turns bodies, queries and route parameters into checked instances, or answers 400 with every issue.
 *
 * @example
 * app.useGlobalPipes(new StrictJsonPipe());
 */
export class StrictJsonPipe implements PipeTransform {
  readonly #reader: ArgumentReader;

  constructor(options: StrictJsonPipeOptions = {}) {
    this.#reader = new ArgumentReader(options);
    pipeOptions.set(this, options);
  }

  /** Nest calls this for each argument. */
  transform(value: unknown, metadata: ArgumentMetadata): Promise<unknown> {
    return this.#reader.transform(value, metadata);
  }
}
