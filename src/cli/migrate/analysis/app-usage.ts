import { ts } from 'ts-morph';
import type { Workspace } from '../../project/workspace.js';
import { entriesOf, isFalse, isTrue, stringsIn, type Entries } from '../../syntax/decorators.js';
import type { ClassNode } from '../../syntax/heritage.js';
import { findAll, keyOf } from '../../syntax/nodes.js';
import { definitionOf, NEST_COMMON, usesOf } from '../../syntax/origins.js';
import { routeArgumentsOf } from '../../syntax/route-arguments.js';
import { alternativesOf, classesIn, shapeOf } from '../../syntax/type-shape.js';

/** A place where the app uses Nest's `ValidationPipe`. */
export interface OldPipe {
  readonly node: ts.Node;
  /** The pipe's options, or undefined if they are known only at run time. */
  readonly options: Entries | undefined;
}

/** How the app uses its classes. What a decorator did often depends on that. */
export interface AppUsage {
  readonly pipes: readonly OldPipe[];
  /** Whether the app already has the option `nulls: 'optional'`. */
  readonly keepsNull: boolean;
  /** Whether a property with no rule is kept out of input. With no pipe in sight, that is the safe guess. */
  readonly whitelists: boolean;
  readonly convertsImplicitly: boolean;
  /** Each option that hides whatever has no `@Expose`. */
  readonly exposesOnly: readonly ts.Node[];
  /** Whether a pipe has such an option. */
  readonly readsOnlyExposed: boolean;
  readonly hiddenPrefixes: readonly string[];
  /** For each class that a route reads, the decorators that it is read by. */
  readonly readBy: ReadonlyMap<ClassNode, readonly string[]>;
}

/** The values of an option of class-transformer, wherever they stand. */
function optionsNamed(key: string, { files }: Workspace): ts.Expression[] {
  return files
    .filter(({ text }) => text.includes(key))
    .flatMap((file) =>
      findAll(file, (node) => ts.isPropertyAssignment(node) || ts.isShorthandPropertyAssignment(node)),
    )
    .filter(({ name }) => keyOf(name) === key)
    .map((node) => (ts.isPropertyAssignment(node) ? node.initializer : node.name));
}

/** A class that Nest itself makes has no options. One that is extended or passed on may be given any. */
function pipeOptions({ parent }: ts.Node, checker: ts.TypeChecker): Entries | undefined {
  if (ts.isNewExpression(parent)) return entriesOf(parent.arguments?.[0], checker);
  const isProvided = ts.isPropertyAssignment(parent) && keyOf(parent.name) === 'useClass';
  return isProvided || ts.isDecorator(parent.parent) ? new Map() : undefined;
}

/** Searches the whole project. A pipe or an option found anywhere is taken to hold for every route. */
export function usageOf(workspace: Workspace, classes: readonly ClassNode[]): AppUsage {
  const { checker, files } = workspace;
  const pipes = usesOf(NEST_COMMON, 'ValidationPipe', files, checker)
    .filter(({ parent }) => !ts.isTypeReferenceNode(parent))
    .map((node) => ({ node, options: pipeOptions(node, checker) }));
  const mayExcludeAll = (value: ts.Expression): boolean =>
    keyOf(definitionOf(value, checker)) === 'excludeAll' ||
    alternativesOf(checker.getTypeAtLocation(value)).some(
      (type) => type.isStringLiteral() && type.value === 'excludeAll',
    );
  const exposesOnly = [
    ...optionsNamed('excludeExtraneousValues', workspace).filter((value) => !isFalse(value)),
    ...optionsNamed('strategy', workspace).filter(mayExcludeAll),
  ];
  const readBy = new Map<ClassNode, string[]>();
  for (const { parameter, use } of classes.flatMap((node) => routeArgumentsOf(node, checker)))
    for (const node of classesIn(shapeOf(checker.getTypeAtLocation(parameter), checker)))
      readBy.set(node, [...(readBy.get(node) ?? []), use.name]);
  return {
    pipes,
    readBy,
    keepsNull: optionsNamed('nulls', workspace).some((value) => keyOf(value) === 'optional'),
    whitelists:
      pipes.length === 0 ||
      pipes.some(
        ({ options }) => !options || (options.has('whitelist') && !isFalse(options.get('whitelist'))),
      ),
    convertsImplicitly: pipes.some(({ options }) =>
      isTrue(entriesOf(options?.get('transformOptions'), checker)?.get('enableImplicitConversion')),
    ),
    exposesOnly,
    readsOnlyExposed: pipes.some(({ options }) =>
      [...(entriesOf(options?.get('transformOptions'), checker)?.values() ?? [])].some((value) =>
        exposesOnly.includes(value),
      ),
    ),
    // A prefix that is not known may be any.
    hiddenPrefixes: optionsNamed('excludePrefixes', workspace).flatMap(
      (value) => stringsIn(value, checker) ?? [''],
    ),
  };
}
