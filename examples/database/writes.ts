import { doc, type Doc } from './bson.js';
import type { Collection } from './collection.js';
import { errorFields, fail } from './errors.js';
import { hasOperators } from './filter.js';
import { Options } from './options.js';
import { compileProjection } from './projection.js';
import { compileUpdate } from './update.js';

/** A statement that fails is reported in a reply that succeeds, and what came before it stays written. */
function runEach<T>(command: Options, statements: T[], run: (statement: T, index: number) => number): Doc {
  const isOrdered = command.flag('ordered', true);
  const errors: Doc[] = [];
  let n = 0;
  for (const [index, statement] of statements.entries()) {
    try {
      n += run(statement, index);
    } catch (error) {
      errors.push(new Map([['index', index], ...errorFields(error)]));
      if (isOrdered) break;
    }
  }
  return doc({ n, writeErrors: errors.length ? errors : undefined });
}

export function insert(command: Options, collection: Collection): Doc {
  return runEach(command, command.documents('documents'), (document) => {
    collection.insert(document);
    return 1;
  });
}

export function update(command: Options, collection: Collection): Doc {
  const statements = command
    .documents('updates')
    .map((each) => new Options(each, 'update', ['q', 'u', 'multi', 'upsert']));
  const upserted: Doc[] = [];
  let modified = 0;
  const reply = runEach(command, statements, (statement, index) => {
    const [filter, change] = [statement.document('q'), compileUpdate(statement.fields.get('u'))];
    const isMulti = statement.flag('multi');
    if (isMulti && !hasOperators(statement.document('u')))
      fail(9, 'multi update is not supported for a replacement');
    const found = collection.find(filter).slice(0, isMulti ? undefined : 1);
    modified += collection.update(found, filter, change).filter((after, at) => after !== found[at]).length;
    if (found.length || !statement.flag('upsert')) return found.length;
    upserted.push(doc({ index, _id: collection.insert(change.create(filter)).get('_id') }));
    return 1;
  });
  return (upserted.length ? reply.set('upserted', upserted) : reply).set('nModified', modified);
}

export function remove(command: Options, collection: Collection): Doc {
  const statements = command.documents('deletes').map((each) => new Options(each, 'delete', ['q', 'limit']));
  return runEach(command, statements, (statement) => {
    if (statement.count('limit') > 1) fail(9, 'The limit of a delete must be 0 or 1');
    const found = collection.find(statement.document('q')).slice(0, statement.count('limit') || undefined);
    for (const document of found) collection.delete(document);
    return found.length;
  });
}

export function findAndModify(command: Options, collection: Collection): Doc {
  const [filter, project] = [command.document('query'), compileProjection(command.document('fields'))];
  const [removes, givesNew, upserts] = [command.flag('remove'), command.flag('new'), command.flag('upsert')];
  if (removes === command.fields.has('update') || (removes && (givesNew || upserts)))
    fail(9, 'findAndModify takes either an update, or remove without new and upsert');
  const [before] = collection.find(filter, command.document('sort'));
  const reply = (value: Doc | undefined, lastErrorObject: Doc): Doc =>
    doc({ lastErrorObject, value: value ? project(value) : null });
  if (removes) {
    if (before) collection.delete(before);
    return reply(before, doc({ n: before ? 1 : 0 }));
  }
  const change = compileUpdate(command.fields.get('update'));
  const created = !before && upserts ? collection.insert(change.create(filter)) : undefined;
  const [after] = before ? collection.update([before], filter, change) : [created];
  const outcome = doc({
    n: after ? 1 : 0,
    updatedExisting: before !== undefined,
    upserted: created?.get('_id'),
  });
  return reply(givesNew ? after : before, outcome);
}
