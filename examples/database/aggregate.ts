import { doc, isDoc, type Doc, type Value } from './bson.js';
import type { Collection } from './collection.js';
import { identityOf } from './compare.js';
import { fail, refuse } from './errors.js';
import { compileFilter } from './filter.js';
import { add, double, isNumeric, toNumber } from './numbers.js';
import { Options } from './options.js';
import { plainSteps } from './paths.js';
import { compileProjection } from './projection.js';
import { sorted } from './sort.js';

type Expression = (document: Doc) => Value | undefined;

/** In an expression, a path through a list gives a list, and a numeric step is a key. */
function valueAt(value: Value | undefined, steps: readonly string[]): Value | undefined {
  const [step, ...rest] = steps;
  if (step === undefined) return value;
  if (Array.isArray(value))
    return value.map((each) => valueAt(each, steps)).filter((each) => each !== undefined);
  return isDoc(value) ? valueAt(value.get(step), rest) : undefined;
}

function compileExpression(expression: Value): Expression {
  if (isDoc(expression) || Array.isArray(expression)) refuse('any expression but a constant or a field path');
  if (typeof expression !== 'string' || !expression.startsWith('$')) return () => expression;
  const steps = plainSteps(expression.slice(1));
  return (document) => valueAt(document, steps);
}

const checkedName = (name: string): string =>
  /^[^$.][^.]*$/.test(name) ? name : fail(2, `'${name}' cannot be the name of a computed field`);

function grouped(documents: readonly Doc[], group: Doc): Doc[] {
  if (!group.has('_id')) fail(15955, 'a group specification must include an _id');
  const idOf = compileExpression(group.get('_id') ?? null);
  const sums = [...group]
    .filter(([name]) => name !== '_id')
    .map(([name, accumulator]): [string, Expression] => {
      const operand = isDoc(accumulator) && accumulator.size === 1 ? accumulator.get('$sum') : undefined;
      return [checkedName(name), compileExpression(operand ?? refuse('any accumulator but $sum'))];
    });
  const groups = new Map<string, Doc>();
  for (const document of documents) {
    const id = idOf(document) ?? null;
    const result = groups.get(identityOf(id)) ?? doc({ _id: id });
    groups.set(identityOf(id), result);
    for (const [name, expression] of sums) {
      const [total, value] = [result.get(name) ?? 0, expression(document) ?? 0];
      // Unlike $inc, $sum skips what is no number, and turns to a double when a Long overflows.
      result.set(
        name,
        isNumeric(value) ? (add(total, value) ?? double(toNumber(total) + toNumber(value))) : total,
      );
    }
  }
  return [...groups.values()];
}

function runStage(documents: Doc[], stage: Doc): Doc[] {
  const [name = ''] = stage.keys();
  const options = new Options(stage, 'a stage', [name]);
  const filled = (): Doc =>
    options.document(name).size ? options.document(name) : fail(2, `${name} needs a field`);
  switch (name) {
    case '$match': {
      const matches = compileFilter(options.document(name));
      return documents.filter((each) => matches(each));
    }
    case '$sort':
      return sorted(documents, filled());
    case '$skip':
      return documents.slice(options.count(name));
    case '$limit':
      return documents.slice(0, options.count(name) || fail(15958, 'the limit must be positive'));
    case '$project':
      return documents.map(compileProjection(filled()));
    case '$count':
      return [doc({ [checkedName(options.text(name))]: documents.length })].slice(0, documents.length);
    case '$group':
      return grouped(documents, options.document(name));
    default:
      return refuse(`the stage ${name}`);
  }
}

export function aggregate(collection: Collection, stages: readonly Doc[]): Doc[] {
  // Only a first $match sees the collection's indexes, so only that one may hold $text.
  const first = stages[0]?.size === 1 ? stages[0].get('$match') : undefined;
  return stages.slice(isDoc(first) ? 1 : 0).reduce(runStage, collection.find(isDoc(first) ? first : doc()));
}
