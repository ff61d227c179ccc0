import { statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import {
  isModel,
  isObject,
  messageOf,
  orUndefined,
  suggest,
  type MapperOptions,
} from '../../core/internal.js';
import { CommandError } from '../command-error.js';

/** What a module exports under one name. */
export interface Exported {
  /** The module's file. */
  readonly path: string;
  readonly value: unknown;
}

const TYPESCRIPT = /\.[cm]?tsx?$/;

/** A path comes before a package, and may lack its extension. */
function fileOf(module: string, folder: string): string {
  const path = resolve(folder, module);
  if (orUndefined(() => statSync(path).isFile())) return path;
  const require = createRequire(join(folder, 'package.json'));
  const found = orUndefined(() => require.resolve(path)) ?? orUndefined(() => require.resolve(module));
  if (found === undefined)
    throw new CommandError(`There is no module ${module}. Name a compiled file, such as dist/user.js.`);
  return found;
}

/** Node finds only some of a CommonJS module's names. All are on its default export, which may also be the class itself. */
function exportsOf(namespace: Record<string, unknown>): Map<string, unknown> {
  const main = namespace.default;
  const common = isObject(main) || typeof main === 'function' ? Object.entries(main) : [];
  const all = new Map<string, unknown>([...Object.entries(namespace), ...common]);
  const only = all.get('default');
  if (typeof only === 'function' && !all.has(only.name)) all.set(only.name, only);
  return all;
}

/** Loads `<module>#<name>`, from CommonJS or ESM. */
export async function loadExport(reference: string, folder: string): Promise<Exported> {
  const cut = reference.lastIndexOf('#');
  const [module, name] = [reference.slice(0, cut), reference.slice(cut + 1)];
  if (cut < 1 || name === '')
    throw new CommandError(`Name a module and its export, as in dist/user.js#User. Got "${reference}".`);
  const path = fileOf(module, folder);
  let all: Map<string, unknown>;
  try {
    all = exportsOf((await import(pathToFileURL(path).href)) as Record<string, unknown>);
  } catch (error) {
    const advice = TYPESCRIPT.test(path) ? '\nCompile it, and name the JavaScript file.' : '';
    throw new CommandError(`${module} cannot be loaded: ${messageOf(error)}${advice}`);
  }
  const value = all.get(name);
  if (value !== undefined) return { path, value };
  const near = suggest(name, [...all.keys()]);
  const models = [...all.keys()].filter((key) => isModel(all.get(key)));
  const listed = models.length > 0 ? ` Its models are ${models.join(', ')}.` : '';
  throw new CommandError(`${module} does not export ${name}.${near ? ` Did you mean ${near}?` : listed}`);
}

/** The mapper options that `--options` gives, as JSON or as `<module>#<name>`. The mapper checks each. */
export async function loadOptions(given: string | undefined, folder: string): Promise<MapperOptions> {
  if (given === undefined) return {};
  const isReference = given.includes('#') && !given.trimStart().startsWith('{');
  const options = isReference
    ? (await loadExport(given, folder)).value
    : orUndefined((): unknown => JSON.parse(given));
  if (isObject(options)) return options;
  throw new CommandError(
    `--options takes a JSON object, such as '{"nulls":"absent"}', or an exported one, such as dist/db.js#options.`,
  );
}
