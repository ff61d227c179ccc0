import { existsSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { ts } from 'ts-morph';
import { CommandError } from '../command-error.js';
import { shownPath } from '../terminal.js';
import { readText, system } from './compiler-host.js';

/** A project's settings, with `extends` followed and `include` expanded into file names. */
export interface Tsconfig {
  readonly path: string;
  readonly fileNames: readonly string[];
  readonly options: ts.CompilerOptions;
}

/** Options and values that this compiler does not know may be those of a newer one, and "no inputs" has its own message. */
const HARMLESS = new Set([5023, 5025, 6046, 18002, 18003]);

function locate(given: string | undefined, folder: string): string {
  if (given === undefined) {
    const found = ts.findConfigFile(folder, existsSync);
    if (found !== undefined) return found;
    throw new CommandError(`There is no tsconfig.json in ${folder} or above it. Name one with -p.`);
  }
  const named = resolve(folder, given);
  const path = existsSync(named) && statSync(named).isDirectory() ? join(named, 'tsconfig.json') : named;
  if (!existsSync(path))
    throw new CommandError(`${shownPath(path, folder)} does not exist. Name a tsconfig file with -p.`);
  return path;
}

/** TypeScript 6 changed two defaults, and the project's own compiler decides which hold. */
function defaultsAt(folder: string): ts.CompilerOptions {
  const manifest = ts.findConfigFile(folder, existsSync, 'node_modules/typescript/package.json');
  const major = manifest && /"version":\s*"(\d+)/.exec(readText(manifest) ?? '')?.[1];
  return Number(major) < 6 ? { strict: false, types: ['*'] } : { strict: true };
}

/**
 * Reads the given tsconfig file or folder, or else the nearest `tsconfig.json` at or above `folder`.
 * Throws a `CommandError` if it is missing, is faulty or has no source files.
 */
export function readTsconfig(given: string | undefined, folder: string): Tsconfig {
  const path = locate(given, folder);
  const shown = shownPath(path, folder);
  const read = ts.readConfigFile(path, readText);
  const parsed = ts.parseJsonConfigFileContent(read.config ?? {}, system, dirname(path), undefined, path);
  const fault = read.error ?? parsed.errors.find(({ code }) => !HARMLESS.has(code));
  if (fault)
    throw new CommandError(
      `${shown} cannot be read: ${ts.flattenDiagnosticMessageText(fault.messageText, ' ')}`,
    );
  if (parsed.fileNames.length === 0) {
    const others = (parsed.projectReferences ?? []).map((reference) => shownPath(reference.path, folder));
    const advice =
      others.length > 0 ? `Name one of its references with -p: ${others.join(', ')}.` : 'See its "include".';
    throw new CommandError(`${shown} has no source files. ${advice}`);
  }
  return { path, fileNames: parsed.fileNames, options: { ...defaultsAt(dirname(path)), ...parsed.options } };
}
