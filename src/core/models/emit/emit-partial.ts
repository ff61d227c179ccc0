import { js, type Code } from '../../compile/code.js';
import type { Compilable } from '../../compile/compilable.js';
import type { Emitter } from '../../compile/emitter.js';
import { cached } from '../../values/cache.js';
import { originOf, type Origin } from '../../values/origin.js';
import type { Class } from '../../values/shapes.js';
import { countUnknownRead, partials } from '../instances/unknown-members.js';
import { isVisible, type Model } from '../model.js';
import { hasIndependentFields, narrowed } from '../narrowing.js';

/** What writes the instances that lack these properties, if there is one. */
interface Choice {
  readonly unknown: Origin['unknown'];
  readonly lacking: readonly string[];
  readonly writer: Compilable | undefined;
}

/**
 * Writes the branch for an instance whose query left out some fields that would be written. The plain encoder leaves
 * those out, and so does the code of the model without them.
 *
 * @param writerOf - Gives what writes the code for that model.
 */
export function emitPartialBranch(
  emitter: Emitter,
  model: Model,
  mode: 'encode' | 'text',
  input: Code,
  writerOf: (model: Model) => Compilable,
): void {
  const { storage, bson, view } = emitter.settings;
  if (storage || bson || !hasIndependentFields(model)) return;
  const written = model.fields.filter((field) => isVisible(field, view) && !field.tagNames);
  const writers = new WeakMap<Model, Compilable>();
  const choose = (unknown: NonNullable<Origin['unknown']>): Choice => {
    const lacking = written.map(({ property }) => property).filter((property) => unknown.has(property));
    const own = lacking.length > 0 ? narrowed(model, lacking) : undefined;
    return { unknown, lacking, writer: own && cached(writers, own, () => writerOf(own)) };
  };
  // The instances of one query share their unknown members.
  let last: Choice | undefined;
  const partialWriter = (instance: object): Compilable | undefined => {
    const { unknown, onUnknown, standsFor } = originOf(instance);
    if (!unknown || onUnknown || standsFor) return undefined;
    if (last?.unknown !== unknown) last = choose(unknown);
    if (!last.writer) return undefined;
    for (const property of last.lacking) if (Object.hasOwn(instance, property)) return undefined;
    // A getter that has called for this write has worked from what was left out.
    countUnknownRead(instance);
    return last.writer;
  };
  let [count, hasPartials] = [0, false];
  const mayBePartial = (): boolean => {
    if (count !== partials.count)
      [count, hasPartials] = [partials.count, partials.classes.has(model.type as Class)];
    return hasPartials;
  };
  const writer = emitter.local(
    js`${emitter.constant(mayBePartial)}() && ${emitter.constant(partialWriter)}(${input})`,
  );
  emitter.returnIf(writer, () => emitter.callFound(writer, mode, input));
}
