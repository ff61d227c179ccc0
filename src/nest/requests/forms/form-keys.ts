import { allPaths, coreOf, modelOf, stepsOf, type TypeNode } from '../../../core/internal.js';
import type { Reading } from '../plan/reading.js';

/** The field in which a browser names the charset of all the others (RFC 7578, section 4.6). */
export const CHARSET_FIELD = '_charset_';

/** No key is followed further, so that a recursive type costs no more than any other. */
export const MOST_STEPS = 32;

/** The alternatives of a type, under any null, rules and codecs. */
export function choicesOf(node: TypeNode): TypeNode[] {
  const core = coreOf(node);
  const children = core.item || modelOf(core) || core.builtIn === 'tuple' ? undefined : core.children?.();
  return children ? children.flatMap(choicesOf) : [core];
}

/** The alternatives of a type, with those of the items in place of a list, as a form may repeat the list's key. */
export function singlesOf(node: TypeNode): TypeNode[] {
  return choicesOf(node).flatMap((each) =>
    each.item && each.kind !== 'dictionary' ? choicesOf(each.item) : [each],
  );
}

/** The types that some of these steps lead to from a type, each with the number of steps that it takes. */
function membersOf(node: TypeNode, steps: readonly string[]): [TypeNode, number][] {
  // A wrapper's tag stands between the key and the fields.
  if (coreOf(node).wrapsCase) return choicesOf(node).map((each) => [each, 1]);
  return choicesOf(node).flatMap((shape): [TypeNode, number][] => {
    const model = modelOf(shape);
    if (shape.kind === 'unknown') return [[shape, 1]];
    if (model === undefined)
      return (shape.item ? [shape.item] : (shape.children?.() ?? [])).map((each) => [each, 1]);
    const members = model.fields.flatMap((field) =>
      allPaths(field)
        .filter((path) => path.every((key, index) => key === steps[index]))
        .map((path): [TypeNode, number] => [field.node, field.spread ? 0 : path.length]),
    );
    return members.length === 0 && model.rest ? [[model.rest.node, 0]] : members;
  });
}

/** The types that read exactly this key of a form, such as `scans[0][file]`. None if the argument has no use for it. */
export function typesAt({ call, type, key }: Reading, name: string): TypeNode[] {
  const { node } = call.entry(type);
  if (name === key) return [node];
  const all = key === undefined && node.takesKey?.(name) ? [name] : stepsOf(name, MOST_STEPS);
  if (key !== undefined && all[0] !== key) return [];
  const steps = key === undefined ? all : all.slice(1);
  const reached = [new Set([node]), ...steps.map(() => new Set<TypeNode>())];
  for (const [index, nodes] of reached.slice(0, -1).entries())
    for (const each of nodes)
      for (const [member, taken] of membersOf(each, steps.slice(index))) reached[index + taken]?.add(member);
  return [...(reached.at(-1) ?? [])];
}
