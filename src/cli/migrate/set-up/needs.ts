import type { Workspace } from '../../project/workspace.js';
import { NEST, NEST_COMMON, usesOf } from '../../syntax/origins.js';
import { globalPipesIn } from './global-pipes.js';
import { entryPointsIn } from './root-modules.js';

/** Whether the project has our module or our pipe already. */
export function isSetUp({ files, checker }: Workspace): boolean {
  return ['StrictJsonModule', 'StrictJsonPipe'].some((name) => usesOf(NEST, name, files, checker).length > 0);
}

/** Whether the project is a Nest app that has neither. */
export function needsSetUp(workspace: Workspace): boolean {
  const isApp =
    entryPointsIn(workspace).length + globalPipesIn(workspace).length > 0 ||
    usesOf(NEST_COMMON, 'Controller', workspace.files, workspace.checker).length > 0;
  return isApp && !isSetUp(workspace);
}
