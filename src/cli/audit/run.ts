import type { MapperOptions } from '../../core/internal.js';
import type { Report } from './report.js';

/** What the audit of a file and that of a collection are both given. */
export interface Run {
  readonly type: unknown;
  /** The file that exports the type. */
  readonly modelFile: string;
  readonly options: MapperOptions;
  readonly signal: AbortSignal | undefined;
  /** Takes the way to the report so far, after each batch and before any error. */
  advance(report: () => Report): void;
}
