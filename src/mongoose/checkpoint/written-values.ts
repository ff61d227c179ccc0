/** Holds each value that a command writes to the stored type of its path. */
import type { Schema } from 'mongoose';
import {
  coreOf,
  decodeFast,
  Decoder,
  FAIL,
  isPlainObject,
  mainPath,
  type Dictionary,
  type MappingError,
  type TypeNode,
} from '../../core/internal.js';
import { propertyPath } from '../../mongo/paths/issue-paths.js';
import { itemOf, keyedFields, layoutsOf, tagsOf } from '../../mongo/paths/layout.js';
import { isOldKey } from '../../mongo/paths/old-keys.js';
import { isSameStored } from '../../mongo/paths/stored-values.js';
import { ownKeysOf, resolveStored, stepsTo, type PathStep } from '../../mongo/paths/walk.js';
import { buildValidator } from '../../mongo/schema/validator.js';
import { addedItems, Changes, type Change } from '../../mongo/updates/changes.js';
import { appliesTo, doesNotApply } from '../../mongo/updates/modify.js';
import { errorOf, knownBinding, type Binding } from '../binding/binding.js';
import { toStored } from '../binding/paths.js';
import { withoutOwnKeys } from '../instances/instances.js';
import { allButId, PartialRead } from '../../mongo/partial-read.js';
import { leftoverError, refuseLeftovers } from './names.js';

/** A time that is no whole day and no whole second. */
const ANY_TIME = new Date(123_456_789);

/** The error for a value that cannot be stored. The app wrote property names, so the issues have those. */
function refusal(binding: Binding, decoder: Decoder): MappingError {
  decoder.findings = decoder.findings.map((finding) => {
    const path = propertyPath(binding.node, finding.path);
    return path.length > 0 ? { ...finding, path } : finding;
  });
  return errorOf(binding, decoder);
}

/**
 * Throws unless a whole document can be read back.
 *
 * @param document - As the driver would read it. Without `_id`, it replaces one that has one.
 */
export function requireReadable(schema: Schema, document: Dictionary): void {
  const binding = knownBinding(schema);
  const { node, storage, type } = binding;
  const { settings } = storage;
  const stored = withoutOwnKeys(binding, schema, document);
  const entry = storage.call.entry(type);
  refuseLeftovers(node, stored, settings);
  if (entry.node === node && decodeFast(settings, entry, stored) !== FAIL) return;
  const decoder = new Decoder(settings);
  decoder.selection = new PartialRead(decoder, allButId);
  decoder.run(() => node.decode(stored, decoder));
  if (decoder.findings.length > 0) throw refusal(binding, decoder);
}

function checkRemoval({ field, isItem, node }: PathStep, decoder: Decoder): unknown {
  if (isItem && !node.takesNull)
    return decoder.report('custom', {}, 'would leave null in the list; use $pull');
  return field && (!field.isOptional || field.tagNames) ? decoder.report('missing', {}) : undefined;
}

function checkValue(node: TypeNode, value: unknown, decoder: Decoder): unknown {
  refuseLeftovers(node, value, decoder.settings);
  return node.decode(value, decoder);
}

function checkAt({ storage }: Binding, change: Change, end: PathStep, decoder: Decoder): unknown {
  const { operator, operand } = change;
  const { node, field } = end;
  const core = coreOf(node);
  const refuse = (): unknown => decoder.report('custom', {}, doesNotApply(operator, node));
  if (!appliesTo(operator, node, operand)) return refuse();
  switch (operator) {
    case '$set':
    case '$setOnInsert':
      return decoder.isAbsent(operand, node, field !== undefined)
        ? checkRemoval(end, decoder)
        : checkValue(node, operand, decoder);
    case '$unset':
    case '$rename':
      return checkRemoval(end, decoder);
    case '$min':
    case '$max':
      return operand === null ? refuse() : node.decode(operand, decoder);
    case '$inc':
    case '$mul':
      // An amount is held to the stored type, and to no rule and no codec.
      return layoutsOf(core)[0]?.decode(operand, decoder);
    case '$push':
    case '$addToSet':
      return addedItems(operand).map((each) => checkValue(itemOf(node) as TypeNode, each, decoder));
    case '$currentDate':
      return isPlainObject(operand) && operand.$type === 'timestamp'
        ? refuse()
        : !storage.isStorable(core, ANY_TIME) && refuse();
    default:
      return undefined;
  }
}

/** What a key holds is not known here, so a declared one may only move to another of its own type. */
function checkRename(root: TypeNode, { operand }: Change, from: PathStep, decoder: Decoder): void {
  const [to] = resolveStored(root, String(operand));
  // Two enums, or two classes, may have one name.
  const typeOf = ({ node }: PathStep): unknown => [
    coreOf(node).name,
    buildValidator(coreOf(node), decoder.settings),
  ];
  if (!to || isSameStored(typeOf(to), typeOf(from))) return;
  const message = `is ${from.node.name}, and cannot be renamed to a key of another type, ${to.node.name}`;
  decoder.report('custom', {}, message);
}

/** Whether it is an old key of a field that the update writes under its main key. */
function isSuperseded(step: PathStep, changes: Changes): boolean {
  const main = step.field && [...(step.before?.keys ?? []), ...mainPath(step.field)].join('.');
  return (
    main !== undefined && isOldKey(step) && changes.touches(main) && changes.at(main)?.operator !== '$unset'
  );
}

/** Whether the key belongs to an object that the update does away with: a flattened one that goes whole, or a case that becomes another. */
function isGivenUp({ before, owner }: PathStep, changes: Changes): boolean {
  if (!before || !owner) return false;
  const at = (keys: readonly string[]): Change | undefined => changes.at([...before.keys, ...keys].join('.'));
  const [tag] = tagsOf(owner);
  const retagged = tag && at(mainPath(tag));
  if (retagged?.operator === '$set' && !tag?.tagNames?.includes(retagged.operand as string)) return true;
  if (!before.isSpread) return false;
  const required = keyedFields(owner).filter(({ isOptional }) => !isOptional);
  const goes = required.every((field) => at(mainPath(field))?.operator === '$unset');
  return (goes && before.field?.isOptional === true) || isGivenUp(before, changes);
}

/**
 * Throws unless the change leaves a value of its path's type. The planner keeps it to the cases that take the value, but
 * a removal must suit them all.
 */
export function requireStorable(binding: Binding, change: Change, changes: Changes = new Changes()): void {
  const { node, storage } = binding;
  const { operator, path, operand } = change;
  for (const each of operator === '$rename' ? [path, String(operand)] : [path])
    if (toStored(node, each) !== each) throw leftoverError(node, each, toStored(node, each));
  const removes = operator === '$unset' || operator === '$rename';
  const ends = resolveStored(node, path).filter(
    (end) => !removes || !(isGivenUp(end, changes) || isSuperseded(end, changes)),
  );
  const walks = ends.map((end) => {
    const decoder = new Decoder(storage.settings);
    decoder.run(() => {
      for (const step of stepsTo(end)) {
        const [{ keyNode, isSecret, isItem }, own] = [step, ownKeysOf(step)];
        decoder.path.push(...(isItem ? [Number(own[0]) || 0] : own));
        decoder.secret ||= isSecret === true;
        if (operator !== '$unset') keyNode?.decode(own[0], decoder);
      }
      if (operator === '$rename') checkRename(node, change, end, decoder);
      return checkAt(binding, change, end, decoder);
    });
    return decoder;
  });
  const failed = walks.filter(({ findings }) => findings.length > 0);
  if (failed[0] && (removes || failed.length === walks.length)) throw refusal(binding, failed[0]);
}
