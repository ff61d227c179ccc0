/** What a `ValidationPipe` does around its rules, for a pipe that `replaces` one. */
import {
  coreOf,
  emptyInstance,
  fieldRecordsOf,
  getKey,
  hasSteps,
  isList,
  isObject,
  isPlainObject,
  modelClassOf,
  modelOf,
  putData,
  reflectedType,
  refusal,
  resultOf,
  without,
  type Call,
  type Dictionary,
  type Result,
  type TypeNode,
} from '../../../core/internal.js';
import type { StrictJsonPipeOptions } from '../../config/options.js';
import { validationSettings } from '../../internals/built-ins.js';
import { typesAt } from '../forms/form-keys.js';
import type { Reading } from '../plan/reading.js';

/** Gives each instance the keys of its input that its class knows nothing of. */
function keepUnknown(input: unknown, output: unknown, call: Call): void {
  if (isList(input) && isList(output) && input.length === output.length)
    for (const [index, item] of input.entries()) keepUnknown(item, output[index], call);
  const type = isPlainObject(input) ? modelClassOf(output) : undefined;
  const model = type && modelOf(call.entry(type).node);
  if (!type || !model || model.rest) return;
  const [instance, declared] = [output as Dictionary, fieldRecordsOf(type)];
  for (const [key, value] of Object.entries(input as object)) {
    const field = model.fields.find(({ paths }) => paths.some(([first]) => first === key));
    if (field) keepUnknown(value, getKey(instance, field.property), call);
    else if (!model.keys.has(key) && !declared.has(key) && !(key in instance) && key !== 'prototype')
      putData(instance, key, value);
  }
}

/**
 * Gives each instance back the keys that its constructor defines with no value. An app's later pipe may go through an
 * argument's keys to fill in defaults, such as one that limits what a guest may list.
 */
function keepBlanks(output: unknown, call: Call): void {
  if (isList(output)) for (const item of output) keepBlanks(item, call);
  const type = modelClassOf(output);
  const model = type && modelOf(call.entry(type).node);
  if (!type || !model || model.creator || !Object.isExtensible(output)) return;
  const [instance, blank] = [output as Dictionary, emptyInstance(type)];
  for (const { property, isRead } of model.fields) {
    if (!isRead) continue;
    if (property in instance) keepBlanks(getKey(instance, property), call);
    else if (Object.hasOwn(blank, property)) putData(instance, property, undefined);
  }
}

/**
 * The input with a boolean for each 0 and 1 that `enableImplicitConversion` made one of. `coerce` reads only text.
 * An object is copied only if it changes.
 *
 * @param depth - How many more levels may be read.
 */
function withFlags(input: unknown, node: TypeNode, depth: number): unknown {
  if (depth < 0) return input;
  const core = coreOf(node);
  const { item } = core;
  if (isList(input) && item) {
    const items = input.map((each) => withFlags(each, item, depth - 1));
    return items.every((each, index) => each === input[index]) ? input : items;
  }
  const model = modelOf(core);
  if (!model?.type || !isPlainObject(input)) return input;
  const records = fieldRecordsOf(model.type);
  const changes = model.fields.flatMap(({ property, paths, node: own }): [string, unknown][] => {
    const [[key, deeper] = []] = paths;
    if (key === undefined || deeper !== undefined) return [];
    const [value, record] = [getKey(input, key), records.get(property)];
    const isFlag =
      (value === 0 || value === 1) &&
      coreOf(own).builtIn === 'boolean' &&
      record !== undefined &&
      reflectedType(property, record) === Boolean;
    const read = isFlag ? value === 1 : withFlags(value, own, depth - 1);
    return read === value ? [] : [[key, read]];
  });
  return changes.length > 0 ? { ...input, ...Object.fromEntries(changes) } : input;
}

/**
 * The keys of a flat query, such as `name[$ne]`, that would build an object for a field which takes any value. The old
 * pipe saw unknown keys there, so such a field only ever had text.
 */
function uncheckedPaths(query: unknown, reading: Reading): string[] {
  const { call, type, key, place } = reading;
  if (place !== 'query' || key !== undefined || !isObject(query)) return [];
  const isPath = (name: string): boolean => hasSteps(name) && !call.entry(type).node.takesKey?.(name);
  return Object.keys(query).filter(
    (name) => isPath(name) && typesAt(reading, name).some((node) => coreOf(node).kind === 'unknown'),
  );
}

/**
 * Reads a model as the replaced pipe did. That takes nothing for an empty object, and without `whitelist` keeps
 * unknown keys. For text under one key, which the route may go on to parse, it checks an empty object and passes the text
 * on. A sealed app does neither of the last two, since they let in what nothing has checked.
 */
export async function readLikeReplaced(
  value: unknown,
  reading: Reading,
  { replaces, sealed = false, unknown, coerce }: StrictJsonPipeOptions,
  read: (value: unknown) => Result<unknown> | Promise<Result<unknown>>,
): Promise<Result<unknown>> {
  const { call, key, place } = reading;
  const { whitelist, transforms, convertsImplicitly } = validationSettings(replaces as object);
  const isNothing = value === undefined || value === null;
  const isText = !sealed && key !== undefined && place === 'query' && typeof value === 'string';
  const paths = uncheckedPaths(value, reading);
  if (paths.length > 0 && unknown === 'reject') {
    const faults = paths.map((name) => ({
      code: 'unknown_key' as const,
      path: [name],
      params: { allowed: [] },
    }));
    return resultOf(refusal(faults, call.settings));
  }
  const known = paths.length > 0 ? without(value as Dictionary, ...paths) : value;
  const given =
    convertsImplicitly && coerce
      ? withFlags(known, call.entry(reading.type).node, call.settings.limits.maxDepth)
      : known;
  const result = await read(isNothing || isText ? {} : given);
  if (!result.ok) {
    // The old pipe names the fields that a list lacks. Where it would miss none, our own issue stands.
    const asEmpty = isList(value) ? await read({}) : result;
    return asEmpty.ok ? result : asEmpty;
  }
  if (isText || (isNothing && !transforms)) return { ok: true, value };
  if (transforms) keepBlanks(result.value, call);
  if (!whitelist && !sealed && unknown !== 'reject') keepUnknown(value, result.value, call);
  return result;
}
