/** Streams a collection's documents through an inspector. */
import {
  DefinitionError,
  FAIL,
  isObject,
  optionFaults,
  orUndefined,
  type Call,
  type Dictionary,
  type OptionTests,
} from '../../core/internal.js';
import { bsonReaderFor, type BsonReader } from '../bson/bson-readers.js';
import { decodingOf, type Decoding } from '../driver/decoding.js';
import { codecOf } from '../driver/driver-bson.js';
import { AGEING } from './ageing.js';
import { Inspector, type Inspection } from './inspect.js';
import type { AuditedCollection, AuditOptions } from './report.js';
import type { Reading } from './rewrite.js';
import { causeAt, Tally } from './tally.js';

/** A batch ends after this many documents, or bytes. The second bounds the heap that an upgrade's writes take. */
const BATCH_DOCUMENTS = 1000;
const BATCH_BYTES = 1024 * 1024;

const OPTIONS: OptionTests = {
  filter: ['an object', isObject],
  onProgress: ['a function', (value) => typeof value === 'function'],
  signal: ['an AbortSignal', (value) => typeof (Object(value) as Dictionary).throwIfAborted === 'function'],
};

const UNDECODABLE: Inspection = {
  causes: [
    causeAt(
      'unreadable',
      [],
      'encoding',
      'is refused by the driver, for text that is not UTF-8 or a pattern that JavaScript lacks',
    ),
  ],
};

/** A document with what is wrong with it. */
export interface Inspected extends Inspection {
  readonly bytes: Uint8Array;
  /** For the report. */
  readonly id: unknown;
}

/** One run through a collection. It reads raw bytes, which an upgrade needs, and which let it go on past one that the driver refuses. */
export class Scan {
  readonly tally: Tally = new Tally();
  readonly reading: Reading;
  private readonly inspector: Inspector;
  /** Takes only a document that can be read and is in today's form. */
  private readonly readCurrent: BsonReader | undefined;
  private knownDecoding: Decoding | undefined = undefined;

  /** @param caller - The name of the method, for its errors. */
  constructor(
    caller: string,
    call: Call,
    type: unknown,
    readonly collection: AuditedCollection,
    private readonly options: AuditOptions<unknown, never> = {},
  ) {
    const faults = optionFaults(caller, options, OPTIONS);
    if (typeof (Object(collection) as Dictionary).collectionName !== 'string')
      throw new DefinitionError(
        `${caller} needs a collection after the type. For a Mongoose model, give it model.collection.`,
      );
    if (faults.length > 0) throw new DefinitionError(faults);
    this.inspector = new Inspector(call, type);
    const codec = codecOf(call.settings);
    this.readCurrent = bsonReaderFor(call, type, { ageing: AGEING });
    this.reading = {
      node: this.inspector.node,
      settings: call.settings,
      codec,
      decode: (bytes) => codec.deserialize(bytes, this.decoding.options),
    };
  }

  /** Not to be asked before the first document: Mongoose has the driver's collection only once it has connected. */
  private get decoding(): Decoding {
    return (this.knownDecoding ??= decodingOf(this.collection));
  }

  /** The documents that match, as raw bytes. */
  async find(filter: Dictionary, options?: Dictionary): Promise<AsyncIterable<Uint8Array>> {
    const all = { ...options, raw: true, batchSize: BATCH_DOCUMENTS };
    return (await this.collection.find(filter, all)) as AsyncIterable<Uint8Array>;
  }

  inspect(bytes: Uint8Array): Inspected | Promise<Inspected> {
    const { inspector, reading, readCurrent } = this;
    if (readCurrent && this.decoding.isDefault && readCurrent(bytes, 0) !== FAIL)
      return { causes: [], bytes, id: undefined };
    let document: Dictionary;
    try {
      document = reading.decode(bytes);
    } catch (error) {
      const lenient = orUndefined(() =>
        reading.codec.deserialize(bytes, { validation: { utf8: false }, bsonRegExp: true }),
      );
      if (lenient === undefined) throw error;
      return { ...UNDECODABLE, bytes, id: inspector.idOf(lenient) };
    }
    const finish = ({ causes, edits, basis }: Inspection): Inspected => ({
      causes,
      edits,
      basis,
      bytes,
      id: inspector.idOf(document),
    });
    const inspection = inspector.inspect(document);
    return 'then' in inspection ? inspection.then(finish) : finish(inspection);
  }

  /** Counts each document that matches, and ends each batch with its outdated ones. */
  async run(filter: Dictionary, endBatch: (outdated: Inspected[]) => Promise<unknown>): Promise<void> {
    const { signal } = this.options;
    signal?.throwIfAborted();
    let [outdated, count, size]: [Inspected[], number, number] = [[], 0, 0];
    for await (const bytes of await this.find(filter)) {
      const result = this.inspect(bytes);
      const inspected = 'then' in result ? await result : result;
      this.tally.add(inspected.causes, inspected.id);
      if (inspected.edits) {
        outdated.push(inspected);
        size += bytes.length;
      }
      if (++count < BATCH_DOCUMENTS && size < BATCH_BYTES) continue;
      await endBatch(outdated);
      signal?.throwIfAborted();
      [outdated, count, size] = [[], 0, 0];
    }
    if (count > 0) await endBatch(outdated);
  }
}
