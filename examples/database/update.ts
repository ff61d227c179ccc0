import { doc, isDoc, type Doc, type Value } from './bson.js';
import { compare } from './compare.js';
import { fail, refuse } from './errors.js';
import { hasOperators, isRegex } from './filter.js';
import { isIndex } from './paths.js';
import { compileChange, type Change } from './update-operators.js';

interface Edit {
  readonly operator: string;
  readonly steps: readonly string[];
  readonly change: Change;
}

export interface Update {
  /** `positions` are those at which the filter matched. */
  apply(document: Doc, positions: ReadonlySet<number>): Doc;
  /** The document that an upsert inserts when `filter` finds none. */
  create(filter: Doc): Doc;
}

const MAX_PADDING = 1_500_000;

function editOf(operator: string, path: string, operand: Value): Edit {
  const steps = path.split('.');
  if (steps.includes('')) fail(56, `The update path '${path}' contains an empty field name`);
  if (steps.some((step, at) => step.startsWith('$') && (at === 0 || (step !== '$' && step !== '$[]'))))
    refuse(`the update path ${path}`);
  if (steps.indexOf('$') !== steps.lastIndexOf('$')) fail(2, `Too many positional elements in '${path}'`);
  return { operator, steps, change: compileChange(operator, path, operand) };
}

/** Two paths may share a start only if both go on from it, and both or neither with `$[]`. */
function checkConflicts(edits: readonly Edit[], code: number): void {
  const uses = new Map<string, string>();
  for (const { steps } of edits)
    for (let length = 1; length <= steps.length; length++) {
      const start = steps.slice(0, length).join('.');
      const use = length === steps.length ? 'whole' : steps[length] === '$[]' ? 'elements' : 'fields';
      if (uses.has(start) && (use === 'whole' || uses.get(start) !== use))
        fail(code, `Updating the path '${steps.join('.')}' would create a conflict at '${start}'`);
      uses.set(start, use);
    }
}

/** Paths are handled in this order whatever their operators, so it is the order in which new keys appear. */
function byPath({ steps: a }: Edit, { steps: b }: Edit): number {
  const at = a.findIndex((step, index) => step !== b[index]);
  const [x = '', y = ''] = [a[at], b[at]];
  return (isIndex(x) && isIndex(y) ? x.length - y.length : 0) || compare(x, y);
}

function childOf(value: Value | undefined, step: string): Value | undefined {
  if (Array.isArray(value)) return isIndex(step) ? value[Number(step)] : undefined;
  return isDoc(value) ? value.get(step) : undefined;
}

/** Puts indexes in the place of `$` and `$[]`. */
function resolve(edit: Edit, document: Doc, positions: ReadonlySet<number>): Edit[] {
  const at = edit.steps.findIndex((step) => step.startsWith('$'));
  if (at < 0) return [edit];
  let indexes = [...positions];
  if (edit.steps[at] === '$[]') {
    const list = edit.steps.slice(0, at).reduce<Value | undefined>(childOf, document);
    if (!Array.isArray(list))
      fail(2, `The path '${edit.steps.slice(0, at).join('.')}' must hold an array for $[]`);
    indexes = [...list.keys()];
  } else if (!indexes.length)
    fail(2, 'The positional operator did not find the match needed from the query.');
  else if (indexes.length > 1) refuse('what $ means when the filter matches at several positions');
  return indexes.flatMap((index) =>
    resolve({ ...edit, steps: edit.steps.with(at, String(index)) }, document, positions),
  );
}

