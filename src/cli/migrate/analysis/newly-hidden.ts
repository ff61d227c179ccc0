import { ts } from 'ts-morph';
import { closure } from '../../../core/internal.js';
import { decoratorsOf, entriesOf, isTrue } from '../../syntax/decorators.js';
import { membersOf, nameOf, type ClassNode, type Member } from '../../syntax/heritage.js';
import { keyOf } from '../../syntax/nodes.js';
import { isExport, NEST_COMMON, usesOf } from '../../syntax/origins.js';
import { excludesAll } from '../draft/traits.js';
import type { Analysis } from './analyze-project.js';
import { oldCallsIn } from './old-calls.js';
import { isEntity, Reach } from './reach.js';

function isHidden(member: Member, analysis: Analysis): boolean {
  const optionsOf = (wanted: string): ReturnType<typeof entriesOf>[] =>
    analysis.decorators
      .on(member)
      .filter(({ name }) => name === wanted)
      .map(({ args }) => entriesOf(args[0], analysis.checker));
  const exposed = optionsOf('Expose');
  return (
    optionsOf('Exclude').some(
      (each) => !isTrue(each?.get('toClassOnly')) || isTrue(each?.get('toPlainOnly')),
    ) ||
    exposed.some((each) => each?.has('groups')) ||
    (exposed.length === 0 && excludesAll(member.parent, analysis))
  );
}

/** Whether the node stands in a call of `useGlobalInterceptors`, or in an `APP_INTERCEPTOR` provider. */
function isGlobal(node: ts.Node, checker: ts.TypeChecker): boolean {
  const registers = (each: ts.Node): boolean => {
    if (ts.isCallExpression(each) && ts.isPropertyAccessExpression(each.expression))
      return keyOf(each.expression.name) === 'useGlobalInterceptors';
    const token = ts.isObjectLiteralExpression(each) ? entriesOf(each, checker)?.get('provide') : undefined;
    return token !== undefined && isExport(token, '@nestjs/core', 'APP_INTERCEPTOR', checker);
  };
  return ts.findAncestor(node, registers) !== undefined;
}

/** A Mongoose document is no instance of its schema's class, so no serializer saw the decorators of that. */
function isSchema(node: ClassNode, { checker, children }: Analysis): boolean {
  return closure([node], children)
    .flatMap(membersOf)
    .flatMap((member) => decoratorsOf(member, checker))
    .some(({ from }) => from === '@nestjs/mongoose' || from === '@typegoose/typegoose');
}

/** The properties that these classes hide from output, and that some route may have sent all the same. */
export function newlyHidden(classes: readonly ClassNode[], analysis: Analysis): string[] {
  const { files, checker } = analysis.workspace;
  const serializesAll = usesOf(NEST_COMMON, 'ClassSerializerInterceptor', files, checker).some((node) =>
    isGlobal(node, checker),
  );
  const hidden = classes
    .filter((node) => !serializesAll || isSchema(node, analysis))
    .flatMap(membersOf)
    .filter((member) => isHidden(member, analysis));
  if (hidden.length === 0) return [];
  // The app's own `plainToInstance` obeyed them as it made a response, but an ORM makes its entities without it.
  const reach = new Reach(analysis);
  reach.add(
    oldCallsIn(analysis).flatMap((call) => (call.work === 'makes' ? call.classes : [])),
    'made',
  );
  const wasDropped = (member: Member): boolean =>
    !isEntity(member.parent, analysis) &&
    closure([member.parent], analysis.children).some((node) => reach.has(node, 'made')) &&
    !analysis.decorators
      .on(member)
      .some(
        ({ name, args }) => name === 'Exclude' && isTrue(entriesOf(args[0], checker)?.get('toPlainOnly')),
      );
  return [
    ...new Set(
      hidden
        .filter((member) => !wasDropped(member))
        .map((member) => `${nameOf(member.parent)}.${nameOf(member)}`),
    ),
  ];
}
