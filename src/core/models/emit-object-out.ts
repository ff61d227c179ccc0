import { concat, js, type Code, type Text } from '../compile/code.js';
import type { Emitter } from '../compile/emitter.js';
import type { TypeNode } from '../types/node.js';
import { unfetched } from '../values/bson.js';
import { accessorOf } from '../values/lineage.js';
import { dropsPromise, isObject } from '../values/shapes.js';
import { isWrapped } from '../walk/encoder.js';
import { looksAcross } from './conditions.js';
import { keyOf } from './emit-object-in.js';
import { isRestricted } from './encode-object.js';
import { isOmitted } from './hooks.js';
import { isVisible, type Field, type Hooks, type Model } from './model.js';
import { instanceFor } from './self.js';

interface Loaded {
  readonly field: Field;
  readonly node: TypeNode;
  readonly value: Code;
  /** For a field that may be left out: the test that it is there. */
  readonly isPresent: Code | undefined;
}

/** The object that hooks are given. A patch, and an instance that was fetched in part, are left to the plain encoder. */
function emitSelf(emitter: Emitter, model: Model, input: Code, plainly: () => Code): Code {
  emitter.block(
    js`if (${model.patched !== undefined} || ${emitter.constant(unfetched)}.has(${input}))`,
    () => {
      emitter.line(js`return ${plainly()};`);
    },
  );
  const made = js`${emitter.constant(instanceFor)}(${emitter.constant(model)}, ${input})`;
  return emitter.local(js`${input}.constructor === ${emitter.constant(model.type)} ? ${input} : ${made}`);
}

/** Mirrors `hookedValue`. Puts the output into `value`, and gives the test that the key is kept, if it may not be. */
function emitHooks(emitter: Emitter, field: Field, hooks: Hooks, value: Code, self: Code): Code | undefined {
  const { output, omitIf } = hooks;
  let isKept: Code | undefined;
  if (omitIf.length > 0) {
    emitter.failIf(js`${emitter.constant(isWrapped)}(${value})`);
    const isAsked = field.isOptional && !output ? js`${value} !== undefined` : true;
    isKept = emitter.local(
      js`!(${isAsked} && ${emitter.constant(isOmitted)}(${emitter.constant(hooks)}, ${value}, ${self}))`,
    );
  }
  if (output) {
    emitter.line(
      js`if (${isKept ?? true}) ${value} = ${emitter.constant(output)}(${self}, o.context, o.view);`,
    );
    emitter.failIf(js`${emitter.constant(dropsPromise)}(${value})`);
  }
  return isKept;
}

/** @param plainly - The plain encoder's result, which is returned for an instance of a class that hides more. */
function emitLoad(emitter: Emitter, model: Model, input: Code, plainly: () => Code): Loaded[] {
  const { view, nulls, storage } = emitter.settings;
  if (storage && looksAcross(model)) emitter.line(js`return ${plainly()};`);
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
  const self = written.some(({ hooks }) => hooks) ? emitSelf(emitter, model, input, plainly) : undefined;
  return ordered.map((field) => {
    const { property, hooks, isOptional } = field;
    const node = field.outputNode ?? field.node;
    const value = emitter.local(field.isSynthetic ? js`undefined` : js`${input}[${property}]`);
    if (field.isComputed) {
      const computed = js`(${self ?? js`${emitter.constant(instanceFor)}(${emitter.constant(model)}, ${input})`})[${property}]`;
      emitter.line(js`if (${value} === undefined && !(${property} in ${input})) ${value} = ${computed};`);
    }
    if (model.type && accessorOf(model.type, property))
      emitter.failIf(js`${emitter.constant(dropsPromise)}(${value})`);
    const [tag] = field.tagNames ?? [];
    if (tag !== undefined) emitter.line(js`if (${value} === undefined) ${value} = ${tag};`);
    const isKept = hooks && self && emitHooks(emitter, field, hooks, value, self);
    const hasValue =
      nulls === 'absent' && !node.takesNull
        ? js`${value} !== undefined && ${value} !== null`
        : js`${value} !== undefined`;
    const mayLack = isOptional && !field.isSynthetic;
    if (!mayLack) emitter.failIf(isKept ? js`${isKept} && !(${hasValue})` : js`!(${hasValue})`);
    return {
      field,
      node,
      value,
      isPresent: isKept ? js`${isKept} && ${hasValue}` : mayLack ? hasValue : undefined,
    };
  });
}

export function emitEncodeObject(emitter: Emitter, model: Model, node: TypeNode, input: Code): Code {
  const loaded = emitLoad(emitter, model, input, () => emitter.plainly('encode', node, input));
  return emitter.inside(() => {
    // The fields before the first optional one make a literal, which is the cheapest way to build an object.
    const firstOptional = loaded.findIndex(({ isPresent }) => isPresent);
    const leading = loaded.splice(0, firstOptional < 0 ? loaded.length : firstOptional);
    const entries = leading.reduce(
      (code, { field, node, value }) => js`${code}${keyOf(field)}: ${emitter.encode(node, value)}, `,
      js``,
    );
    const output = emitter.local(js`{ ${entries}}`);
    for (const { field, node, value, isPresent } of loaded) {
      emitter.block(isPresent ? js`if (${isPresent})` : js``, () => {
        emitter.line(js`${output}[${keyOf(field)}] = ${emitter.encode(node, value)};`);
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
    for (const { field, node, value, isPresent } of loaded) {
      const before = comma;
      const member = (): Text => [before, `${JSON.stringify(keyOf(field))}:`, ...emitter.text(node, value)];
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
