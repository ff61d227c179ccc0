import type { Settings } from '../options/settings.js';
import type { Decodable } from '../walk/decoder.js';
import type { Encodable, Outputs, ObjectWriter } from '../walk/encoder.js';
import type { Shortcuts } from '../walk/walk.js';
import type { Code, Text } from './code.js';
import type { Emitter } from './emitter.js';

/**
 * A type's part in the compile stage. Each method writes statements for the success path and returns the
 * variable that holds the result. Without one, or where it gives undefined, the plain decoder or encoder is called.
 */
export interface Compilable extends Decodable, Encodable {
  /** Gets a function of its own in place of being inlined. Needed for anything that can be recursive. */
  readonly standalone?: boolean;
  /** Whether a form's key is taken as it is, dots and brackets included. */
  takesKey?(key: string): boolean;
  /** The keys that it is likely to be sent, each once, which need no second look. */
  formKeys?(): readonly string[];
  emitDecode?(emitter: Emitter, input: Code): Code | undefined;
  /** Reads from the scanner `s` (its `view`) at `p`, and leaves `p` after the value. */
  emitRead?(emitter: Emitter): Code | undefined;
  emitEncode?(emitter: Emitter, input: Code): Code | undefined;
  emitText?(emitter: Emitter, input: Code): Text | undefined;
}

/** The methods by which a type writes its own code. */
export type Emitters = Pick<Compilable, 'emitDecode' | 'emitRead' | 'emitEncode' | 'emitText'>;

/** `'form'` is `'decode'` for the top of a form, whose keys may have to be nested first. */
export type Mode = 'decode' | 'form' | 'read' | 'encode' | 'text';

/** Takes a value, or a scanner and a position; gives the result or `FAIL`. */
export type Generated = (input: unknown, depth: number, settings: Settings, position?: number) => unknown;

/** Holds a generated function, or will once it is written. */
export interface Slot {
  run: Generated | undefined;
}

/**
 * Writes the code of a model, which is a type of a later stage, for the paths other than decoding. The caller that asks
 * for a path brings its part, so that a bundler leaves out those that an app never takes.
 */
export interface ModelEmitters {
  emitRead?(emitter: Emitter, model: object, node: Compilable): Code;
  emitEncode?(emitter: Emitter, model: object, node: Compilable, input: Code): Code;
  emitText?(emitter: Emitter, model: object, node: Compilable, input: Code): Text;
  /** For the plain encoder that is handed a part. */
  writeObject?: ObjectWriter;
  outputs?: Outputs;
}

/** The generated functions that one function may call. */
export interface Callees extends Shortcuts {
  readonly models: ModelEmitters;
  slotFor(node: Compilable, mode: Mode): Slot;
}
