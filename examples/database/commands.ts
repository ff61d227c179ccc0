import { aggregate } from './aggregate.js';
import { doc, MAX_DOCUMENT_SIZE, type Doc, type Value } from './bson.js';
import { Collection } from './collection.js';
import { compare, identityOf } from './compare.js';
import { Cursors, FIRST_BATCH_SIZE } from './cursors.js';
import { errorFields, fail, refuse } from './errors.js';
import { compileFilter } from './filter.js';
import { Options } from './options.js';
import { follow } from './paths.js';
import { compileProjection } from './projection.js';
import { findAndModify, insert, remove, update } from './writes.js';

/** The options that a command knows, and what it does. */
type Command = readonly [known: string[], run: (command: Options, collection: Collection) => Doc];

// Wire version 21 is MongoDB 7.0. No session timeout is announced, so drivers refuse sessions and transactions.
const HELLO = {
  ismaster: true,
  isWritablePrimary: true,
  minWireVersion: 0,
  maxWireVersion: 21,
  maxBsonObjectSize: MAX_DOCUMENT_SIZE,
};
/** These change no result on a single server that answers at once. */
const COMMON = ['$db', '$readPreference', 'comment', 'maxTimeMS', 'writeConcern'];

function page(command: Options, documents: Doc[]): Doc[] {
  return documents.slice(command.count('skip')).slice(0, command.count('limit') || undefined);
}

function distinct(command: Options, collection: Collection): Doc {
  const steps = command.text('key').split('.');
  const values = collection
    .find(command.document('query'))
    .flatMap((value) => follow({ value }, steps))
    .flatMap(({ value }): Value[] => (value === undefined ? [] : Array.isArray(value) ? value : [value]));
  return doc({ values: [...new Map(values.map((each) => [identityOf(each), each])).values()].sort(compare) });
}

/** The validator is kept and listed, but never enforced. */
function create(command: Options, collection: Collection): Doc {
  const options = doc({ validator: command.fields.get('validator') });
  if (collection.exists && compare(options, collection.options) !== 0)
    fail(48, `Collection ${collection.namespace} already exists with other options.`);
  [collection.exists, collection.options] = [true, options];
  return doc();
}

function existing(collection: Collection): Collection {
  return collection.exists ? collection : fail(26, `ns does not exist: ${collection.namespace}`);
}

function createIndexes(command: Options, collection: Collection): Doc {
  const [numIndexesBefore, indexes] = [collection.indexes.length, command.documents('indexes')];
  collection.createIndexes(indexes.length ? indexes : fail(2, 'Must specify at least one index to create'));
  return doc({ numIndexesBefore, numIndexesAfter: collection.indexes.length });
}

function dropIndexes(command: Options, collection: Collection): Doc {
  const [{ indexes }, wanted] = [existing(collection), command.fields.get('index')];
  if (typeof wanted !== 'string') refuse('how to drop an index but by its name');
  if (wanted === '_id_') fail(72, 'cannot drop _id index');
  if (wanted !== '*' && !indexes.some(({ name }) => name === wanted))
    fail(27, `index not found with name [${wanted}]`);
  collection.indexes = indexes.filter(({ name }) => (wanted === '*' ? name === '_id_' : name !== wanted));
  return doc({ nIndexesWas: indexes.length });
}

