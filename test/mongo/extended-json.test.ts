import { Binary, BSON, Decimal128, Long, ObjectId, UUID } from 'mongodb';
import { Field, Rename, t, WriteOnly } from 'strict-mapper';
import { mongoMapper } from 'strict-mapper/mongo';

class Line {
  @Field() at!: Date;
}
class Sale {
  @Field(t.objectId) @Rename('_id', { in: 'mongo' }) id!: string;
  @Field(t.int) count!: number;
  @Field() weight!: number;
  @Field(BigInt) @WriteOnly() serial!: bigint;
  @Field(t.decimal) price!: string;
  @Field(t.bytes) photo!: Uint8Array;
  @Field(t.uuid) key!: string;
  @Field([Line]) lines!: Line[];
}

const mongo = mongoMapper();
const KEY = '3b241101-e2bb-4255-8caf-4136c566a962';
const stored = {
  _id: new ObjectId('65f000000000000000000001'),
  count: 2,
  weight: 1.5,
  serial: Long.fromBigInt(9007199254740993n),
  price: Decimal128.fromString('9.90'),
  photo: new Binary(Uint8Array.of(1)),
  key: new UUID(KEY),
  lines: [{ at: new Date(0) }],
};
const line = BSON.EJSON.stringify(stored, { relaxed: false });
const hint = (key: string) =>
  `${key} is Extended JSON; read the text with the driver's BSON.EJSON.parse(text, { relaxed: false })`;
const messagesOf = (result: any): string[] => result.issues.map(({ message }: any) => message);

describe('Extended JSON given to the Mongo mapper', () => {
  it('is named in each issue', async () => {
    const keys = '$oid $numberInt $numberDouble $numberLong $numberDecimal $binary $binary $date'.split(' ');
    const expected = keys.map((key) => expect.stringContaining(hint(key)));
    expect(messagesOf(mongo.tryDeserialize(Sale, JSON.parse(line)))).toEqual(expected);
    expect(messagesOf(await mongo.tryDeserializeAsync([Sale], [JSON.parse(line)]))).toEqual(expected);
  });

  it('is named in the error, once and with no hidden value', () => {
    const read = () => mongo.deserialize(Sale, { ...JSON.parse(line), key: { $uuid: KEY } });
    expect(read).toThrow(`_id must be an ObjectId, got an object: ${hint('$oid')}\n`);
    expect(read).toThrow(hint('$uuid'));
    expect(read).not.toThrow('9007199254740993');
  });

  it('is named when the line was not parsed, and inside a union', () => {
    expect(() => mongo.deserialize(Sale, line)).toThrow(hint('$oid'));
    expect(() => mongo.deserialize([Sale], [line])).toThrow(hint('$oid'));
    expect(() => mongo.deserialize(t.union(Line, Sale), { at: { $date: 0 } })).toThrow(hint('$date'));
  });

  it('reads once the advice is followed', () => {
    const parsed = BSON.EJSON.parse(line, { relaxed: false });
    expect(mongo.deserialize(Sale, parsed)).toEqual(mongo.deserialize(Sale, stored));
  });

  it('is not blamed for other faults', () => {
    const result = mongo.tryDeserialize(Sale, { ...stored, count: { $inc: 1 }, extra: { $oid: '' } });
    expect(messagesOf(result)).toEqual(['must be an integer, got an object']);
  });
});
