import { Field, t } from 'strict-mapper';
import { storedIn, useMongoose } from '../../support/mongoose.js';

const { modelOf } = useMongoose();
const Blank = t.codec(t.literal(''), { decode: (): string[] => [], encode: () => '' as const });

class Member {
  @Field(t.union([String], Blank)) hobbies!: string[];
}

describe('a union of a list and a codec', () => {
  it('is filtered by an item', async () => {
    const members = modelOf(Member);
    await members.collection.insertMany([{ hobbies: ['chess', 'go'] }, { hobbies: ['go'] }, { hobbies: '' }]);
    expect((await members.find({ hobbies: 'chess' })).map(({ hobbies }) => hobbies)).toEqual([
      ['chess', 'go'],
    ]);
    await members.deleteMany({ hobbies: { $ne: 'chess' } });
    expect(await members.countDocuments()).toBe(1);
    expect(await storedIn(members)).toEqual({ hobbies: ['chess', 'go'] });
  });

  it('takes an item, and refuses a list with a wrong one', async () => {
    const members = modelOf(Member);
    const document = await members.create({ hobbies: ['go'] });
    const wrong = { hobbies: ['chess', 7] };
    await expect(members.updateOne({}, wrong)).rejects.toThrow('matches no alternative');
    await expect(members.create(wrong)).rejects.toThrow('matches no alternative');
    await expect(document.set(wrong).save()).rejects.toThrow('matches no alternative');
    await members.updateOne({}, { $push: { hobbies: 'chess' } });
    expect(await storedIn(members)).toEqual({ hobbies: ['go', 'chess'] });
  });
});
