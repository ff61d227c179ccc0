import { parseArgs } from 'node:util';
import { messageOf } from '../core/internal.js';
import { CommandError } from './command-error.js';

/** The text of `--help`, which also follows the message for a wrong command line. */
export const USAGE = `Usage:
  strict-mapper check [--fix] [--skip rule,rule] [-p tsconfig.json]
  strict-mapper migrate [paths…] [--write] [-p tsconfig.json]

check     Holds the decorators against the declared types. Exits 1 on any finding.
          --fix mends the findings that have one right answer.
          --skip leaves out the findings of these rules.
migrate   Converts class-validator, class-transformer and @ApiProperty classes.
          Shows a diff, and changes the files only with --write.

-p, --project   A tsconfig file, or its folder. By default, the nearest tsconfig.json.
-h, --help      Shows this text.`;

/** What a valid command line asks for. */
export interface Request {
  readonly command: 'check' | 'migrate';
  readonly project: string | undefined;
  readonly paths: readonly string[];
  /** `--fix` or `--write`. */
  readonly saves: boolean;
  /** The rules that `--skip` names. */
  readonly skippedRules: readonly string[];
}

const OPTIONS = {
  project: { type: 'string', short: 'p' },
  fix: { type: 'boolean' },
  skip: { type: 'string', multiple: true },
  write: { type: 'boolean' },
  help: { type: 'boolean', short: 'h' },
} as const;

function usageError(problem: string): CommandError {
  return new CommandError(`${problem}\n\n${USAGE}`);
}

function parsed(
  args: string[],
): ReturnType<typeof parseArgs<{ options: typeof OPTIONS; allowPositionals: true }>> {
  try {
    return parseArgs({ args, options: OPTIONS, allowPositionals: true });
  } catch (error) {
    throw usageError(messageOf(error).split('. ')[0] ?? '');
  }
}

/** Reads the words after the program's name. Throws a `CommandError` for a command or option that does not fit. */
export function readArguments(args: string[]): Request | 'help' {
  const { values, positionals } = parsed(args);
  const [command, ...paths] = positionals;
  if (values.help === true || command === 'help') return 'help';
  if (command === undefined) throw usageError('Name a command.');
  if (command !== 'check' && command !== 'migrate') throw usageError(`There is no command "${command}".`);
  const [own, other] = command === 'check' ? (['fix', 'write'] as const) : (['write', 'fix'] as const);
  if (values[other] === true) throw usageError(`${command} takes --${own}, not --${other}.`);
  if (command === 'check' && paths.length > 0)
    throw usageError('check takes no paths. Name a project with -p.');
  if (command === 'migrate' && values.skip)
    throw usageError('migrate takes no --skip. Name the paths to convert.');
  const skippedRules = (values.skip ?? []).flatMap((names) => names.split(','));
  return { command, project: values.project, paths, skippedRules, saves: values[own] === true };
}
