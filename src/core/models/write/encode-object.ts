import { DefinitionError } from '../../issues/errors.js';
import { kindOf } from '../../issues/received.js';
import { writtenFrom } from '../../values/sent.js';
import { classOf, isObject, isPlainObject, type Class, type Dictionary } from '../../values/shapes.js';
import type { Encoder } from '../../walk/encoder.js';
import { FAIL } from '../../walk/fail.js';
import { isVisible, type Catchall, type Field, type Model, type Restrictions } from '../model.js';
import { refuseUnlocked } from '../patch/locks.js';
import { encodeCatchall, withCatchalls } from './encode-catchalls.js';
import { encodeField, isWanted } from './encode-field.js';
import type { Writing } from './writing.js';

function restrictionsOn({ type, restrictionsOf }: Model, value: object): Restrictions | undefined {
  const real = isPlainObject(value) ? undefined : classOf(value);
  return real && real !== type ? restrictionsOf?.(real) : undefined;
}

/** Whether the value's own class has a say in how it is written as this model, which generated code leaves to the encoder. */
export function isRestricted(model: Model, value: object): boolean {
  const own = restrictionsOn(model, value);
  if (own === undefined) return false;
  // What it hides of its own fields is not written as this model anyway.
  const hidesOurs =
    own.hidesAnew.size > 0 && model.fields.some(({ property }) => own.hidesAnew.has(property));
  return hidesOurs || own.hooks.size + own.adds.length + own.unlocks.length > 0;
}

/** Writes an instance or a plain row as the model, keeping to what the value's own class hides. */
export function encodeObject(model: Model, value: unknown, encoder: Encoder): unknown {
  if (!isObject(value)) return encoder.wrongType('object', value);
  if (model.unstorable !== undefined && encoder.purpose === 'write')
    throw new DefinitionError(model.unstorable);
  const own = encoder.subclassNode?.(value, model.type);
  if (own) return own.encode(value, encoder);
  if (!model.isSpread) encoder.enter(value);
  const output: Dictionary = {};
  encoder.onObject?.(model, value, output);
  if (encoder.settings.storage && encoder.purpose === 'write')
    refuseUnlocked(model, value, encoder.settings.view);
  const stricter = encoder.purpose === 'write' ? restrictionsOn(model, value) : undefined;
  if (
    stricter?.adds.length &&
    (model.isCase || encoder.chosenCase === value) &&
    value instanceof (model.type as Class)
  )
    return encoder.report('invalid_type', {
      expected: model.name,
      received: kindOf(value),
      reason: 'unlisted_subclass',
    });
  // A caller who names a type may show what the instance's class hides. A union only guesses the type, so there
  // all that the class hides stays hidden.
  const hidden = encoder.memo ? stricter?.hides : stricter?.hidesAnew;
  const shows = ({ property }: Field | Catchall): boolean => {
    const own = hidden?.get(property);
    return own === undefined || isVisible(own, encoder.settings.view);
  };
  const hooks = stricter?.hooks.size ? stricter.hooks : undefined;
  const writing: Writing = { model, instance: value, output, hooks, self: undefined };
  const failed: string[] = [];
  for (const field of model.fields) {
    if (!isWanted(field, encoder) || (hidden && !field.tagNames && !shows(field))) continue;
    if (encodeField(field, writing, encoder)) continue;
    if (encoder.isQuiet) return FAIL;
    failed.push(field.property);
  }
  const passed =
    encoder.runsRules && encoder.runsChecks && model.crossField
      ? model.crossField.verify(writing, failed, encoder)
      : failed.length === 0;
  // An update asks the instance what it was sent, and through it those that are flattened into it.
  const isAsked = encoder.mayLack !== undefined;
  if (isAsked) writtenFrom.set(output, value);
  if (!model.rest && !model.source) return passed ? output : FAIL;
  const { reserved } = stricter ?? model;
  const [rest, source] = [model.rest, model.source].map((each) =>
    each && shows(each) ? encodeCatchall(each, model, reserved, value, encoder) : undefined,
  );
  if (!passed || rest === FAIL || source === FAIL) return FAIL;
  const whole = withCatchalls(output, rest, source, reserved);
  if (isAsked) writtenFrom.set(whole, value);
  return whole;
}
