/** Gives the plugin `hiddenBy` to the schemas that Nest and typegoose make from classes. */
import { ts } from 'ts-morph';
import { decorating } from '../../edit/placement.js';
import { call, copy, inserting, ours, snippet, valueNamed, type Snippet } from '../../edit/snippet.js';
import { shortfallOf } from '../../project/versions.js';
import type { Workspace } from '../../project/workspace.js';
import { decoratorsOf, hasDecorator } from '../../syntax/decorators.js';
import { lineageOf, nameOf, type ClassNode } from '../../syntax/heritage.js';
import { findAll, hasModifier, isName } from '../../syntax/nodes.js';
import { classNamedBy, CORE, usesOf } from '../../syntax/origins.js';
import type { Change } from './install.js';

const MONGOOSE = `${CORE}/mongoose`;
const TYPEGOOSE = '@typegoose/typegoose';

interface Schema {
  readonly at: ts.Node;
  readonly type: ClassNode;
  readonly change: Change;
}

const hiddenBy = (type: Snippet): Snippet => call(ours('hiddenBy', MONGOOSE), type);

function nestSchemas({ files, checker }: Workspace): Schema[] {
  return usesOf('@nestjs/mongoose', 'SchemaFactory', files, checker).flatMap(({ parent }) => {
    const at = parent.parent;
    if (
      !ts.isPropertyAccessExpression(parent) ||
      parent.name.text !== 'createForClass' ||
      !ts.isCallExpression(at)
    )
      return [];
    const [name] = at.arguments;
    const type = name && isName(name) ? classNamedBy(name, checker) : undefined;
    return name && type
      ? { at, type, change: [at, [inserting(at.end, snippet`.plugin(${hiddenBy(copy(name))})`)]] }
      : [];
  });
}

function typegooseSchemas({ files, checker }: Workspace): Schema[] {
  const hasPaths = ({ members }: ClassNode): boolean =>
    members.some((member) => decoratorsOf(member, checker).some(({ from }) => from === TYPEGOOSE));
  return files
    .flatMap((file) => findAll(file, ts.isClassDeclaration))
    .flatMap((type) => {
      if (
        !type.name ||
        hasModifier(type, ts.ModifierFlags.Abstract) ||
        !lineageOf(type, checker).some(hasPaths)
      )
        return [];
      const plugin = snippet`@${call(ours('plugin', TYPEGOOSE), hiddenBy(valueNamed(type.name)))}`;
      return { at: type.name, type, change: [type, [decorating(type, [plugin])]] };
    });
}

/** The edits for each schema that has no model yet, and what to say of those that cannot get one. */
export function hidingInSchemas(workspace: Workspace): { changes: Change[]; notes: string[] } {
  const { files, checker } = workspace;
  const tied = ['hiddenBy', 'mappedBy']
    .flatMap((name) => usesOf(MONGOOSE, name, files, checker))
    .map(({ parent }) =>
      ts.isCallExpression(parent) && parent.arguments[0]
        ? classNamedBy(parent.arguments[0], checker)
        : undefined,
    );
  const schemas = [...nestSchemas(workspace), ...typegooseSchemas(workspace)].filter(
    ({ type }) => !tied.includes(type),
  );
  const shortfall = schemas.length > 0 ? shortfallOf('mongoose', workspace.config) : undefined;
  if (shortfall !== undefined)
    return {
      changes: [],
      notes: [
        `Documents hide nothing yet, since hiddenBy needs ${shortfall}. Upgrade, and give each schema hiddenBy(Class).`,
      ],
    };
  const hasOutput = ({ type }: Schema): boolean =>
    lineageOf(type, checker).some(({ members }) =>
      members.some((each) => hasDecorator(each, ['Output'], checker)),
    );
  return {
    changes: schemas.filter((each) => !hasOutput(each)).map(({ change }) => change),
    notes: schemas
      .filter(hasOutput)
      .map(
        ({ at, type }) =>
          `${workspace.placeOf(at)} The documents of ${nameOf(type)} hide nothing, since hiddenBy cannot run its @Output. Make that a getter of the schema, and add hiddenBy(${nameOf(type)}).`,
      ),
  };
}
