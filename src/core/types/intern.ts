import { cached } from '../values/cache.js';
import { isList, isPlainObject } from '../values/shapes.js';
import { builderOf } from './type.js';

/** One step on the way to a type that was made before. Classes and types are held weakly, and so is all behind them. */
interface Step {
  readonly objects: WeakMap<object, Step>;
  readonly values: Map<unknown, Step>;
  type: unknown;
}

const newStep = (): Step => ({ objects: new WeakMap(), values: new Map(), type: undefined });

/** Arguments may come from data, so the steps that nothing would ever free are bounded. */
const MOST_STEPS = 10_000;
const MOST_PARTS = 100;
const [LIST, OBJECT, END] = [Symbol('list'), Symbol('object'), Symbol('end')];

/**
 * Wraps the maker of a type so that the same arguments give the same type. Models and generated code are cached on the
 * type, so without this `deserialize(t.set(User), …)` would build them again at each call.
 */
export function interned<Make extends object>(maker: Make): Make {
  const make = maker as (...args: unknown[]) => unknown;
  let root = newStep();
  let steps = 0;

  const byValue = (from: Step, value: unknown): Step =>
    from.values.get(value) ?? cached(from.values, value, () => (steps++, newStep()));

  /** The step that an argument leads to. There is none for one that is too large to follow, or whose content cannot be seen. */
  const follow = (from: Step | undefined, value: unknown, levels: number): Step | undefined => {
    if (from === undefined || levels < 0 || Object.is(value, -0)) return undefined;
    if (Object(value) !== value) return byValue(from, value);
    if (typeof value === 'function' || builderOf(value))
      return cached(from.objects, value as object, newStep);
    const parts = isList(value) ? value : isPlainObject(value) ? Object.entries(value).flat() : undefined;
    if (parts === undefined || parts.length > MOST_PARTS) return undefined;
    let step: Step | undefined = byValue(from, isList(value) ? LIST : OBJECT);
    for (const part of parts) step = follow(step, part, levels - 1);
    return step && byValue(step, END);
  };

  const remembering = (...args: unknown[]): unknown => {
    if (steps > MOST_STEPS) [root, steps] = [newStep(), 0];
    let step: Step | undefined = root;
    for (const argument of args) step = follow(step, argument, 3);
    return step ? (step.type ??= make(...args)) : make(...args);
  };
  return remembering as unknown as Make;
}
