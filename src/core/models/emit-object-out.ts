import { concat, js, type Code, type Text } from '../compile/code.js';
import type { Emitter } from '../compile/emitter.js';
import type { TypeNode } from '../types/node.js';
import { accessorOf } from '../values/lineage.js';
import { dropsPromise, isObject } from '../values/shapes.js';
import { isWrapped } from '../walk/encoder.js';
import { keyOf } from './emit-object-in.js';
import { isRestricted } from './encode-object.js';
import { isVisible, type Field, type Model } from './model.js';

interface Loaded {
  readonly field: Field;
  readonly value: Code;
  /** For a field that may be left out: the test that it is there. */
  readonly isPresent: Code | undefined;
}

/** @param plainly - The plain encoder's result, which is returned for an instance of a class that hides more. */
function emitLoad(emitter: Emitter, model: Model, input: Code, plainly: () => Code): Loaded[] {
  const { view, nulls } = emitter.settings;
  emitter.failIf(js`typeof ${input} !== 'object' || ${input} === null`);
  const type = model.type && emitter.constant(model.type);
  emitter.block(type ? js`if (${input}.constructor !== ${type})` : js``, () => {
    emitter.failIf(js`!${emitter.constant(isObject)}(${input}) || ${emitter.constant(isWrapped)}(${input})`);
    if (type === undefined) return;
    emitter.block(js`if (${emitter.constant(isRestricted)}(${emitter.constant(model)}, ${input}))`, () => {
      emitter.line(js`return ${plainly()};`);
    });
  });
  const written = model.fields.filter((field) => isVisible(field, view));
  // An object lists its integer keys first, and the text must be what JSON.stringify makes of that object.
  const ordered = Object.values(Object.fromEntries(written.map((field) => [keyOf(field), field])));
  return ordered.map((field) => {
    const value = emitter.local(field.isSynthetic ? js`undefined` : js`${input}[${field.property}]`);
    if (model.type && accessorOf(model.type, field.property))
      emitter.failIf(js`${emitter.constant(dropsPromise)}(${value})`);
    const [tag] = field.tagNames ?? [];
    if (tag !== undefined) emitter.line(js`if (${value} === undefined) ${value} = ${tag};`);
    const isPresent =
      nulls === 'absent' && !field.node.takesNull
        ? js`${value} !== undefined && ${value} !== null`
        : js`${value} !== undefined`;
    if (field.isOptional && !field.isSynthetic) return { field, value, isPresent };
    emitter.failIf(js`!(${isPresent})`);
    return { field, value, isPresent: undefined };
  });
}

export function emitEncodeObject(emitter: Emitter, model: Model, node: TypeNode, input: Code): Code {
  const loaded = emitLoad(emitter, model, input, () => emitter.plainly('encode', node, input));
  return emitter.inside(() => {
    // The fields before the first optional one make a literal, which is the cheapest way to build an object.
    const firstOptional = loaded.findIndex(({ isPresent }) => isPresent);
    const leading = loaded.splice(0, firstOptional < 0 ? loaded.length : firstOptional);
    const entries = leading.reduce(
      (code, { field, value }) => js`${code}${keyOf(field)}: ${emitter.encode(field.node, value)}, `,
      js``,
    );
    const output = emitter.local(js`{ ${entries}}`);
    for (const { field, value, isPresent } of loaded) {
      emitter.block(isPresent ? js`if (${isPresent})` : js``, () => {
        emitter.line(js`${output}[${keyOf(field)}] = ${emitter.encode(field.node, value)};`);
      });
    }
    return output;
  });
}

export function emitObjectText(emitter: Emitter, model: Model, node: TypeNode, input: Code): Text {
  const loaded = emitLoad(emitter, model, input, () => emitter.plainText(node, input));
  return emitter.inside(() => {
    const text: Text[number][] = ['{'];
    let comma: Text[number] = '';
    for (const { field, value, isPresent } of loaded) {
      const before = comma;
      const member = (): Text => [
        before,
        `${JSON.stringify(keyOf(field))}:`,
        ...emitter.text(field.node, value),
      ];
      if (isPresent === undefined) {
        text.push(...member());
        comma = ',';
      } else {
        text.push(
          emitter.choose(
            isPresent,
            () => concat(member()),
            () => js`''`,
          ),
        );
        // Until a field is sure to have been written, only the running code knows whether a comma is due.
        if (comma !== ',') comma = emitter.local(js`${isPresent} ? ',' : ${comma}`);
      }
    }
    return [...text, '}'];
  });
}
