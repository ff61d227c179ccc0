import { Fault } from '../json/fault.js';
import { readValue, type Trail } from '../json/read/read-value.js';
import type { Scanner } from '../json/scanner.js';
import type { Settings } from '../options/settings.js';
import { Decoder, isBlank, type Decodable } from '../walk/decoder.js';
import { Encoder, type Encodable } from '../walk/encoder.js';
import { FAIL } from '../walk/fail.js';
import type { Shortcuts, Walk } from '../walk/walk.js';
import type { Callees } from './compilable.js';

// What generated code calls for the parts it does not specialise. No findings are built: after any
// failure the plain stage runs again from the top, where it knows the paths. The models inside such a part
// go back to generated code.

function quiet<W extends Walk>(walk: W, shortcuts: Shortcuts | undefined): W {
  walk.isQuiet = true;
  walk.isHandedOver = true;
  walk.shortcuts = shortcuts;
  return walk;
}

/** The plain decoder's answer for one part of a value. */
export function decodePart(
  node: Decodable,
  value: unknown,
  depth: number,
  settings: Settings,
  program: Shortcuts,
): unknown {
  const decoder = quiet(new Decoder(settings, depth), settings.from === 'form' ? undefined : program);
  const decoded = node.decode(value, decoder);
  // The part's async checks have places that only a walk from the top would know.
  return decoder.pending.length > 0 ? FAIL : decoded;
}

/** The plain encoder's answer for one part of an instance. */
export function encodePart(
  node: Encodable,
  value: unknown,
  depth: number,
  settings: Settings,
  program: Callees,
): unknown {
  const encoder = quiet(new Encoder(settings, 'write', depth), settings.bson ? undefined : program);
  encoder.writeObject = program.models.writeObject;
  encoder.outputs = program.models.outputs;
  return node.encode(value, encoder);
}

/** Reads the JSON value at `at`, whatever its type. */
export function readTree(scanner: Scanner, at: number, depth: number, settings: Settings): unknown {
  const trail: Trail = {
    path: [],
    depth,
    onDuplicate(offset) {
      if (settings.duplicateKeys === 'reject') throw new Fault(offset, 'a new key');
    },
  };
  return readValue(scanner, at, depth, trail);
}

/** Reads the JSON value at `at`, and gives the plain decoder's answer for it. */
export function readPart(
  node: Decodable,
  scanner: Scanner,
  at: number,
  depth: number,
  settings: Settings,
  program: Shortcuts,
): unknown {
  return decodePart(node, readTree(scanner, at, depth, settings), depth, settings, program);
}

/** Whether a form's blank is one that the type has no use for. */
export function isLeftBlank(node: Decodable, value: unknown, settings: Settings): boolean {
  return isBlank(value) && new Decoder(settings).isLeftBlank(value, node);
}
