import { parseArgs } from 'node:util';
import { messageOf } from '../core/internal.js';
import { CommandError } from './command-error.js';

/** The text of `--help`, which also follows the message for a wrong command line. */
export const USAGE = `Usage:
  strict-mapper check [--fix] [--all] [--skip rule,rule] [-p tsconfig.json]
  strict-mapper migrate [paths…] [--write] [-p tsconfig.json]
  strict-mapper audit <module>#<Class> <file> [--storage] [--options …] [--json]
  strict-mapper audit <module>#<Class> --uri <uri> --collection <name> [--upgrade] [--options …] [--json]

check     Holds the decorators against the declared types. Exits 1 on any finding.
          --fix mends the findings that have one right answer.
          --all also lists what an app that migrate has moved is excused from.
          --skip leaves out the findings of these rules.
migrate   Converts class-validator, class-transformer and @ApiProperty classes, and sets the app up.
          Shows a diff, and changes the files only with --write.
audit     Reads each document as a compiled model. Exits 1 if any is unreadable.
          A file is JSON or JSON Lines; with --storage, mongoexport's Extended JSON.
          It may be gzipped, and - is standard input.
          --upgrade rewrites a collection's outdated documents, and exits 1 if it
          leaves any. Nothing else writes.
          --options takes the app's mapper options, as JSON or as <module>#<name>.
          --json prints the report as one object.

-p, --project   A tsconfig file, or its folder. By default, the nearest tsconfig.json.
-h, --help      Shows this text.`;

/** What a valid command line asks of `check` or `migrate`. */
export interface Request {
  readonly command: 'check' | 'migrate';
  readonly project: string | undefined;
  readonly paths: readonly string[];
  /** `--fix` or `--write`. */
  readonly saves: boolean;
  /** `--all`. */
  readonly isThorough: boolean;
  /** The rules that `--skip` names. */
  readonly skippedRules: readonly string[];
}

/** What a valid command line asks of `audit`. */
export interface AuditRequest {
  readonly command: 'audit';
  /** `<module>#<Class>`. */
  readonly model: string;
  readonly source: FileSource | CollectionSource;
  readonly options: string | undefined;
  readonly json: boolean;
}

export interface FileSource {
  readonly file: string;
  readonly storage: boolean;
}

export interface CollectionSource {
  readonly uri: string;
  readonly collection: string;
  readonly upgrade: boolean;
}

const AUDIT_OPTIONS = {
  storage: { type: 'boolean' },
  uri: { type: 'string' },
  collection: { type: 'string' },
  upgrade: { type: 'boolean' },
  options: { type: 'string' },
  json: { type: 'boolean' },
} as const;

const OPTIONS = {
  ...AUDIT_OPTIONS,
  project: { type: 'string', short: 'p' },
  fix: { type: 'boolean' },
  all: { type: 'boolean' },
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

function auditRequest(values: ReturnType<typeof parsed>['values'], words: readonly string[]): AuditRequest {
  const { uri, collection, options, storage = false, upgrade = false, json = false } = values;
  const [model, file, ...more] = words;
  if (model === undefined) throw usageError('Name a model, as in dist/user.js#User.');
  const common = { command: 'audit', model, options, json } as const;
  if (file === undefined) {
    if (uri === undefined || collection === undefined)
      throw usageError('Name a file, or give both --uri and --collection.');
    return { ...common, source: { uri, collection, upgrade } };
  }
  if (more.length > 0) throw usageError('audit takes one file.');
  if (uri !== undefined || collection !== undefined)
    throw usageError('audit takes a file or a collection, not both.');
  if (upgrade) throw usageError('--upgrade is for a collection. A file is never changed.');
  return { ...common, source: { file, storage } };
}

/** Reads the words after the program's name. Throws a `CommandError` for a command or option that does not fit. */
export function readArguments(args: string[]): Request | AuditRequest | 'help' {
  const { values, positionals } = parsed(args);
  const [command, ...paths] = positionals;
  if (values.help === true || command === 'help') return 'help';
  if (command === undefined) throw usageError('Name a command.');
  if (command !== 'check' && command !== 'migrate' && command !== 'audit')
    throw usageError(`There is no command "${command}".`);
  const foreign = Object.keys(values).find((name) => name in AUDIT_OPTIONS !== (command === 'audit'));
  if (foreign !== undefined) throw usageError(`${command} takes no --${foreign}.`);
  if (command === 'audit') return auditRequest(values, paths);
  const [own, other] = command === 'check' ? (['fix', 'write'] as const) : (['write', 'fix'] as const);
  if (values[other] === true) throw usageError(`${command} takes --${own}, not --${other}.`);
  if (command === 'check' && paths.length > 0)
    throw usageError('check takes no paths. Name a project with -p.');
  if (command === 'migrate' && values.skip)
    throw usageError('migrate takes no --skip. Name the paths to convert.');
  if (command === 'migrate' && values.all) throw usageError('migrate takes no --all.');
  const isThorough = values.all === true;
  const skippedRules = (values.skip ?? []).flatMap((names) => names.split(','));
  return { command, project: values.project, paths, skippedRules, isThorough, saves: values[own] === true };
}
