import type { ts } from 'ts-morph';
import { optionsGiven } from '../../check/given-options.js';
import { rewriteFile } from '../../edit/rewrite-file.js';
import type { Edit } from '../../edit/snippet.js';
import { Workspace } from '../../project/workspace.js';
import { BRIDGE, CORE, NEST_COMMON, usesOf } from '../../syntax/origins.js';
import type { Migration } from '../plan-migration.js';
import { globalPipesIn, isReplaceable } from './global-pipes.js';
import { install, nullsOption, type Change } from './install.js';
import { isSetUp, needsSetUp } from './needs.js';
import { installationNotes } from './notes.js';
import { hidingInSchemas } from './schemas.js';

/** The project with its classes converted and its app set up. */
export interface SetUp {
  /** The new text of each file that changes, by either step. */
  readonly texts: ReadonlyMap<string, string>;
  /** What the user has to know or do. */
  readonly notes: readonly string[];
}

const SHARED =
  'Some converted files are only imported by this project. If another project gives their classes to class-validator, run migrate with a tsconfig that includes both.';

const SEALING =
  'The app is not sealed. To seal it, run "strict-mapper check --fix", and give the module sealed: true.';

/** What to say to an app that has our module or pipe already, whose options are the user's own. */
function existingNotes(workspace: Workspace, keepsNull: boolean): string[] {
  const context = { workspace, checker: workspace.checker };
  const hasNulls = optionsGiven('nulls', context).some(({ value }) => value.getText().includes('optional'));
  return [
    ...(hasNulls || !keepsNull
      ? []
      : ["Give the module nulls: 'optional', or what had @IsOptional() now refuses null."]),
    ...globalPipesIn(workspace)
      .filter(isReplaceable)
      .map(
        ({ node }) =>
          `${workspace.placeOf(node)} Remove this global ValidationPipe, and give it to the module as "replaces".`,
      ),
  ];
}

/**
 * Sets up an app for its converted classes. It works on the result of the conversion, so the two never touch the same text.
 */
export function planSetUp(
  original: Workspace,
  { texts: converted, keepsNull, optionalTakesNull }: Migration,
): SetUp {
  if (converted.size === 0) return { texts: converted, notes: [] };
  const workspace = new Workspace(original.config, original.folder, original.progress, converted);
  const { files, checker, config } = workspace;
  const uses = (from: string, name: string): boolean => usesOf(from, name, files, checker).length > 0;
  const installation = needsSetUp(workspace) ? install(workspace, nullsOption(optionalTakesNull)) : undefined;
  const schemas = hidingInSchemas(workspace);

  const needsBridge =
    globalPipesIn(workspace).some(isReplaceable) || uses(NEST_COMMON, 'ClassSerializerInterceptor');
  const isBridged = ([, edits]: Change): boolean =>
    needsBridge && edits.some(({ snippet }) => snippet.length > 0);
  const bridged = new Set(installation?.changes.filter(isBridged).map(([at]) => at.getSourceFile()));
  const edits = new Map<ts.SourceFile, Edit[]>();
  for (const [at, more] of [...(installation?.changes ?? []), ...schemas.changes])
    edits.set(at.getSourceFile(), [...(edits.get(at.getSourceFile()) ?? []), ...more]);
  const texts = new Map(converted);
  for (const [file, own] of edits)
    texts.set(file.fileName, rewriteFile(file, own, bridged.has(file) ? [BRIDGE] : []));

  const notes = [
    ...(workspace.resolve(CORE, config.path) === undefined ? [`Install ${CORE}.`] : []),
    ...(installation
      ? installationNotes(installation, workspace)
      : isSetUp(workspace)
        ? existingNotes(workspace, keepsNull)
        : []),
    ...schemas.notes,
    ...([...converted.keys()].every((path) => config.fileNames.includes(path)) ? [] : [SHARED]),
    ...(installation ? [SEALING] : []),
  ];
  return { texts, notes };
}
