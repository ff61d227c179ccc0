/** What a Mongo mapper lends the core, so that the core never imports the driver. */
export interface Bson {
  objectId(hex: string): unknown;
  long(value: bigint): unknown;
  /** Throws if the text does not fit exactly. */
  decimal(text: string): unknown;
  binary(bytes: Uint8Array): unknown;
  uuid(text: string): unknown;
  /** The plain data behind a Mongoose document or map; anything else as it is. */
  unwrap(value: unknown): unknown;
}
