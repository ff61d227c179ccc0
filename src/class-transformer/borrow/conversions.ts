/** What `plainToInstance` makes of the value of a field of ours. */
import { plainToInstance, type ClassConstructor } from 'class-transformer';
import {
  coreOf,
  Decoder,
  DEFAULTS,
  FAIL,
  isList,
  isPlainObject,
  modelClassOf,
  orUndefined,
  processWide,
  type FieldRecord,
  type TypeNode,
} from '../../core/internal.js';
import { isBorrowedClass } from './borrowed-records.js';
import type { Shape } from './field-shapes.js';

/** Whether `@IsOptional` lets the rules see the value. */
export const isThere = (value: unknown): boolean => value !== undefined && value !== null;

const unreadable = processWide('class-transformer.unreadable.1', () => new WeakSet<object>());

/** Whether the value was left as it came, since the models in it could not be read. `whitelist` would not see their keys. */
export const isUnreadable = (value: unknown): boolean => unreadable.has(value as object);

/**
 * The value with instances for its models. Of a choice we only pick the class, and the old packages do the rest. They
 * cannot go into any other type, so that is read by our rules, and may have no key which those would drop.
 */
function withModels(value: unknown, node: TypeNode, isChoice: boolean): unknown {
  if (!isPlainObject(value) && !isList(value)) return value;
  const others = isChoice ? 'strip' : 'reject';
  const decoder = new Decoder({ ...DEFAULTS, nulls: 'optional', unknown: others, readOnly: others });
  const read = decoder.run(() => node.decode(value, decoder));
  const type = isChoice ? modelClassOf(read) : undefined;
  if (isBorrowedClass(type)) return plainToInstance(type as unknown as ClassConstructor<object>, value);
  if (read !== FAIL && decoder.pending.length === 0) return read;
  unreadable.add(value);
  return value;
}

/** What `@Type` would make of a value, where that is a conversion of ours. A list stays one, so its rule can refuse it. */
function converted(value: unknown, node: TypeNode, coerces: boolean): unknown {
  const core = coreOf(node);
  const { kind, converts = false, item } = core;
  if (isList(value) && !converts)
    return value.map((each) => converted(each, kind === 'list' && item ? item : node, coerces));
  if (!isThere(value) || !(coerces || converts || kind === 'date')) return value;
  const isScalar = !isList(value) && !isPlainObject(value);
  const decoder = new Decoder({ ...DEFAULTS, from: coerces && isScalar ? 'form' : 'json' });
  const read = isScalar || converts ? decoder.run(() => core.decode(value, decoder)) : FAIL;
  if (read !== FAIL || converts) return read === FAIL ? value : read;
  // An object must not stay, as a call with no `validate` after it may put the value in a query.
  const scalar = isScalar ? value : NaN;
  if (kind === 'date') return new Date(scalar as string);
  return kind === 'number' ? Number(scalar) : value;
}

/** Makes the field's value of what was sent, as far as it can: nothing is refused here. */
export function converterOf(
  record: FieldRecord,
  { isList: each, node, held = [], isChoice = false }: Shape,
  coerces: boolean,
): (value: unknown) => unknown {
  const convert = (value: unknown): unknown => {
    if (node === undefined) return value;
    const hasModels = held.length > 0 && !coreOf(node).converts;
    return hasModels ? withModels(value, node, isChoice) : converted(value, node, coerces);
  };
  const normalisers = (record.ruled?.rules ?? []).filter((rule) => rule.stage === 'normalise');
  return (given) => {
    let value = each && isList(given) ? given.map(convert) : convert(given);
    for (const { change, each: isForItems } of isThere(value) ? normalisers : [])
      value = orUndefined(() => (isForItems && isList(value) ? value.map(change) : change(value))) ?? value;
    return value;
  };
}
