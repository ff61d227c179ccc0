/** Puts the module into an app, and a `StrictJsonPipe` in place of each global `ValidationPipe`. */
import { ts } from 'ts-morph';
import { removal } from '../../edit/placement.js';
import {
  copy,
  inserting,
  joined,
  literal,
  ours,
  replacing,
  snippet,
  type Edit,
  type Snippet,
} from '../../edit/snippet.js';
import type { Workspace } from '../../project/workspace.js';
import { entriesOf, isFalse } from '../../syntax/decorators.js';
import { isFunctionNode, keyOf, resultOf } from '../../syntax/nodes.js';
import { NEST } from '../../syntax/origins.js';
import { globalPipesIn, isReplaceable, type GlobalPipe } from './global-pipes.js';
import { moved } from './move-code.js';
import { entryPointsIn, importing, indentStepOf, rootsOf, type EntryPoint } from './root-modules.js';

/** Edits to the file that a node is in. */
export type Change = readonly [at: ts.Node, edits: readonly Edit[]];

/** How the module and the pipes were put in. */
export interface Installation {
  readonly changes: readonly Change[];
  /** The pipe that the module has taken, if it has taken one. The others are replaced where they stand. */
  readonly taken: GlobalPipe | undefined;
  readonly nulls: readonly Snippet[];
}

/** The option `nulls` for the module and the pipes, if the classes were converted for one. */
export function nullsOption(optionalTakesNull: boolean): Snippet[] {
  return optionalTakesNull ? [snippet`nulls: ${literal('optional')}`] : [];
}

function hidesValues({ options }: GlobalPipe, { checker }: Workspace): boolean {
  return isFalse(entriesOf(options?.get('validationError'), checker)?.get('value'));
}

/** `StrictJsonModule.forRoot({ … })`, with one option to a line. */
export function moduleCode(
  own: readonly Snippet[],
  workspace: Workspace,
  indent: string = '',
  step: string = '  ',
): Snippet {
  const options = [
    ...own,
    ...(globalPipesIn(workspace).some((pipe) => hidesValues(pipe, workspace))
      ? [['quoteValues: false']]
      : []),
    ...(workspace.resolve('@nestjs/swagger') === undefined ? [] : [['plainSchemaNames: true']]),
  ];
  const lines = options.flatMap((option) => [`\n${indent}${step}`, ...option, ',']);
  return snippet`${ours('StrictJsonModule', NEST)}.forRoot({${lines}\n${[indent]}})`;
}

function replacingInPlace({ node, isClass }: GlobalPipe, nulls: readonly Snippet[]): Edit[] {
  const options = joined([...nulls, ['replaces: ']], ', ');
  const [before, after] = [snippet`new ${ours('StrictJsonPipe', NEST)}({ ${options}`, [' })']];
  if (isClass)
    return [replacing(node.parent, snippet`useFactory: () => ${before}new ${copy(node)}()${after}`)];
  return [inserting(node.getStart(), before), inserting(node.end, after)];
}

/** What has to go for the pipe to be registered no more, if that holds nothing else and always runs with the app. */
function registrationOf({ site, node }: GlobalPipe, { call }: EntryPoint): ts.Node | undefined {
  if (ts.isCallExpression(site)) {
    const block = ts.findAncestor(call, (each) => ts.isBlock(each) || ts.isSourceFile(each));
    const isPlain =
      ts.isExpressionStatement(site.parent) && site.parent.parent === block && node.parent === site;
    return isPlain ? site.parent : undefined;
  }
  const factory = ts.findAncestor(node, (each) => each === site || isFunctionNode(each));
  const isAll =
    factory === site ||
    (factory !== undefined &&
      isFunctionNode(factory) &&
      factory.parent.parent === site &&
      resultOf(factory) === node);
  const holder = site.parent.parent;
  const isListed =
    ts.isArrayLiteralExpression(site.parent) &&
    ts.isPropertyAssignment(holder) &&
    keyOf(holder.name) === 'providers';
  return isAll && isListed && site.properties.length === 2 ? site : undefined;
}

/** Removes a statement or an item of a list, with the comments above it, and gives those and the pipe's own. */
function takingOut(
  registration: ts.Node,
  pipe: ts.Node,
): { readonly edit: Edit; readonly comments: string[] } {
  const file = registration.getSourceFile();
  const { text } = file;
  const above = ts.getLeadingCommentRanges(text, registration.pos) ?? [];
  const own = above.slice(above.findLastIndex(({ end }) => /^[ \t]*\r?\n\s*\n/.test(text.slice(end))) + 1);
  const comments = [...own, ...(ts.getLeadingCommentRanges(text, pipe.pos) ?? [])].flatMap(({ pos, end }) =>
    text
      .slice(pos, end)
      .split(/\r?\n/)
      .map((line) => line.trim().replace(/^\*/, ' *')),
  );
  const comma = /^\s*,/.exec(text.slice(registration.end))?.[0] ?? '';
  const edit = removal(file, own[0]?.pos ?? registration.getStart(), registration.end + comma.length);
  const blank = /\n\r?\n$/.test(text.slice(0, edit.start))
    ? /^\r?\n/.exec(text.slice(edit.end))?.[0]
    : undefined;
  return { edit: { ...edit, end: edit.end + (blank?.length ?? 0) }, comments };
}

/** Moves the app's one global pipe into its one root module, where nothing else changes by that. */
function takingOver(workspace: Workspace, nulls: readonly Snippet[]): Installation | undefined {
  const [[pipe, otherPipe], [entry, otherEntry]] = [globalPipesIn(workspace), entryPointsIn(workspace)];
  if (!pipe || otherPipe || !entry?.root || otherEntry || !isReplaceable(pipe) || pipe.subclasses?.length)
    return undefined;
  const { root } = entry;
  const registration = registrationOf(pipe, entry);
  const isMade = pipe.isClass || ts.isNewExpression(pipe.node);
  const code = registration && isMade ? moved(pipe.node, root.getSourceFile(), workspace.checker) : undefined;
  if (!registration || !code) return undefined;
  const { edit, comments } = takingOut(registration, pipe.node);
  const step = indentStepOf(root);
  const added = importing(root, (indent) => {
    const made = code.write(indent + step);
    const option = snippet`replaces: ${pipe.isClass ? snippet`new ${made}()` : made}`;
    return moduleCode(
      [joined([...comments.map((line) => [line]), option], `\n${indent}${step}`), ...nulls],
      workspace,
      indent,
      step,
    );
  });
  return {
    changes: [
      [registration, [edit]],
      [root, [...added, ...code.imports]],
    ],
    taken: pipe,
    nulls,
  };
}

/**
 * Installs the module. Where the pipe cannot move, or there are several or none, each stays at its place and in its
 * order, and the module registers none. So an entry point or a test that had no pipe still has none.
 */
export function install(workspace: Workspace, nulls: readonly Snippet[]): Installation {
  const whole = takingOver(workspace, nulls);
  if (whole) return whole;
  const roots = rootsOf(entryPointsIn(workspace), workspace).map((root): Change => {
    const step = indentStepOf(root);
    return [
      root,
      importing(root, (indent) => moduleCode([['globalPipe: false'], ...nulls], workspace, indent, step)),
    ];
  });
  const pipes = new Map(
    globalPipesIn(workspace)
      .filter(isReplaceable)
      .map((pipe) => [pipe.node, replacingInPlace(pipe, nulls)]),
  );
  return { changes: [...roots, ...pipes], taken: undefined, nulls };
}
