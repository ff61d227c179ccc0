#!/usr/bin/env node
import { main } from './main.js';
import { INTERRUPTED } from './terminal.js';

const { stdout, stderr } = process;
/** npx passes on the Ctrl-C that the terminal has sent us too, so one that comes this soon is the same one. */
const ECHO_MILLISECONDS = 1000;

// A reader such as `head` may leave before the output ends.
stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

// What a model's module logs must not get into the report.
const print = stdout.write.bind(stdout);
const warn = (stdout.write = stderr.write.bind(stderr));

/** That module may also call `process.exit`, or throw later. Neither may pass for a verdict on the data. */
function onEarlyExit(): void {
  warn('strict-mapper was ended before it had finished.\n');
  process.exitCode = 2;
}
process.on('exit', onEarlyExit);

const exit = (code: number): never => process.off('exit', onEarlyExit).exit(code);

function interruption(): AbortSignal {
  const controller = new AbortController();
  let first: number | undefined;
  const stop = (): void => {
    if (performance.now() - (first ??= performance.now()) > ECHO_MILLISECONDS) exit(INTERRUPTED);
    controller.abort();
  };
  // The model's module may have brought the app's own handlers, which would exit in the middle of a batch.
  for (const name of ['SIGINT', 'SIGTERM']) process.removeAllListeners(name).on(name, stop);
  return controller.signal;
}

function status(text: string): void {
  // A line that wraps could not be taken back.
  warn(`\r\u001b[K${stderr.columns > 0 ? text.slice(0, stderr.columns - 1) : text}`);
}

void main(process.argv.slice(2), {
  folder: process.cwd(),
  out: (text) => print(`${text}\n`),
  err: (text) => warn(`${text}\n`),
  now: () => performance.now(),
  status: stderr.isTTY ? status : undefined,
  interruption,
}).then((code) => {
  // That module may also hold a timer or a connection, so the process is ended once its output has left.
  print('', () => warn('', () => exit(code)));
});
