import { processWide } from './cache.js';

/** What a Mongo mapper lends the core, so that the core never imports the driver. */
export interface Bson {
  /** Throws if the text is not 24 hex digits. */
  objectId(hex: string): unknown;
  /** The digits of an ObjectId from this very copy of the driver. */
  hexOf(value: unknown): string | undefined;
  long(value: bigint): unknown;
  /** Throws if the text does not fit exactly. */
  decimal(text: string): unknown;
  binary(bytes: Uint8Array, subtype: number | undefined): unknown;
  uuid(text: string): unknown;
  /** The plain data behind a Mongoose document or map; anything else as it is. */
  unwrap(value: unknown): unknown;
  /** For a list of ids or decimals: the reader that also takes its items as text. The node and the reader are types of a later stage. */
  readerOf(node: object): object | undefined;
}

/** The subtype of the BSON Binary that some bytes were read from, so that they are written back as that. */
export const binarySubtypes: WeakMap<Uint8Array, number> = processWide(
  'binary-subtypes.1',
  () => new WeakMap(),
);

/** Notes the subtype of these bytes, and gives them back. */
export function withSubtype<Bytes extends Uint8Array>(bytes: Bytes, subtype: number | undefined): Bytes {
  if (subtype) binarySubtypes.set(bytes, subtype);
  return bytes;
}
