import { readFileSync } from 'node:fs';
import { BSON } from 'mongodb';
import { applyPatch, deserialize, Field, RequiredIf, serialize } from 'strict-mapper';
import { mongoMapper } from 'strict-mapper/mongo';
import { faults, model } from '../support/outcomes.js';
import { Shaped } from './shaped.js';

const mongo = mongoMapper();
const golden = (name: string) => readFileSync(new URL(`golden/${name}.json`, import.meta.url), 'utf8');

describe('a model with outputs, conditions and types with rules', () => {
  const stored = BSON.EJSON.parse(golden('shaped.stored'));

  it('is stored without what the API adds or leaves out, as the golden files say', () => {
    const shaped = deserialize(Shaped, {
      startsAt: '2026-07-01T10:00',
      contact: ' zoe@example.com',
      photo: 'a.png',
      share: 0.5,
    });
    expect(mongo.serialize(shaped)).toEqual(stored);
    expect(serialize(mongo.deserialize(Shaped, stored))).toEqual(JSON.parse(golden('shaped')));
  });

  it('is filtered and changed by its stored values', () => {
    const before = mongo.deserialize(Shaped, stored);
    expect(mongo.filter(Shaped, { photo: 'a.png' })).toEqual({ photo: 'a.png' });
    expect(mongo.diff(Shaped, {}, before, applyPatch(before, { photo: 'b.png' })).update).toEqual({
      $set: { photo: 'b.png' },
    });
    expect(mongo.patch(Shaped, {}, { photo: 'b.png' }).update).toEqual({ $set: { photo: 'b.png' } });
  });

  it("has draft 4's flag for an exclusive bound in its validator", () => {
    const { properties }: any = mongoMapper({ constraints: true }).validator(Shaped).$jsonSchema;
    expect(properties.share).toMatchObject({ minimum: 0, exclusiveMinimum: true });
  });

  it('cannot be patched blind where a condition would go unchecked', () => {
    const Buyer = model({
      isFirm: [Field(Boolean)],
      vat: [Field(String), RequiredIf((self) => self.isFirm)],
    });
    expect(faults(() => mongo.patch(Buyer, {}, { isFirm: true }))[0]).toContain('rules across its fields');
  });
});
