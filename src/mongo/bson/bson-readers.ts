import {
  attempt,
  cached,
  FAIL,
  isStackOverflow,
  type Bson,
  type Call,
  type Callees,
  type Entry,
  type Generated,
  type Origin,
  type Settings,
  type Slot,
  type TypeNode,
} from '../../core/internal.js';
import { codecOf } from '../driver/driver-bson.js';
import { BsonEmitter, type Ageing, type BsonCallees } from './bson-emitter.js';
import { BsonScanner } from './bson-scanner.js';
import { noteBytes } from './stored-bytes.js';

/**
 * Gives what `deserialize` would for the document in these bytes, or `FAIL`, which means only that the driver and
 * `deserialize` must answer.
 *
 * @param depth - 1 for a document of a list.
 */
export type BsonReader = (bytes: Uint8Array, depth: number) => unknown;

let functionsMade = 0;

/** The generated readers for one set of options, each made when first asked for. */
class BsonProgram implements BsonCallees {
  private readonly slots: WeakMap<TypeNode, Slot> = new WeakMap();

  constructor(
    private readonly settings: Settings,
    private readonly decoders: Callees,
    readonly ageing: Ageing | undefined,
  ) {}

  slotFor(node: TypeNode): Slot {
    let slot = this.slots.get(node);
    if (slot === undefined) {
      // The slot is stored first, so that a model that contains itself can call itself through it.
      this.slots.set(node, (slot = { run: undefined }));
      const emitter = new BsonEmitter(this.settings, this.decoders, this);
      slot.run = emitter.finish('read', emitter.body(node), ++functionsMade);
    }
    return slot;
  }
}

/** By the generated decoders, which are dropped when a class is decorated again, and then by what is taken. */
const programs = new WeakMap<Callees, Map<Ageing | undefined, BsonProgram>>();

function generatedFor(entry: Entry, ageing: Ageing | undefined): Generated | undefined {
  const { program, settings } = entry.plan;
  if (!program || entry.isAsync || entry.unreadable !== undefined || settings.from === 'form')
    return undefined;
  const own = cached(programs, program, () => new Map<Ageing | undefined, BsonProgram>());
  try {
    return cached(own, ageing, () => new BsonProgram(settings, program, ageing)).slotFor(entry.node).run;
  } catch (error) {
    // A type can be too deep for the engine's own compiler.
    if (isStackOverflow(error)) return undefined;
    throw error;
  }
}

const bufferOf = (bytes: Uint8Array): Buffer =>
  Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

interface Purpose {
  /** With it, the reader takes only documents that are sure to be in today's form, and notes no origins. */
  readonly ageing?: Ageing;
  /** The members that the documents' query has left out. */
  readonly unknown?: Origin['unknown'];
}

/** The generated reader of a type, unless code cannot be generated or the type has async checks. */
export function bsonReaderFor(
  call: Call,
  type: unknown,
  { ageing, unknown }: Purpose = {},
): BsonReader | undefined {
  const { settings } = call;
  const generated = generatedFor(call.entry(type), ageing);
  if (generated === undefined) return undefined;
  const [bson, codec] = [settings.bson as Bson, codecOf(settings)];
  const read: Generated = (bytes, depth) => {
    const scanner = new BsonScanner(bufferOf(bytes as Uint8Array), bson, codec);
    if (scanner.endOf(0) !== scanner.latin1.length - 1) return FAIL;
    const value = generated(scanner, depth, settings, 0);
    return ageing ? value : noteBytes(value, scanner.latin1, codec, unknown);
  };
  return (bytes, depth) => attempt(read, bytes, depth, settings);
}
