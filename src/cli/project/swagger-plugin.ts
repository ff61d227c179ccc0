import { dirname, join } from 'node:path';
import { ts } from 'ts-morph';
import { cached, isList, isObject, type Dictionary } from '../../core/internal.js';
import { system } from './compiler-host.js';
import type { Workspace } from './workspace.js';

const PLUGIN = /^@nestjs\/swagger(?:\/plugin)?$/;
const DEFAULT_SUFFIXES = ['.dto.ts', '.entity.ts'];
/** Where a build that does not go through `nest-cli.json` sets the plugin up. */
const OTHER_BUILDS = ['webpack.config.js', 'webpack.config.ts', 'project.json'];

function cliConfigAbove(folder: string): Dictionary | undefined {
  const text = system.readFile(join(folder, 'nest-cli.json'));
  if (text === undefined) return dirname(folder) === folder ? undefined : cliConfigAbove(dirname(folder));
  const config: unknown = ts.parseConfigFileTextToJson('nest-cli.json', text).config;
  return isObject(config) ? config : undefined;
}

function optionsIn({ folder, files }: Workspace): Dictionary | undefined {
  const config = cliConfigAbove(folder) ?? {};
  const projects = isObject(config.projects) ? Object.values(config.projects) : [];
  for (const { compilerOptions: given } of [config, ...projects].filter(isObject)) {
    const { plugins, builder } = isObject(given) ? given : ({} as Dictionary);
    const entries = (isList(plugins) ? plugins : []).map((each) => (isObject(each) ? each : { name: each }));
    const entry = entries.find(({ name }) => PLUGIN.test(String(name)));
    if (entry === undefined) continue;
    // Under swc the plugin only writes a file, which the app must load.
    const isSwc = (isObject(builder) ? builder.type : builder) === 'swc';
    if (isSwc && !files.some(({ text }) => text.includes('loadPluginMetadata'))) return undefined;
    return isObject(entry.options) ? entry.options : {};
  }
  return OTHER_BUILDS.some((name) => system.readFile(join(folder, name))?.includes('@nestjs/swagger/plugin'))
    ? {}
    : undefined;
}

const found = new WeakMap<Workspace, { readonly options: Dictionary | undefined }>();

/** The options of Swagger's CLI plugin, if the project's build has it describe this member. It passes over accessors. */
export function pluginOptionsFor(member: ts.Node, workspace: Workspace): Dictionary | undefined {
  const { options } = cached(found, workspace, () => ({ options: optionsIn(workspace) }));
  const suffixes = [options?.dtoFileNameSuffix ?? DEFAULT_SUFFIXES].flat();
  const { fileName } = member.getSourceFile();
  const isRead =
    ts.isPropertyDeclaration(member) &&
    suffixes.some((suffix) => typeof suffix === 'string' && fileName.includes(suffix));
  return isRead ? options : undefined;
}
