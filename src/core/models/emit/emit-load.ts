import { allOf, anyOf, js, type Code } from '../../compile/code.js';
import type { Emitter } from '../../compile/emitter.js';
import type { Settings } from '../../options/settings.js';
import { reachableWithReferents, type TypeNode } from '../../types/node.js';
import { accessorOf } from '../../values/lineage.js';
import { originOf } from '../../values/origin.js';
import { dropsPromise, isObject, isPlainObject } from '../../values/shapes.js';
import { isWrapped, timeOfWrite } from '../../walk/encoder.js';
import { partialFinderOf } from '../instances/partial-parts.js';
import { instanceFor } from '../instances/stand-ins.js';
import { unknownReads } from '../instances/unknown-members.js';
import { type Field, fillerOf, type Hooks, isVisible, mainPath, type Model, needsValue } from '../model.js';
import { isObjectNode } from '../object-node.js';
import { getsObjectId } from '../write/encode-field.js';
import { isRestricted } from '../write/encode-object.js';
import { hasOutputCode, withDefaults } from '../write/fill-defaults.js';
import { isOmitted } from '../write/hooks.js';
import { spreadNodeOf } from './compilable.js';

/** A value that is to be written, in a variable. */
export interface Loaded {
  readonly path: readonly string[];
  readonly node: TypeNode;
  readonly value: Code;
  /** For a field that may be left out: the test that it is there. */
  readonly isPresent: Code | undefined;
}

/** Gives the code for the object that hooks and getters get, which for a row is made on first use. */
function emitSelf(emitter: Emitter, model: Model, input: Code): Code {
  const self = emitter.local(
    js`${input}.constructor === ${emitter.constant(model.type)} ? ${input} : undefined`,
  );
  return js`(${self} ??= ${emitter.constant(instanceFor)}(${emitter.constant(model)}, ${input}, true))`;
}

/** The test that an instance was fetched in part. */
function isPartial(emitter: Emitter, model: Model, input: Code): Code {
  const unwritten = model.fields.filter(
    (field) => needsValue(field) && !isVisible(field, emitter.settings.view),
  );
  return anyOf([
    js`${emitter.constant(originOf)}(${input}).unknown`,
    ...unwritten.map(
      ({ property }) =>
        js`(${input} instanceof ${emitter.constant(model.type ?? Object)} && ${input}[${property}] === undefined)`,
    ),
  ]);
}

/** The test that a hook or a getter may copy a row that lacks a field, or a model in the object that was fetched in part. */
function mayCopyPartial(emitter: Emitter, model: Model, input: Code, self: Code): Code {
  const tests = [js`(${self} !== ${input} && ${emitter.constant(originOf)}(${self}).unknown?.size)`];
  if (model.fields.some(({ node }) => reachableWithReferents(node).some(isObjectNode)))
    tests.push(js`${emitter.constant(partialFinderOf(model))}(${self}).length`);
  // A row that has its own value for each getter needs no stand-in.
  const callers = model.fields.filter(
    (field) => isVisible(field, emitter.settings.view) && (field.hooks ?? field.isComputed),
  );
  const runsCode =
    callers.some(({ hooks }) => hooks) ||
    anyOf([
      js`${input}.constructor === ${emitter.constant(model.type)}`,
      ...callers.map(({ property }) => js`!Object.hasOwn(${input}, ${property})`),
    ]);
  return js`(${runsCode}) && (${anyOf(tests)})`;
}

/** Mirrors `hookedValue`. Puts the output into `value`, and gives the test that the key is kept, if it may not be. */
function emitHooks(
  emitter: Emitter,
  model: Model,
  field: Field,
  hooks: Hooks,
  value: Code,
  self: Code,
): Code | undefined {
  const { output, omitIf } = hooks;
  let isKept: Code | undefined;
  if (omitIf.length > 0) {
    emitter.failIf(js`${emitter.constant(isWrapped)}(${value})`);
    const isAsked = field.isOptional && !output ? js`${value} !== undefined` : true;
    isKept = emitter.local(
      js`!(${allOf(isAsked, js`${emitter.constant(isOmitted)}(${emitter.constant(hooks)}, ${value}, ${self})`)})`,
    );
  }
  if (output) {
    const write = emitter.constant(emitter.models.outputs?.mask(model, field, output));
    emitter.line(js`${isKept ? js`if (${isKept}) ` : js``}${value} = ${write}(${self}, o.context, o.view);`);
    emitter.failIf(js`${emitter.constant(dropsPromise)}(${value})`);
  }
  return isKept;
}

function emitPreconditions(emitter: Emitter, model: Model, input: Code, plainly: () => Code): void {
  // Only the plain encoder looks for the keys that a client's patch may not have.
  if (model.isClient ? model.patched : emitter.settings.storage && model.crossField)
    emitter.returnIf(true, plainly);
  emitter.failIf(js`typeof ${input} !== 'object' || ${input} === null`);
  const type = model.type && emitter.constant(model.type);
  emitter.block(type ? js`if (${input}.constructor !== ${type})` : js``, () => {
    emitter.failIf(js`!${emitter.constant(isObject)}(${input}) || ${emitter.constant(isWrapped)}(${input})`);
    // Another class may also have other keys that `@Rest` must not supply.
    const isOther = model.rest
      ? js`!${emitter.constant(isPlainObject)}(${input})`
      : js`${emitter.constant(isRestricted)}(${emitter.constant(model)}, ${input})`;
    if (type) emitter.returnIf(isOther, plainly);
  });
}

