import { closure } from '../../../core/internal.js';
import { entriesOf, isTrue } from '../../syntax/decorators.js';
import { membersOf, nameOf, type ClassNode, type Member } from '../../syntax/heritage.js';
import { NEST_COMMON, usesOf } from '../../syntax/origins.js';
import { excludesAll } from '../draft/traits.js';
import type { Analysis } from './analyze-project.js';
import { oldCallsIn } from './old-calls.js';
import { isEntity, Reach } from './reach.js';

const WRITERS = [
  'instanceToPlain',
  'classToPlain',
  'serialize',
  'TransformInstanceToPlain',
  'TransformClassToPlain',
];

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

/** The properties that these classes hide from output, if the app has no serializer that would have obeyed them. */
export function newlyHidden(classes: readonly ClassNode[], analysis: Analysis): string[] {
  const { files, checker } = analysis.workspace;
  const hidden = classes.flatMap(membersOf).filter((member) => isHidden(member, analysis));
  const uses = (from: string, name: string): boolean => usesOf(from, name, files, checker).length > 0;
  if (
    hidden.length === 0 ||
    uses(NEST_COMMON, 'ClassSerializerInterceptor') ||
    WRITERS.some((name) => uses('class-transformer', name))
  )
    return [];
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
