import { Binary, Decimal128, Long, ObjectId, UUID } from 'mongodb';
import { Enum, Field, Flatten, Nullable, Optional, Rename, t, type JsonValue } from 'strict-mapper';

export class Point {
  @Field() x!: number;
}

export class EveryType {
  @Field(t.objectId) @Rename('_id', { in: 'mongo' }) id!: string;
  @Field() text!: string;
  @Field() number!: number;
  @Field(t.int) int!: number;
  @Field() flag!: boolean;
  @Field() date!: Date;
  @Field(t.dateOnly) day!: Date;
  @Field(t.epochSeconds) seconds!: Date;
  @Field(t.epochMillis) millis!: Date;
  @Field(BigInt) big!: bigint;
  @Field(BigInt) smallBig!: bigint;
  @Field(t.decimal) price!: string;
  @Field(t.uuid) uuid!: string;
  @Field(t.bytes) bytes!: Uint8Array;
  @Field(t.json) json!: JsonValue;
  @Field(t.literal(1)) version!: 1;
  @Enum(['a', 'b']) choice!: 'a' | 'b';
  @Field(String) @Nullable() nothing!: string | null;
  @Field() @Optional() absent?: string;
  @Field([[t.objectId]]) ids!: string[][];
  @Field(t.set(t.decimal)) set!: Set<string>;
  @Field(t.map(t.objectId, BigInt)) map!: Map<string, bigint>;
  @Field(t.record(Date)) record!: Record<string, Date>;
  @Field(t.tuple(String, t.rest(t.int))) tuple!: [string, ...number[]];
  @Field([t.union(t.objectId, Date, Number, String)]) union!: (string | Date | number)[];
  @Field(t.tagged({ point: Point }, { tag: 'type' })) beside!: Point;
  @Field(t.tagged({ point: Point }, { tag: 'type', content: 'data' })) adjacent!: Point;
  @Field(t.tagged({ point: Point })) external!: Point;
  @Field() @Flatten({ prefix: 'flat_' }) flat!: Point;
  @Field(t.fallback(String, '?')) fallback!: string;
  @Field(t.codec(String, { decode: (text) => text.split('/'), encode: (parts) => parts.join('/') }))
  codec!: string[];
  @Field() driverId!: ObjectId;
  @Field() driverDecimal!: Decimal128;
  @Field() driverLong!: Long;
  @Field() driverUuid!: UUID;
  @Field() driverBinary!: Binary;
}
