/** The oldest versions of other packages that converted code works with. It loads no compiler, so an old Node can run it. */
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { CommandError } from '../command-error.js';

const OLDEST = {
  node: '20.19',
  typescript: '5.0',
  '@nestjs/common': '11.0',
  '@nestjs/core': '11.0',
  '@nestjs/swagger': '11.0',
  'class-transformer': '0.5.1',
  mongoose: '8.10',
} as const;

type Needed = keyof typeof OLDEST;

function installedVersion(name: string, folder: string): string | undefined {
  const manifest = join(folder, 'node_modules', name, 'package.json');
  if (existsSync(manifest)) return /"version":\s*"([^"]+)"/.exec(readFileSync(manifest, 'utf8'))?.[1];
  return dirname(folder) === folder ? undefined : installedVersion(name, dirname(folder));
}

/** As in `mongoose 8.10 or later (found 7.6.3)`, if the project has the package and it is too old. */
export function shortfallOf(name: Needed, config: { readonly path: string }): string | undefined {
  const found = name === 'node' ? process.versions.node : installedVersion(name, dirname(config.path));
  const isOld = found !== undefined && found.localeCompare(OLDEST[name], 'en', { numeric: true }) < 0;
  return isOld ? `${name} ${OLDEST[name]} or later (found ${found})` : undefined;
}

/** Throws a `CommandError` that names each of these that is too old. */
export function requireVersions(names: readonly Needed[], config: { readonly path: string }): void {
  const lines = names.flatMap((name) => shortfallOf(name, config) ?? []).map((line) => `- ${line}`);
  if (lines.length > 0)
    throw new CommandError(
      ['The converted code would need:', ...lines, 'Upgrade first. Nothing was written.'].join('\n'),
    );
}