/** Mirrors `mayBeUnset`. A document is at depth 0, since a list of them is written item by item. */
function mayLack(field: Field, { bson, storage, representation }: Settings): boolean | Code {
  const isOptional = field.isOptional && !field.isSynthetic;
  if (mainPath(field).join() !== '_id' || !(bson ?? (storage && representation === 'mongo')))
    return isOptional;
  const atTop = bson === undefined || getsObjectId(field);
  return atTop === isOptional ? atTop : atTop ? js`d === 0` : js`d !== 0`;
}

function emitValue(emitter: Emitter, model: Model, field: Field, input: Code, self: Code | undefined): Code {
  const { property, timestamp } = field;
  const masked = self && field.isComputed && emitter.models.outputs?.mask(model, field);
  const value = emitter.local(field.isSynthetic || masked ? js`undefined` : js`${input}[${property}]`);
  if (masked) {
    const read = js`${emitter.constant(masked)}(${property} in ${input} ? ${input} : ${self}, undefined, o.view)`;
    emitter.line(js`${value} = Object.hasOwn(${input}, ${property}) ? ${input}[${property}] : ${read};`);
  } else if (field.isComputed && self)
    emitter.line(
      js`if (${value} === undefined && !(${property} in ${input})) ${value} = ${self}[${property}];`,
    );
  if (model.type && accessorOf(model.type, property))
    emitter.failIf(js`${emitter.constant(dropsPromise)}(${value})`);
  const fill = fillerOf(field, emitter.settings);
  if (fill) {
    const isNull =
      emitter.settings.nulls === 'absent' && !field.node.takesNull ? js` || ${value} === null` : js``;
    emitter.line(js`if (${value} === undefined${isNull}) ${value} = ${emitter.constant(fill)}();`);
  }
  if (timestamp && emitter.settings.bson && emitter.settings.storage) {
    const isDue = js`${value} === undefined || ${value} === null${timestamp === 'updated' ? js` || d === 0` : js``}`;
    emitter.line(js`if (${isDue}) ${value} = ${emitter.constant(timeOfWrite)}();`);
  }
  const [tag] = field.tagNames ?? [];
  if (tag !== undefined) emitter.line(js`if (${value} === undefined) ${value} = ${tag};`);
  return value;
}

/** The parts of a flattened or combined field, each present only where the field is. */
function emitParts(
  emitter: Emitter,
  field: Field,
  spread: Model,
  { node, value, isPresent }: Loaded,
  plainly: () => Code,
): Loaded[] {
  let parts: Loaded[] = [];
  const load = (inner: Code): Code => {
    parts = emitLoad(emitter, spread, inner, plainly);
    return inner;
  };
  emitter.hoisting(() => {
    emitter.block(isPresent ? js`if (${isPresent})` : js``, () => {
      emitter.substituting(spreadNodeOf(field), load, () => emitter.encode(node, value));
    });
  });
  return parts.map((part) => ({
    ...part,
    isPresent:
      isPresent && part.isPresent ? js`${isPresent} && ${part.isPresent}` : (isPresent ?? part.isPresent),
  }));
}

/**
 * Puts each value that is to be written into a variable.
 *
 * @param plainly - The plain encoder's result, which is returned for an instance of a class that hides more.
 */
export function emitLoad(emitter: Emitter, model: Model, given: Code, plainly: () => Code): Loaded[] {
  const { settings } = emitter;
  emitPreconditions(emitter, model, given, plainly);
  const input =
    settings.fillDefaults && hasOutputCode(model)
      ? emitter.local(
          js`${emitter.constant(withDefaults)}(${emitter.constant(model)}, ${given}, ${emitter.constant(settings)})`,
        )
      : given;
  const written = model.fields.filter((field) => isVisible(field, settings.view));
  const hasHooks = written.some(({ hooks }) => hooks);
  const self =
    hasHooks || written.some(({ isComputed }) => isComputed) ? emitSelf(emitter, model, input) : undefined;
  // The plain encoder alone knows which hooks and getters to leave out of a patch, and of what was fetched in part.
  if (self || settings.bson || settings.fillDefaults || (settings.storage && model.locks))
    emitter.returnIf(model.patched && hasHooks ? true : isPartial(emitter, model, input), plainly);
  if (self) emitter.returnIf(mayCopyPartial(emitter, model, input, self), plainly);
  const readsBefore = self && emitter.local(js`${emitter.constant(unknownReads)}.count`);
  const loaded = written.flatMap((field) => {
    const node = field.outputNode ?? field.node;
    const value = emitValue(emitter, model, field, input, self);
    if (field.spread && model.patched) emitter.failIf(js`${value} === null`);
    const isKept = field.hooks && self && emitHooks(emitter, model, field, field.hooks, value, self);
    const [hasValue, lacksValue] =
      settings.nulls === 'absent' && !node.takesNull
        ? [js`${value} !== undefined && ${value} !== null`, js`(${value} === undefined || ${value} === null)`]
        : [js`${value} !== undefined`, js`${value} === undefined`];
    const isExcused = mayLack(field, settings);
    if (isExcused !== true)
      emitter.failIf(allOf(lacksValue, isExcused === false || js`!(${isExcused})`, isKept ?? true));
    const isPresent = isKept ? js`${isKept} && ${hasValue}` : isExcused === false ? undefined : hasValue;
    const own = { path: field.paths[0] ?? [], node, value, isPresent };
    return field.spread ? emitParts(emitter, field, field.spread, own, plainly) : [own];
  });
  if (readsBefore) emitter.failIf(js`${emitter.constant(unknownReads)}.count !== ${readsBefore}`);
  return loaded;
}
