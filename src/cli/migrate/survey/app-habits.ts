import { ts } from 'ts-morph';
import type { Workspace } from '../../project/workspace.js';
import { entriesOf, isTrue, type Entries } from '../../syntax/decorations.js';
import type { ClassNode } from '../../syntax/heritage.js';
import { findAll, keyOf, referencesIn } from '../../syntax/nodes.js';
import { classNamedBy, definitionOf, originOf } from '../../syntax/origins.js';
import { classesIn, outlineOf } from '../../syntax/outline.js';
import { routeArgumentsOf } from '../../syntax/route-arguments.js';

/** A place where the app uses Nest's `ValidationPipe`. */
export interface OldPipe {
  readonly node: ts.Node;
  /** Undefined if they are known only at run time. */
  readonly options: Entries | undefined;
}

/** How the app uses its classes. What a decorator did often depends on that. */
export interface AppHabits {
  readonly pipes: readonly OldPipe[];
  readonly serializers: readonly ts.Node[];
  readonly hasModule: boolean;
  /** Whether a property with no rule is kept out of input. With no pipe in sight, that is the safe guess. */
  readonly whitelists: boolean;
  readonly convertsImplicitly: boolean;
  /** An option that hides whatever has no `@Expose`. */
  readonly exposesOnly: ts.Node | undefined;
  readonly hiddenPrefixes: readonly { readonly node: ts.Node; readonly prefix: string }[];
  /** The classes that `new` is called on. */
  readonly constructed: ReadonlySet<ClassNode>;
  /** For each class that a route reads, the decorators that it is read by. */
  readonly readBy: ReadonlyMap<ClassNode, readonly string[]>;
}

function usesOf(name: string, { files, checker }: Workspace): ts.Node[] {
  return files
    .filter(({ text }) => text.includes(name))
    .flatMap(({ statements }) => statements.filter((each) => !ts.isImportDeclaration(each)))
    .flatMap((statement) => [
      ...referencesIn(statement),
      ...findAll(statement, ts.isPropertyAccessExpression),
    ])
    .filter((node) => originOf(node, checker)?.name === name);
}

/** Options of class-transformer, but for those of one direct call, whose classes are left anyway. */
function optionsNamed(key: string, { files, checker }: Workspace): ts.PropertyAssignment[] {
  return files
    .filter(({ text }) => text.includes(key))
    .flatMap((file) => findAll(file, ts.isPropertyAssignment))
    .filter(({ name, parent: { parent } }) => {
      if (keyOf(name) !== key) return false;
      const isDirect =
        ts.isCallExpression(parent) && /^plainTo/.test(originOf(parent.expression, checker)?.name ?? '');
      return !isDirect;
    });
}

function prefixesIn(node: ts.PropertyAssignment, checker: ts.TypeChecker): string[] {
  const list = definitionOf(node.initializer, checker);
  // A prefix that is not known may be any.
  return ts.isArrayLiteralExpression(list)
    ? list.elements.map((each) => (ts.isStringLiteralLike(each) ? each.text : ''))
    : [''];
}

/** Searches the whole project. A pipe or an option found anywhere is taken to hold for every route. */
export function habitsOf(workspace: Workspace, classes: readonly ClassNode[]): AppHabits {
  const { checker, files } = workspace;
  const pipes = usesOf('ValidationPipe', workspace)
    .filter(({ parent }) => !ts.isTypeReferenceNode(parent))
    .map((node) => {
      const { parent } = node;
      const isSubclassed = ts.isExpressionWithTypeArguments(parent);
      return {
        node,
        options: isSubclassed
          ? undefined
          : entriesOf(ts.isNewExpression(parent) ? parent.arguments?.[0] : undefined, checker),
      };
    });
  const readBy = new Map<ClassNode, string[]>();
  for (const { parameter, decoration } of classes.flatMap((node) => routeArgumentsOf(node, checker)))
    for (const node of classesIn(outlineOf(checker.getTypeAtLocation(parameter), checker)))
      readBy.set(node, [...(readBy.get(node) ?? []), decoration.name]);
  return {
    pipes,
    readBy,
    serializers: usesOf('ClassSerializerInterceptor', workspace),
    hasModule: usesOf('StrictJsonModule', workspace).length > 0,
    whitelists:
      pipes.length === 0 ||
      pipes.some(
        ({ options }) =>
          !options || (options.has('whitelist') && options.get('whitelist')?.getText() !== 'false'),
      ),
    convertsImplicitly: pipes.some(({ options }) =>
      isTrue(entriesOf(options?.get('transformOptions'), checker)?.get('enableImplicitConversion')),
    ),
    exposesOnly: [
      ...optionsNamed('excludeExtraneousValues', workspace).filter(
        ({ initializer }) => initializer.getText() !== 'false',
      ),
      ...optionsNamed('strategy', workspace).filter(
        ({ initializer }) => keyOf(definitionOf(initializer, checker)) === 'excludeAll',
      ),
    ][0],
    hiddenPrefixes: optionsNamed('excludePrefixes', workspace).flatMap((node) =>
      prefixesIn(node, checker).map((prefix) => ({ node, prefix })),
    ),
    constructed: new Set(
      files
        .flatMap((file) => findAll(file, ts.isNewExpression))
        .flatMap(({ expression }) => classNamedBy(expression, checker) ?? []),
    ),
  };
}
