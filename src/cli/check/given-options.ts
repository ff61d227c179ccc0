import { ts } from 'ts-morph';
import { cached } from '../../core/internal.js';
import type { ProjectContext } from '../edit/type-writer.js';
import type { Workspace } from '../project/workspace.js';
import { entriesOf, type Entries } from '../syntax/decorators.js';
import { findAll, keyOf, referencesIn } from '../syntax/nodes.js';
import { CORE, definitionOf, originOf } from '../syntax/origins.js';
import { alternativesOf } from '../syntax/type-shape.js';

/** One place where the project gives one of the mapper's options. */
export interface GivenOption {
  readonly value: ts.Expression;
  /** All the options there, if they are known. */
  readonly others: Entries | undefined;
  /** They go to a function of the Mongo or the Mongoose entry point. */
  readonly isForMongo: boolean;
}

type Project = Pick<ProjectContext, 'checker' | 'workspace'>;

const found = new WeakMap<Workspace, Map<string, GivenOption[]>>();

/** Whether the expression stands where a package's options are expected, and those have a `view` as the mapper's have. */
function isTakenAsOptions(node: ts.Expression, name: string, { checker, workspace }: Project): boolean {
  const expected = checker.getContextualType(node);
  const isOfPackage = (property: ts.Symbol | undefined): boolean =>
    property?.declarations?.every((each) => !workspace.files.includes(each.getSourceFile())) === true;
  return (expected ? alternativesOf(expected) : []).some(
    (each) => isOfPackage(each.getProperty(name)) && (each.getProperty('view') ?? each.getProperty('naming')),
  );
}

/** The object itself, and the names that stand for it if it is a constant's. */
function placesOf(object: ts.ObjectLiteralExpression, { checker, workspace }: Project): ts.Expression[] {
  const holder = ts.findAncestor(
    object.parent,
    (node) => !ts.isAsExpression(node) && !ts.isSatisfiesExpression(node),
  );
  if (!holder || !ts.isVariableDeclaration(holder)) return [object];
  const name = holder.name.getText();
  const names = workspace.files
    .filter(({ text }) => text.includes(name))
    .flatMap(referencesIn)
    .filter((each) => each.text === name && each !== holder.name && definitionOf(each, checker) === object);
  return [object, ...names];
}

function search(name: string, context: Project): GivenOption[] {
  const { checker, workspace } = context;
  const objects = workspace.files
    .filter(({ text }) => text.includes(name))
    .flatMap((file) => findAll(file, ts.isObjectLiteralExpression));
  return objects.flatMap((object) => {
    const property = object.properties.find((each) => keyOf(each.name) === name);
    if (property === undefined) return [];
    const value = ts.isPropertyAssignment(property) ? property.initializer : (property.name as ts.Identifier);
    return placesOf(object, context)
      .filter((place) => isTakenAsOptions(place, name, context))
      .map((place) => {
        const whole = ts.isSpreadAssignment(place.parent) ? place.parent.parent : place;
        const from = ts.isCallExpression(whole.parent)
          ? originOf(whole.parent.expression, checker)?.from
          : undefined;
        return {
          value,
          others: entriesOf(whole, checker),
          isForMongo: from?.startsWith(`${CORE}/mongo`) === true,
        };
      });
  });
}

/** Wherever the project gives this option to a mapper, a call, the Nest module or a decorator. */
export function optionsGiven(name: string, context: Project): GivenOption[] {
  const known = cached(found, context.workspace, () => new Map());
  return cached(known, name, () => search(name, context));
}
