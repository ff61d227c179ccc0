import { relative, sep } from 'node:path';

/** Where a command runs and prints. */
export interface Terminal {
  readonly folder: string;
  out(text: string): void;
  err(text: string): void;
  /** Milliseconds on any steady clock. */
  now(): number;
  /** Shows a passing line in place of the one before. Absent where nobody watches. */
  readonly status?: ((text: string) => void) | undefined;
  /** From this call on, Ctrl-C aborts the signal and leaves the process running. */
  interruption?(): AbortSignal;
}

/** The exit status after Ctrl-C, as shells give it. */
export const INTERRUPTED = 130;

/** Says how far a step has come. */
export type Progress = (step: string, done: number, total?: number) => void;

const QUIET_MILLISECONDS = 2000;

/** Prints a line every two seconds at most, so a short run prints none. */
export function progressOn(terminal: Terminal): Progress {
  let last = terminal.now();
  return (step, done, total) => {
    if (terminal.now() - last < QUIET_MILLISECONDS) return;
    last = terminal.now();
    terminal.err(`${step}: ${String(done)}${total === undefined ? '' : ` of ${String(total)}`}`);
  };
}

/** A path as it is printed: relative to `folder`, with forward slashes on every system. */
export function shownPath(path: string, folder: string): string {
  return relative(folder, path).replaceAll(sep, '/');
}

/** A number with its noun, such as "1 file" or "2 files". */
export function counted(count: number, one: string, many: string = `${one}s`): string {
  return `${String(count)} ${count === 1 ? one : many}`;
}
