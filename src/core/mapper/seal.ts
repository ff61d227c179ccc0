import { DefinitionError } from '../issues/errors.js';
import { DEFAULTS } from '../options/defaults.js';
import type { MapperOptions } from '../options/options.js';
import { settle } from '../options/settings.js';
import { modelClasses, watchModelClasses } from '../resolve/model-classes.js';
import { classOf } from '../values/shapes.js';
import { link } from './bridge-link.js';
import { Call } from './call.js';
import { addHooks, removeHooks, state } from './seal-hooks.js';
import { serializeWhatIsThere } from './write.js';

/** As `sealModels`, for options that are settled already. */
export function seal(call: Call): () => void {
  if (call.settings.storage)
    throw new DefinitionError(
      'Sealed models are written by the rules of the API. Remove the option "storage".',
    );
  const viewless = call.with({ view: [] });
  const write = (instance: object): unknown =>
    link.borrowed?.has(classOf(instance))
      ? link.borrowed.toJson(instance, viewless)
      : serializeWhatIsThere(viewless, instance);
  const own = { call: viewless, write };
  if (state.seals.push(own) === 1) {
    const added = new WeakMap<object, PropertyDescriptor | undefined>();
    const stop = watchModelClasses((type) => {
      addHooks(type, added);
    });
    state.release = () => {
      stop();
      for (const type of modelClasses()) removeHooks(type, added);
    };
  }
  return () => {
    if (!state.seals.includes(own)) return;
    state.seals = state.seals.filter((each) => each !== own);
    if (state.seals.length === 0) state.release();
  };
}

/**
 * Gives every model, present and future, a `toJSON` that writes it with these options and no view, and makes
 * `console.log` mask its write-only and ignored values. A class's own `toJSON` is kept. To store a sealed instance as JSON, use a
 * storage mapper: `JSON.stringify` now leaves hidden fields out.
 *
 * `JSON.stringify` leaves out a required field that is absent. A MikroORM entity is covered: if it has a `toJSON`
 * when it is sealed, that runs, less the properties that the model hides or gives an `@Output`.
 *
 * @returns A function that undoes it.
 * @example
 * sealModels({ naming: 'snake_case' });
 * JSON.stringify(user); // no password
 */
export function sealModels(options?: MapperOptions): () => void {
  return seal(new Call(settle(DEFAULTS, options)));
}
