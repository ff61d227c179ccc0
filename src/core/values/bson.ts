import { processWide } from './cache.js';
import { newNotes, type Notes } from './notes.js';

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

/** The stored document that an instance was read from. It is not exact once a patch has been applied. */
export const origins: Notes<{ readonly document: unknown; readonly isExact: boolean }> = processWide(
  'origins.1',
  () => newNotes(),
);

/**
 * For each part of a patched copy of a stored instance: the part of the original that it comes from, however many
 * patches lie between.
 */
export const forebears: WeakMap<object, object> = processWide('forebears.1', () => new WeakMap());

/** The properties of an instance that its query did not fetch. The API leaves them out, though they are required. */
export const unfetched: WeakMap<object, ReadonlySet<string>> = processWide(
  'unfetched.1',
  () => new WeakMap(),
);
