/** What the summary says of the set-up: what was done, and what is left to do. */
import { dirname } from 'node:path';
import { ts } from 'ts-morph';
import { printed } from '../../edit/snippet.js';
import { readText, system } from '../../project/compiler-host.js';
import type { Workspace } from '../../project/workspace.js';
import { isFalse } from '../../syntax/decorators.js';
import { findAll, keyOf } from '../../syntax/nodes.js';
import { shownPath } from '../../terminal.js';
import { globalPipesIn, isReplaceable, type GlobalPipe } from './global-pipes.js';
import { moduleCode, type Installation } from './install.js';
import { entryPointsIn } from './root-modules.js';

const fileOf = (node: ts.Node, { folder }: Workspace): string =>
  shownPath(node.getSourceFile().fileName, folder);

/** The tests beside the project that register a pipe, and that its tsconfig leaves out. */
function unseenPipes({ config, program, folder }: Workspace): string[] {
  return system
    .readDirectory(dirname(config.path), ['.ts', '.mts'], ['**/node_modules', '**/dist'], ['**/*'])
    .filter(
      (path) =>
        !program.getSourceFile(path) && /useGlobalPipes\([^;]*ValidationPipe/.test(readText(path) ?? ''),
    )
    .map((path) => shownPath(path, folder));
}

function pipeNotes(pipe: GlobalPipe, workspace: Workspace): string[] {
  const { node, obstacle, options } = pipe;
  const file = fileOf(node, workspace);
  if (obstacle !== undefined)
    return [`${file} The global ValidationPipe stays, and goes on reading requests, since it ${obstacle}.`];
  const transform = options?.get('transform');
  return isReplaceable(pipe) && options && (!transform || isFalse(transform))
    ? [
        `${file} The pipe has no "transform". Handlers now get instances all the same, with their defaults and converted values. Single arguments stay text.`,
      ]
    : [];
}

/** The notes on an installation. */
export function installationNotes({ taken, nulls }: Installation, workspace: Workspace): string[] {
  const [pipes, entries] = [globalPipesIn(workspace), entryPointsIn(workspace)];
  const byHand = `Import this in the root module:\n${printed(moduleCode([['globalPipe: false'], ...nulls], workspace))}`;
  const makesTestApps = workspace.files
    .filter(({ text }) => text.includes('createNestApplication'))
    .some((file) =>
      findAll(file, ts.isPropertyAccessExpression).some(
        ({ name }) => keyOf(name) === 'createNestApplication',
      ),
    );
  const registering = pipes
    .filter(({ site, subclasses }) => !taken && subclasses && ts.isCallExpression(site))
    .map(({ node }) => fileOf(node, workspace));
  const unseen = unseenPipes(workspace);
  const options = [...nulls.map((each) => printed(each)), 'replaces: pipe'].join(', ');
  const cure = taken ? 'Remove it where the test imports the root module, and else write' : 'Write';
  return [
    ...(entries.length === 0 ? [byHand] : []),
    ...entries.filter(({ root }) => !root).map(({ call }) => `${fileOf(call, workspace)} ${byHand}`),
    ...new Set(pipes.flatMap((pipe) => pipeNotes(pipe, workspace))),
    ...(pipes.some(({ subclasses }) => subclasses)
      ? []
      : [
          'Found no global ValidationPipe, so the module has globalPipe: false and refuses no request. Remove that option to check every model.',
        ]),
    ...(taken && ts.isCallExpression(taken.site) && makesTestApps
      ? ['Tests that import the root module had no global pipe, and now check requests as the app does.']
      : []),
    ...(registering.length > 0
      ? [
          `The global pipe is still registered in ${[...new Set(registering)].join(', ')}. A test app that imports the root module must register it too, or it will not start once sealed. Keep globalPipe: false.`,
        ]
      : []),
    ...(unseen.length > 0
      ? [
          `${unseen.join(', ')}: a ValidationPipe outside the tsconfig finds no rules on models. ${cure} new StrictJsonPipe({ ${options} }).`,
        ]
      : []),
  ];
}
