import type { Settings } from '../options/settings.js';
import type { Model } from './model.js';

/** The class beats the call. A class that keeps its source wants the other keys, unless it says otherwise. */
export function rejectsUnknown(model: Model, settings: Settings): boolean {
  return (model.unknown ?? (model.source ? 'strip' : settings.unknown)) === 'reject';
}

export function rejectsReadOnly(model: Model, settings: Settings): boolean {
  return settings.readOnly === undefined ? rejectsUnknown(model, settings) : settings.readOnly === 'reject';
}
