import { Fault } from '../json/fault.js';
import { readValue, type Trail } from '../json/read-value.js';
import type { Scanner } from '../json/scanner.js';
import type { Settings } from '../options/settings.js';
import { Decoder, type Decodable } from '../walk/decoder.js';
import { Encoder, type Encodable } from '../walk/encoder.js';
import type { Walk } from '../walk/walk.js';

// What generated code calls for the parts it does not specialise. No findings are built: after any
// failure the plain stage runs again from the top, where it knows the paths.

function quiet<W extends Walk>(walk: W): W {
  walk.isQuiet = true;
  return walk;
}

export function decodePlainly(node: Decodable, value: unknown, depth: number, settings: Settings): unknown {
  return node.decode(value, quiet(new Decoder(settings, depth)));
}

export function encodePlainly(node: Encodable, value: unknown, depth: number, settings: Settings): unknown {
  return node.encode(value, quiet(new Encoder(settings, 'write', depth)));
}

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

export function readPlainly(
  node: Decodable,
  scanner: Scanner,
  at: number,
  depth: number,
  settings: Settings,
): unknown {
  return decodePlainly(node, readTree(scanner, at, depth, settings), depth, settings);
}
