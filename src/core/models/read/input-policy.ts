import type { Settings } from '../../options/settings.js';
import type { Model } from '../model.js';

/**
 * Whether unknown keys are issues. The class's own rule wins over the option. A class with a `@Source` and no rule
 * allows them, as it is there to keep them.
 */
export function rejectsUnknown(model: Model, settings: Settings): boolean {
  return (model.unknown ?? (model.source ? 'strip' : settings.unknown)) === 'reject';
}

/** Read-only keys are treated as unknown ones, unless the `readOnly` option says otherwise. */
export function rejectsReadOnly(model: Model, settings: Settings): boolean {
  return settings.readOnly === undefined ? rejectsUnknown(model, settings) : settings.readOnly === 'reject';
}