/** The commands of the stand-in, and the data that they work on. */
export class Commands {
  private readonly databases: Map<string, Map<string, Collection>> = new Map();
  private readonly cursors: Cursors = new Cursors();
  private readonly known: ReadonlyMap<string, Command> = new Map(
    Object.entries<Command>({
      ping: [[], () => doc()],
      insert: [['documents', 'ordered'], insert],
      update: [['updates', 'ordered'], update],
      delete: [['deletes', 'ordered'], remove],
      findAndModify: [['query', 'sort', 'fields', 'update', 'new', 'upsert', 'remove'], findAndModify],
      find: [
        ['filter', 'projection', 'sort', 'skip', 'limit', 'batchSize', 'singleBatch'],
        this.find.bind(this),
      ],
      count: [
        ['query', 'skip', 'limit'],
        (command, from) => doc({ n: page(command, from.find(command.document('query'))).length }),
      ],
      distinct: [['key', 'query'], distinct],
      aggregate: [
        ['pipeline', 'cursor'],
        (command, from) => this.open(command, from.namespace, aggregate(from, command.documents('pipeline'))),
      ],
      getMore: [['collection', 'batchSize'], this.getMore.bind(this)],
      killCursors: [['cursors'], (command) => this.cursors.kill(command.list('cursors'))],
      create: [['validator'], create],
      drop: [[], (command) => this.drop(this.databaseOf(command), command.text('drop'))],
      dropDatabase: [[], (command) => this.drop(this.databases, command.text('$db'))],
      listCollections: [
        ['filter', 'cursor', 'nameOnly', 'authorizedCollections'],
        this.listCollections.bind(this),
      ],
      createIndexes: [['indexes'], createIndexes],
      dropIndexes: [['index'], dropIndexes],
      listIndexes: [
        ['cursor'],
        (command, from) =>
          this.open(
            command,
            from.namespace,
            existing(from).indexes.map((each) => each.description),
          ),
      ],
    }),
  );

  run(fields: Doc): Doc {
    try {
      return this.execute(fields).set('ok', 1);
    } catch (error) {
      return errorFields(error).set('ok', 0);
    }
  }

  private execute(fields: Doc): Doc {
    const [name = ''] = fields.keys();
    if (/^(hello|ismaster)$/i.test(name)) return doc(HELLO);
    const [known, run] = this.known.get(name) ?? refuse(`the command ${name}`);
    const command = new Options(fields, name, [name, ...known, ...COMMON]);
    const concern = new Options(command.document('writeConcern'), 'writeConcern', ['w', 'j', 'wtimeout']);
    if (concern.fields.get('w') !== 'majority' && concern.count('w') > 1) refuse('replication');
    // A command on the whole database gets a collection that it does not use.
    const isNamed = !['ping', 'dropDatabase', 'listCollections'].includes(name);
    const target = isNamed ? command.text(name === 'getMore' ? 'collection' : name) : '$cmd';
    const database = this.databaseOf(command);
    const collection = database.get(target) ?? new Collection(`${command.text('$db')}.${target}`);
    database.set(target, collection);
    return run(command, collection);
  }

  private databaseOf(command: Options): Map<string, Collection> {
    const database = this.databases.get(command.text('$db')) ?? new Map<string, Collection>();
    this.databases.set(command.text('$db'), database);
    return database;
  }

  private drop(from: Map<string, unknown>, name: string): Doc {
    from.delete(name);
    return doc();
  }

  private find(command: Options, collection: Collection): Doc {
    const project = compileProjection(command.document('projection'));
    const found = page(command, collection.find(command.document('filter'), command.document('sort')));
    const size = command.count('batchSize', FIRST_BATCH_SIZE);
    return this.cursors.open(collection.namespace, found.map(project), size, command.flag('singleBatch'));
  }

  private getMore(command: Options, { namespace }: Collection): Doc {
    return this.cursors.more(
      command.fields.get('getMore') ?? null,
      namespace,
      command.count('batchSize') || Infinity,
    );
  }

  private listCollections(command: Options): Doc {
    const matches = compileFilter(command.document('filter'));
    const listed = [...this.databaseOf(command)]
      .filter(([, { exists }]) => exists)
      .map(([name, { options }]) =>
        doc({ name, type: 'collection', options: command.flag('nameOnly') ? undefined : options }),
      );
    return this.open(
      command,
      `${command.text('$db')}.$cmd.listCollections`,
      listed.filter((each) => matches(each)),
    );
  }

  private open(command: Options, namespace: string, documents: Doc[]): Doc {
    const cursor = new Options(command.document('cursor'), 'cursor', ['batchSize']);
    return this.cursors.open(namespace, documents, cursor.count('batchSize', FIRST_BATCH_SIZE));
  }
}
