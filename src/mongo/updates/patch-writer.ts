import {
  allPaths,
  checkPatchKeys,
  coreOf,
  DefinitionError,
  entriesOf,
  FAIL,
  getKey,
  getPath,
  holdsLocked,
  inField,
  isMerged,
  isObject,
  keyNodeOf,
  mainPath,
  modelOf,
  refusesReplacing,
  removes,
  rulesOf,
  type Encoder,
  type Field,
  type Model,
  type TypeNode,
} from '../../core/internal.js';
import { mayBeStoredNull } from '../paths/layout.js';
import { allowsStep, dotted } from '../paths/property-paths.js';
import type { Changes } from './changes.js';

function refuseRules(node: TypeNode | undefined): void {
  if (node === undefined) return;
  const hasCondition = ({ conditions }: Field): boolean =>
    conditions !== undefined &&
    (conditions.requiredIf.length > 0 || conditions.rules.some(({ when }) => when));
  if (rulesOf(node) || modelOf(node)?.fields.some(hasCondition)) {
    throw new DefinitionError(
      `${node.name} has rules across its fields, which cannot be checked on a part. Read the document, then use applyPatch and update or diff.`,
    );
  }
  refuseRules(node.inner);
}

/** Whether the patch gives every field, so that nothing of the stored value would be left. */
function replaces(node: TypeNode, patch: unknown): boolean {
  if (patch === null || !isMerged(node)) return patch !== undefined;
  const model = modelOf(node);
  const gives = (field: Field): boolean =>
    isObject(patch) && (field.isSynthetic === true || replaces(field.node, getKey(patch, field.property)));
  return model !== undefined && !model.rest && model.fields.every(gives);
}

/** Turns a patch into dotted changes. The encoder's path is the stored path. */
export class PatchWriter {
  constructor(
    private readonly changes: Changes,
    private readonly encoder: Encoder,
  ) {}

  private get here(): string[] {
    return this.encoder.path.map(String);
  }

  /** Returns the required fields that the patch does not give. */
  model(node: TypeNode, model: Model, patch: unknown): Field[] {
    const { encoder } = this;
    refuseRules(node);
    if (model.unstorable !== undefined) throw new DefinitionError(model.unstorable);
    if (!isObject(patch)) {
      encoder.wrongType('object', patch);
      return [];
    }
    encoder.enter(patch);
    if (!checkPatchKeys(model, patch, encoder)) return [];
    const others = model.rest && getKey(patch, model.rest.property);
    if (model.rest && others !== undefined)
      this.dictionary(model.rest.node, others, (key) => model.reserved.has(key) || key === '_id');
    return model.fields.filter((field) => {
      const change = getKey(patch, field.property);
      if (change !== undefined) this.field(field, change);
      return change === undefined && field.isRead && (!field.isOptional || field.tagNames !== undefined);
    });
  }

  private field(field: Field, change: unknown): void {
    const { encoder, changes, here } = this;
    if (inField(field, encoder, () => refusesReplacing(field.node, change, encoder))) return;
    if (here.length === 0 && mainPath(field)[0] === '_id') {
      encoder.reportAt(['_id'], 'read_only', {});
    } else if (removes(change, field.node) && field.isOptional) {
      for (const keys of allPaths(field)) changes.unset([...here, ...keys]);
    } else if (field.spread?.type) {
      const setsBefore = changes.sets;
      const lacking = this.model(field.node, field.spread, change).filter(({ spread }) => !spread);
      // A patch that only removes keys from a flattened model needs the rest of it too.
      for (const part of field.isOptional && changes.sets === setsBefore ? lacking : [])
        changes.assume({ kind: 'present', path: dotted([...here, ...mainPath(part)]) });
    } else if (field.spread) {
      const parts = inField(field, encoder, () => field.node.encode(change, encoder));
      for (const keys of parts === FAIL ? [] : allPaths(field))
        changes.set([...here, ...keys], getPath(parts, keys));
    } else {
      inField(field, encoder, () => {
        this.value(field.node, change, mayBeStoredNull(field, encoder.settings));
      });
    }
  }

  private value(node: TypeNode, change: unknown, mayBeNull: boolean = node.takesNull === true): void {
    const { encoder, changes, here } = this;
    const model = modelOf(node);
    if (change === null || !isMerged(node)) changes.set(here, node.encode(change, encoder));
    else if (model && mayBeNull && replaces(node, change) && !holdsLocked(node, encoder.settings.view))
      changes.set(here, node.encode(this.whole(node, change), encoder));
    else this.merge(node, model, change);
  }

  private merge(node: TypeNode, model: Model | undefined, change: unknown): void {
    const { changes, here } = this;
    const setsBefore = changes.sets;
    if (model === undefined) this.dictionary(node, change);
    const isPartial = model !== undefined && this.model(node, model, change).length > 0;
    // With nothing set inside it, the object would not be made.
    if (isPartial || changes.sets === setsBefore) changes.assume({ kind: 'entered', path: dotted(here) });
  }

  /** A dotted path cannot be set through a stored null, so a nullable model that is given in full is set in one piece. */
  private whole(node: TypeNode, patch: unknown): unknown {
    const model = modelOf(node);
    if (model === undefined || !isObject(patch)) return patch;
    refuseRules(node);
    checkPatchKeys(model, patch, this.encoder);
    const kept = model.fields.filter(
      (field) => !(field.isOptional && removes(patch[field.property], field.node)),
    );
    return Object.fromEntries(
      kept.map((field) => [field.property, this.whole(field.node, patch[field.property])]),
    );
  }

  private dictionary(node: TypeNode, patch: unknown, isReserved?: (key: string) => boolean): void {
    const { encoder } = this;
    refuseRules(node);
    const core = coreOf(node);
    const entries = entriesOf(patch);
    if (entries === undefined) encoder.wrongType('object', patch);
    for (const [key, change] of entries ?? []) {
      const wire = keyNodeOf(core)?.encode(key, encoder) ?? key;
      const step = String(wire);
      if (wire === FAIL || !allowsStep(step, encoder) || core.item === undefined) continue;
      encoder.path.push(step);
      if (isReserved?.(step)) encoder.report('read_only', {});
      else this.entry(core.item, change);
      encoder.path.pop();
    }
  }

  private entry(item: TypeNode, change: unknown): void {
    if (refusesReplacing(item, change, this.encoder)) return;
    if (removes(change, item)) this.changes.unset(this.here);
    else this.value(item, change);
  }
}
