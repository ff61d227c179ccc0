/** Finds the modules that apps are made from, and adds an import to one. */
import { ts } from 'ts-morph';
import { codeStyleOf } from '../../edit/code-style.js';
import { gapBefore, indentOf, startsLine } from '../../edit/placement.js';
import { inserting, snippet, type Edit, type Snippet } from '../../edit/snippet.js';
import type { Workspace } from '../../project/workspace.js';
import { decoratorsOf } from '../../syntax/decorators.js';
import type { ClassNode } from '../../syntax/heritage.js';
import { hasModifier, keyOf, referencesIn, unwrapped } from '../../syntax/nodes.js';
import { classNamedBy, definitionOf, NEST_COMMON, usesOf } from '../../syntax/origins.js';

/** A call of `NestFactory` that makes an app with routes. */
export interface EntryPoint {
  readonly call: ts.CallExpression;
  /** The argument of its root module's `@Module`, if that can be edited. */
  readonly root: ts.ObjectLiteralExpression | undefined;
}

const CONTEXT_METHODS = ['get', 'select', 'resolve', 'useLogger', 'close'];

/** The class behind `AppModule`, or behind `AppModule.register(…)`. */
function moduleClassOf(given: ts.Expression, checker: ts.TypeChecker): ClassNode | undefined {
  const made = definitionOf(given, checker);
  const node = ts.isAwaitExpression(made) ? unwrapped(made.expression) : made;
  if (ts.isCallExpression(node) && ts.isPropertyAccessExpression(node.expression))
    return classNamedBy(node.expression.expression, checker);
  return ts.isClassLike(node)
    ? node
    : checker.getTypeAtLocation(given).getSymbol()?.declarations?.find(ts.isClassLike);
}

function metadataOf(node: ClassNode | undefined, { checker, files }: Workspace): EntryPoint['root'] {
  const use =
    node && decoratorsOf(node, checker).find(({ from, name }) => from === NEST_COMMON && name === 'Module');
  const object = use?.args[0] && definitionOf(use.args[0], checker);
  if (!object || !ts.isObjectLiteralExpression(object) || !files.includes(object.getSourceFile()))
    return undefined;
  // A spread may bring imports, which would hide ours or be hidden by them.
  const last = object.properties.findLast(
    (each) => ts.isSpreadAssignment(each) || keyOf(each.name) === 'imports',
  );
  return last && ts.isSpreadAssignment(last) ? undefined : object;
}

/** Whether the app is only asked for its providers, as by a script, and so never serves a route. */
function isContextOnly(call: ts.CallExpression): boolean {
  const holder = ts.isAwaitExpression(call.parent) ? call.parent.parent : undefined;
  if (!holder || !ts.isVariableDeclaration(holder) || hasModifier(holder, ts.ModifierFlags.Export))
    return false;
  return referencesIn(call.getSourceFile())
    .filter((name) => name.text === keyOf(holder.name) && name !== holder.name)
    .every(
      ({ parent }) => ts.isPropertyAccessExpression(parent) && CONTEXT_METHODS.includes(parent.name.text),
    );
}

/** The project's entry points. A context with no routes, as for seeding, is none. */
export function entryPointsIn(workspace: Workspace): EntryPoint[] {
  const { files, checker } = workspace;
  return usesOf('@nestjs/core', 'NestFactory', files, checker).flatMap(({ parent }) => {
    const call = parent.parent;
    if (!ts.isPropertyAccessExpression(parent) || !ts.isCallExpression(call)) return [];
    const [module] = call.arguments;
    if (!module || !['create', 'createMicroservice'].includes(parent.name.text)) return [];
    if (isContextOnly(call)) return [];
    return { call, root: metadataOf(moduleClassOf(module, checker), workspace) };
  });
}

/** Each root once, without those that import another, and so get the module through it. */
export function rootsOf(entries: readonly EntryPoint[], workspace: Workspace): ts.ObjectLiteralExpression[] {
  const roots = [...new Set(entries.flatMap(({ root }) => root ?? []))];
  const isOtherRoot = (name: ts.Identifier, own: ts.Node): boolean => {
    const root = metadataOf(classNamedBy(name, workspace.checker), workspace);
    return root !== undefined && root !== own && roots.includes(root);
  };
  return roots.filter((root) => !referencesIn(root).some((name) => isOtherRoot(name, root)));
}

/** One level of indentation. The root's first indented line of code may be deeper than that. */
export function indentStepOf(root: ts.ObjectLiteralExpression): string {
  const [first] = root.properties;
  const step = first && startsLine(first) ? indentOf(first).slice(indentOf(root).length) : '';
  return step === '' ? codeStyleOf(root.getSourceFile()).indent : step;
}

/**
 * Makes a module the first import, so that its interceptor stands outside those of the others.
 *
 * @param write - Gives the module's code, for the indent of the line that it starts on.
 */
export function importing(root: ts.ObjectLiteralExpression, write: (indent: string) => Snippet): Edit[] {
  const step = indentStepOf(root);
  const imports = root.properties.findLast(({ name }) => keyOf(name) === 'imports');
  if (!imports) {
    const [first] = root.properties;
    const indent = first && startsLine(first) ? indentOf(first) : indentOf(root);
    const property = snippet`imports: [${write(indent)}]`;
    return [
      first
        ? inserting(first.getStart(), [...property, ',', gapBefore(first)])
        : inserting(root.end - 1, [' ', ...property, ' ']),
    ];
  }
  const indent = indentOf(imports);
  if (!ts.isPropertyAssignment(imports))
    return [inserting(imports.end, snippet`: [${write(indent)}, ...imports]`)];
  const list = imports.initializer;
  if (!ts.isArrayLiteralExpression(list))
    return [inserting(list.getStart(), snippet`[${write(indent)}, ...`), inserting(list.end, [']'])];
  const [first] = list.elements;
  const open = list.getStart() + 1;
  if (!first) return [inserting(open, write(indent))];
  // It goes above the comments of the first import.
  if (startsLine(first)) return [inserting(open, ['\n', indentOf(first), ...write(indentOf(first)), ','])];
  const line = `\n${indent}${step}`;
  return [
    inserting(open, [line, ...write(indent + step), ',', line]),
    inserting(list.end - 1, [`\n${indent}`]),
  ];
}
