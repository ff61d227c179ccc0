import { doc, MAX_DOCUMENT_SIZE, writeValue, type Doc, type Value } from './bson.js';
import { fail } from './errors.js';

export const FIRST_BATCH_SIZE = 101;

interface Cursor {
  readonly ns: string;
  readonly rest: Doc[];
}

/** Results that wait for `getMore`. Each is a snapshot, which later writes do not reach. */
export class Cursors {
  private readonly waiting: Map<Value, Cursor> = new Map();
  private lastId = 0n;

  open(ns: string, documents: readonly Doc[], size: number, isSingleBatch = false): Doc {
    const rest = documents.slice(0, isSingleBatch ? size : undefined);
    return this.batch(++this.lastId, { ns, rest }, 'firstBatch', size);
  }

  more(id: Value, ns: string, size: number): Doc {
    const cursor = this.waiting.get(id);
    return cursor?.ns === ns ? this.batch(id, cursor, 'nextBatch', size) : fail(43, 'cursor id not found');
  }

  kill(ids: readonly Value[]): Doc {
    const cursorsNotFound = ids.filter((id) => !this.waiting.has(id));
    const cursorsKilled = ids.filter((id) => this.waiting.delete(id));
    return doc({ cursorsKilled, cursorsNotFound, cursorsAlive: [], cursorsUnknown: [] });
  }

  private batch(id: Value, { ns, rest }: Cursor, name: string, size: number): Doc {
    let bytes = 0;
    const end = rest.findIndex(
      (each, at) => at >= size || (bytes += writeValue(each).length) > MAX_DOCUMENT_SIZE,
    );
    if (end < 0) this.waiting.delete(id);
    else this.waiting.set(id, { ns, rest: rest.slice(end) });
    return doc({ cursor: doc({ [name]: end < 0 ? rest : rest.slice(0, end), id: end < 0 ? 0n : id, ns }) });
  }
}
