import { aggregate, find, update } from 'mingo';
import type { Document } from 'mongodb';

interface Command {
  readonly $db?: string;
  readonly documents?: Document[];
  readonly filter?: Document;
  readonly projection?: Document;
  readonly sort?: Record<string, 1 | -1>;
  readonly skip?: number;
  readonly limit?: number;
  readonly pipeline?: Document[];
  readonly updates?: { q: Document; u: Document; multi?: boolean }[];
  readonly deletes?: { q: Document; limit: number }[];
}

const HELLO = {
  ismaster: true,
  isWritablePrimary: true,
  minWireVersion: 0,
  maxWireVersion: 21,
  maxBsonObjectSize: 16_777_216,
};
const ACKNOWLEDGED = ['ping', 'endSessions', 'create', 'createIndexes', 'dropDatabase'];

/** MongoDB refuses to set a path through a value that is no object, where mingo would let it pass. */
function checkViable(document: Document, paths: readonly string[]): void {
  for (const path of paths) {
    let value: unknown = document;
    for (const step of path.split('.').slice(0, -1)) {
      value = (value as Document | undefined)?.[step];
      if (value === null || (value !== undefined && typeof value !== 'object'))
        throw new Error(`Cannot create field in element ${step}`);
    }
  }
}

/** The commands of the stand-in. mingo runs the queries and updates. */
export class Commands {
  private readonly collections: Map<string, Document[]> = new Map();

  run(command: Document): Document {
    const [[name, collection] = ['', '']] = Object.entries<unknown>(command);
    try {
      return {
        ...this.execute(name, `${(command as Command).$db ?? ''}.${String(collection)}`, command),
        ok: 1,
      };
    } catch (error) {
      return { ok: 0, code: 2, errmsg: String(error) };
    }
  }

  private execute(name: string, ns: string, command: Command): Document {
    if (name === 'hello' || name.toLowerCase() === 'ismaster') return HELLO;
    if (ACKNOWLEDGED.includes(name)) return {};
    const stored = this.collections.get(ns) ?? [];
    this.collections.set(ns, stored);
    const cursor = (firstBatch: unknown[]): Document => ({ cursor: { id: 0n, ns, firstBatch } });
    const matching = (filter: Document, many: boolean): Document[] =>
      stored.filter((each) => find([each], filter).hasNext()).slice(0, many ? undefined : 1);
    switch (name) {
      case 'insert':
        stored.push(...(command.documents ?? []));
        return { n: command.documents?.length };
      case 'find': {
        const { filter = {}, projection, sort, skip = 0, limit = 0 } = command;
        const found = find(stored, filter, projection);
        return cursor((sort ? found.sort(sort) : found).all().slice(skip, limit ? skip + limit : undefined));
      }
      case 'aggregate':
        return cursor(aggregate(stored, command.pipeline ?? []));
      case 'update': {
        const changed = (command.updates ?? []).flatMap(({ q, u, multi = false }) =>
          matching(q, multi).map((document) => {
            const { $setOnInsert: _, ...modifier } = u;
            checkViable(document, Object.keys((u.$set ?? {}) as Document));
            return update(document, modifier).length > 0;
          }),
        );
        return { n: changed.length, nModified: changed.filter(Boolean).length };
      }
      case 'delete': {
        const doomed = new Set((command.deletes ?? []).flatMap(({ q, limit }) => matching(q, limit === 0)));
        this.collections.set(
          ns,
          stored.filter((each) => !doomed.has(each)),
        );
        return { n: doomed.size };
      }
      default:
        throw new Error(`The stand-in does not know the command ${name}.`);
    }
  }
}