/** Copies what it changes, so an update that fails halfway leaves the stored document alone. */
function edited(value: Value | undefined, edit: Edit, depth = 0): Value | undefined {
  const step = edit.steps[depth];
  if (step === undefined) return edit.change(value);
  if (value !== undefined && !isDoc(value) && !(Array.isArray(value) && isIndex(step))) {
    if (edit.operator === '$unset') return value;
    fail(28, `Cannot create field '${step}' in element '${edit.steps.slice(0, depth).join('.')}'`);
  }
  const before = childOf(value, step);
  const after = edited(before, edit, depth + 1);
  if (after === before) return value;
  if (Array.isArray(value)) {
    const index = Number(step);
    if (index - value.length > MAX_PADDING)
      fail(34, `can't backfill more than ${String(MAX_PADDING)} elements`);
    const length = Math.max(value.length, index + 1);
    return Array.from({ length }, (_, at) => (at === index ? after : value[at]) ?? null);
  }
  const copy: Doc = new Map(value);
  if (after === undefined) copy.delete(step);
  return after === undefined ? copy : copy.set(step, after);
}

function applyEdits(document: Doc, edits: readonly Edit[], conflictCode: number): Doc {
  checkConflicts(edits, conflictCode);
  return edits.toSorted(byPath).reduce((result, edit) => edited(result, edit) as Doc, document);
}

/** The clauses of a filter that leave a field only one value, as edits that set it. */
function equalitiesOf(filter: Doc): Edit[] {
  return [...filter].flatMap(([key, operand]): Edit[] => {
    if (key.startsWith('$')) {
      const clauses = Array.isArray(operand) ? operand.filter(isDoc) : [];
      return key === '$and' || (key === '$or' && clauses.length === 1) ? clauses.flatMap(equalitiesOf) : [];
    }
    const plain = (values: Value[]): Value[] =>
      values.filter((each) => !isRegex(each) && !hasOperators(each));
    const values =
      isDoc(operand) && hasOperators(operand)
        ? [...operand].flatMap(([name, each]) => {
            if (name === '$eq') return [each];
            return Array.isArray(each) && (name === '$all' || (name === '$in' && each.length === 1))
              ? plain(each)
              : [];
          })
        : plain([operand]);
    return values.map((value) => editOf('$set', key, value));
  });
}

function keepingId(before: Doc, after: Doc): Doc {
  const [was, is] = [before.get('_id'), after.get('_id')];
  if (was === undefined || (is !== undefined && compare(was, is) === 0)) return after;
  fail(66, "Performing an update on the path '_id' would modify the immutable field '_id'");
}

function compileReplacement(replacement: Doc): Update {
  for (const key of replacement.keys())
    if (key.startsWith('$')) fail(52, `The field '${key}' is not allowed in a replacement document`);
  const apply = (before: Doc): Doc =>
    keepingId(before, new Map([...doc({ _id: before.get('_id') }), ...replacement]));
  const create = (filter: Doc): Doc => {
    const ids = equalitiesOf(filter).filter(({ steps }) => steps[0] === '_id');
    if (ids.some(({ steps }) => steps.length > 1)) fail(111, "field at '_id' must be exactly specified");
    return apply(applyEdits(doc(), ids, 54));
  };
  return { apply, create };
}

/** Checks the whole update before any document is seen, so a conflict fails even when nothing matches. */
export function compileUpdate(update: Value | undefined): Update {
  if (!isDoc(update)) refuse('an update that is not a document, such as a pipeline');
  if (!hasOperators(update)) return compileReplacement(update);
  const edits = [...update].flatMap(([operator, fields]) => {
    // An unknown operator is refused even when it names no field.
    compileChange(operator, '', 0);
    if (!isDoc(fields)) fail(9, `The operand of ${operator} must be a document of fields`);
    return [...fields].map(([path, operand]) => editOf(operator, path, operand));
  });
  checkConflicts(edits, 40);
  const run = (before: Doc, chosen: Edit[], positions: ReadonlySet<number>): Doc =>
    keepingId(
      before,
      applyEdits(
        before,
        chosen.flatMap((edit) => resolve(edit, before, positions)),
        40,
      ),
    );
  const onMatch = edits.filter(({ operator }) => operator !== '$setOnInsert');
  return {
    apply: (document, positions) => run(document, onMatch, positions),
    create: (filter) => run(applyEdits(doc(), equalitiesOf(filter), 54), edits, new Set()),
  };
}
