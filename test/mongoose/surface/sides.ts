/** Runs a probe on one kind of schema, in a database of that kind's own. */
import { randomUUID } from 'node:crypto';
import mongoose, { type Connection } from 'mongoose';
import { mappedBy, mongooseSchema } from 'strict-mapper/mongoose';
import {
  ADA,
  asGiven,
  handWritten,
  NOW,
  Person,
  seed,
  Stamped,
  toProperties,
  toStored,
  type Naming,
} from './models.js';
import type { Probe } from './table.js';

/** `plain` is hand-written in property names. `unmapped` is hand-written in stored names, so nothing translates for it. */
const KINDS = ['plain', 'unmapped', 'mongooseSchema', 'mappedBy'] as const;
export type Kind = (typeof KINDS)[number];

interface Recipe {
  readonly options?: object;
  /** Options of paths. Only a hand-written schema has a place for them, so both mapped sides then use `mappedBy`. */
  readonly paths?: Record<string, object>;
  readonly isStamped?: boolean;
  readonly edit?: (schema: any) => unknown;
}

export interface Side {
  readonly db: any;
  /** The model that `model` has made, or else one that probes share and so must not alter. */
  readonly P: any;
  readonly schema: (recipe?: Recipe) => any;
  readonly model: (recipe?: Recipe) => any;
  /** Ada's document, from `P` or from a model with this recipe. */
  readonly ada: (recipe?: Recipe) => any;
  /** The stored form of a path, in a `stored` probe. */
  readonly n: Naming;
  /** Gives text from the plain side's database the names that a mapped side's must have. */
  readonly asStored: Naming;
}

const namingOf = (kind: Kind) => (kind === 'plain' ? asGiven : toStored);

function schemaFor(kind: Kind, { options, paths, isStamped, edit }: Recipe = {}) {
  const n = namingOf(kind);
  const type = isStamped ? Stamped : Person;
  const timestamps = { createdAt: n('createdAt'), updatedAt: n('updatedAt'), currentTime: () => NOW };
  const all = { autoIndex: false, autoCreate: false, ...(isStamped && { timestamps }), ...options };
  const isMade = kind === 'mongooseSchema' && !paths;
  const schema: any = isMade ? mongooseSchema(type, all) : handWritten(n, all, paths);
  if (!isMade && kind !== 'plain' && kind !== 'unmapped') schema.plugin(mappedBy(type));
  edit?.(schema);
  return schema;
}

const shared: Partial<Record<Kind, unknown>> = {};

function sideFor(kind: Kind, db: Connection, n: Naming): Side {
  const usual = (): any =>
    db.models.Person ?? (shared[kind] ??= db.useDb(db.name).model('Person', schemaFor(kind)));
  const schema = (recipe?: Recipe) => schemaFor(kind, recipe);
  const model = (recipe?: Recipe): any => db.models.Person ?? db.model('Person', schema(recipe));
  return {
    ...{ db, n, schema, model, asStored: kind === 'plain' ? toStored : asGiven },
    ada: (recipe) => (recipe ? model(recipe) : usual()).findById(ADA),
    get P() {
      return usual();
    },
  };
}

/** Plain data with renamed keys. Ids are text, and those that Mongoose made are all alike. */
function comparable(value: any, n: Naming, isResult: boolean): unknown {
  if (value?._bsontype === 'ObjectId')
    return isResult ? comparable(String(value), n, true) : { $oid: comparable(String(value), n, true) };
  if (typeof value === 'string') return value.replace(/^(?!0{8})[\da-f]{24}$/, 'made');
  if (typeof value !== 'object' || value === null) return value;
  if (typeof value.getTime === 'function') return { $date: value.getTime() };
  if (Array.isArray(value)) return Array.from(value, (item) => comparable(item, n, isResult));
  // A result is compared apart from what sets an instance apart: `id` for `_id`, and no version key.
  return Object.fromEntries(
    Object.entries(value instanceof mongoose.Document ? value.toObject() : value)
      .filter(([key, part]) => !isResult || (key !== '__v' && part !== undefined))
      .map(([key, part]) => [isResult && key === 'id' ? '_id' : n(key), comparable(part, n, isResult)]),
  );
}

export interface Outcome {
  readonly result?: unknown;
  readonly error?: string;
  /** The collection afterwards, in stored names. */
  readonly documents: unknown;
}

export const SEEDED = comparable(seed(toStored), asGiven, false);

export function useSides() {
  const prefix = `strict_mapper_test_${randomUUID().slice(0, 8)}`;
  const commands = new Map<string, string[]>();
  const clean = new Set<Kind>();
  let root: Connection;
  beforeAll(async () => {
    root = await mongoose
      .createConnection(process.env.MONGODB_URI!, { monitorCommands: true, writeConcern: { w: 1 } })
      .asPromise();
    root
      .getClient()
      .on('commandStarted', (event) => commands.get(event.databaseName)?.push(event.commandName));
  });
  afterAll(async () => {
    await Promise.all(KINDS.map((kind) => root.useDb(`${prefix}_${kind}`).dropDatabase()));
    await root.close();
  });

  /**
   * @param n - What the probe gets as `n`.
   * @param readsStored - Stored names in the result count as their properties.
   */
  return async function run(
    kind: Kind,
    probe: Probe,
    n: Naming = asGiven,
    readsStored = kind === 'unmapped',
  ) {
    const db = root.useDb(`${prefix}_${kind}`);
    const people = db.db!.collection('people');
    if (!clean.delete(kind)) {
      await people.deleteMany({});
      await people.insertMany(seed(namingOf(kind)));
    }
    const sent: string[] = [];
    commands.set(db.name, sent);
    const ending = await (async () => probe(sideFor(kind, db, n)))().then(
      (result) => ({ result: comparable(result, readsStored ? toProperties : asGiven, true) }),
      (error: unknown) => ({ error: String(error) }),
    );
    commands.delete(db.name);
    const found = await people.find().sort('_id').toArray();
    const documents = comparable(found, kind === 'plain' ? toStored : asGiven, false);
    if (sent.includes('createIndexes')) await people.dropIndexes();
    if (sent.includes('create')) await db.db!.dropCollection('others');
    if (JSON.stringify(documents) === JSON.stringify(SEEDED)) clean.add(kind);
    const outcome: Outcome = { ...ending, documents };
    return { outcome, sent };
  };
}
