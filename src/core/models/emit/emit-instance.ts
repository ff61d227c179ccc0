import { join, js, type Code } from '../../compile/code.js';
import type { Emitter } from '../../compile/emitter.js';
import { accessorOf } from '../../values/lineage.js';
import { isObject } from '../../values/shapes.js';
import { dropIfUndefined } from '../instances/instantiate.js';
import { isAlwaysNoted, isNoted, noteInput } from '../instances/sent-fields.js';
import { templateOf, type Template } from '../instances/template.js';
import type { Field, Model } from '../model.js';

/** Whether the field always gets a value. A codec or a default function can give undefined, which is not assigned. */
const isCertain = ({ isRead, isOptional, node }: Field): boolean =>
  isRead && !isOptional && node.kind !== 'unknown';

/** Each field's value or default, if it can have one. */
function emitValues(
  emitter: Emitter,
  stored: readonly Field[],
  given: ReadonlyMap<Field, Code>,
): Map<Field, Code> {
  const values = new Map<Field, Code>();
  for (const field of stored) {
    const read = given.get(field);
    const fallback = field.makeDefault && js`${emitter.constant(field.makeDefault)}()`;
    const value =
      read && fallback
        ? emitter.local(js`${read} === F ? ${fallback} : ${read}`)
        : (read ?? (fallback && emitter.local(fallback)));
    if (value) values.set(field, value);
  }
  return values;
}

const isThere = (value: Code): Code => js`${value} !== F && ${value} !== undefined`;

function emitAssign(emitter: Emitter, target: Code, field: Field, value: Code): void {
  emitter.line(
    js`${isCertain(field) ? js`` : js`if (${isThere(value)}) `}${target}[${field.property}] = ${value};`,
  );
}

/** Makes the instance with the class's own properties, and takes their fields out of `values`. */
function emitFromTemplate(
  emitter: Emitter,
  model: Model,
  { properties, blank }: Template,
  values: Map<Field, Code>,
): Code {
  const initial = emitter.local(js`new ${emitter.constant(model.type)}()`);
  const target = emitter.local(js`new ${emitter.constant(blank)}()`);
  for (const property of properties) {
    const [field, value] = [...values].find(([each]) => each.property === property) ?? [];
    const own = js`${initial}[${property}]`;
    if (field) values.delete(field);
    if (field && value && isCertain(field)) {
      emitAssign(emitter, target, field, value);
      continue;
    }
    const chosen = emitter.local(value ? js`${isThere(value)} ? ${value} : ${own}` : own);
    const isDeclared = model.fields.some((each) => each.property === property && !each.isSynthetic);
    emitter.line(
      js`${isDeclared ? js`if (${chosen} !== undefined) ` : js``}${target}[${property}] = ${chosen};`,
    );
  }
  return target;
}

function emitNote(emitter: Emitter, model: Model, given: ReadonlyMap<Field, Code>, instance: Code): Code {
  const noted = model.fields.filter((field) => model.type && isNoted(field, emitter.settings));
  const wereSent = noted.map((field) => js`${given.get(field) ?? js`F`} !== F`);
  if (noted.length > 0 || isAlwaysNoted(model))
    emitter.line(
      js`${emitter.constant(noteInput)}(${instance}, ${emitter.constant(model)}, ${emitter.constant(noted)}, [${join(wereSent, js`, `)}]);`,
    );
  return instance;
}

/**
 * Mirrors `instantiate`, with the conditions of the fields. An absent value is `F`.
 *
 * @param catchalls - The values of `@Rest` and `@Source`, by property.
 */
export function emitInstance(
  emitter: Emitter,
  model: Model,
  given: ReadonlyMap<Field, Code>,
  catchalls: readonly (readonly [string, Code])[] = [],
): Code {
  const { type, creator, blank } = model;
  const stored = model.fields.filter((field) => !field.isSynthetic);
  const template = templateOf(model);
  const values = emitValues(emitter, stored, given);
  const target = template
    ? emitFromTemplate(emitter, model, template, values)
    : emitter.local(type && !creator ? js`new ${emitter.constant(blank ?? type)}()` : js`{}`);
  values.forEach((value, field) => {
    emitAssign(emitter, target, field, value);
  });
  for (const [property, value] of catchalls) emitter.line(js`${target}[${property}] = ${value};`);
  model.crossField?.emit(emitter, model, given, target);
  if (type === undefined || blank || template) return emitNote(emitter, model, given, target);
  const instance = creator ? emitter.convert(creator, target) : target;
  if (creator) emitter.failIf(js`!${emitter.constant(isObject)}(${instance})`);
  // From the last, since V8 can take back the newest key of an object cheaply.
  for (const { property } of stored.filter((field) => creator !== undefined || !isCertain(field)).reverse()) {
    const isUndefined = accessorOf(type, property) ? js`true` : js`${instance}[${property}] === undefined`;
    const isOwn = js`Object.hasOwn(${instance}, ${property})`;
    emitter.line(
      js`if (${isUndefined} && ${isOwn}) ${emitter.constant(dropIfUndefined)}(${instance}, ${property});`,
    );
  }
  return emitNote(emitter, model, given, instance);
}
