import mongoose, { Schema, type Model } from 'mongoose';
import { DefinitionError, Field, Optional, Rename, t } from 'strict-mapper';
import { describeReplicaSet } from '../../support/database.js';
import { useMongoose } from '../../support/mongoose.js';

const stored = (name: string) => Rename(name, { in: 'mongo' });

class Pet {
  @Field() @stored('called') name!: string;
}
class Owner {
  @Field() name!: string;
  @Field() @stored('is_active') @Optional() isActive?: boolean;
  @Field([Pet]) pets!: Pet[];
  @Field(t.record(t.int)) scores!: Record<string, number>;
}

const calling = (body: unknown, ...args: unknown[]) => ({ $function: { body, args, lang: 'js' } });

describeReplicaSet('a script, beside a hand-written schema in property names', () => {
  const { modelOf } = useMongoose();
  let [plain, mapped]: Model<any>[] = [];
  beforeEach(async () => {
    const paths = { name: String, isActive: Boolean, pets: [{ name: String }], scores: {} };
    [plain, mapped] = [modelOf(Owner, new Schema(paths), 'Plain'), modelOf(Owner)];
    for (const model of [plain, mapped])
      await model.insertMany([
        { name: 'Ada', isActive: true, pets: [{ name: 'Rex' }], scores: { chess: 3, isActive: 1 } },
        { name: 'Bo', pets: [], scores: { chess: 1 } },
      ]);
  });
  const found = async (model: Model<any> | undefined, filter: object) =>
    (await model!.find(filter).sort('name')).map(({ name }) => name);

  it.each<[object]>([
    [{ $where: 'this.name === "Ada"' }],
    [{ $where: 'obj.name === "Ada"; ' }],
    [{ $where: 'this["na" + "me"] === "Ada"' }],
    [{ $where: 'return this.pets.length > 0' }],
    [{ $where: 'var game = "chess"; this.scores[game] > 2' }],
    [{ $where: '/* a note */ function own() { return this.scores["is" + "Active"] === 1; };' }],
    [{ $where: 'Object.keys(this.scores).length === 2' }],
    [{ $where: 'var isActive = this.scores.chess > 2; return isActive;' }],
    [{ $where: 'this.scores.isActive === 1' }],
    [{ $where: 'this.name !== "this.isActive" && this.pets.length > 0 /* this.isActive */' }],
    [{ $expr: calling('function (isActive) { return isActive === true; }', '$isActive') }],
    [{ $expr: { $getField: { field: { $literal: 'isActive' }, input: '$scores' } } }],
    [
      {
        $where: function (this: Owner) {
          return this.pets.length === 1;
        },
      },
    ],
    [{ $expr: calling('function (scores, game) { return scores[game] > 2; }', '$scores', 'chess') }],
    [{ $expr: calling(new mongoose.mongo.Code('function (flag) { return flag === true; }'), '$isActive') }],
  ])('finds the same where it reads no renamed property: %j', async (filter) => {
    expect([await found(plain, filter), await found(mapped, filter)]).toEqual([['Ada'], ['Ada']]);
  });

  it('may work out a stored name', async () => {
    expect(await found(mapped, { $where: 'this["is_" + "active"]' })).toEqual(['Ada']);
  });

  it.each<[object]>([
    [{ $where: 'this["is" + "Active"] !== true' }],
    [{ $where: 'obj["is" + "Active"] !== true' }],
    [{ $where: 'var key = "is" + "Active"; return this[key] !== true;' }],
    [{ $where: 'function () { return !this.pets.some((pet) => pet.name === "Rex"); }' }],
    [{ $or: [{ name: 'Cy' }, { $where: 'this["is" + "Active"] !== true' }] }],
    [{ $expr: calling('function (owner, key) { return !owner[key]; }', '$$ROOT', 'isActive') }],
    [{ $expr: calling(new mongoose.mongo.Code('function (owner) { return !owner.isActive; }'), '$$ROOT') }],
  ])('is refused by the server where it reads a renamed property: %j', async (filter) => {
    expect(await found(plain, filter)).toEqual(['Bo']);
    await expect(mapped!.deleteMany(filter)).rejects.toThrow(/is stored as \w+.*mongo\.path/);
    await expect(mapped!.find(filter).cursor().next()).rejects.toThrow('is stored as');
    expect(await found(mapped, {})).toEqual(['Ada', 'Bo']);
  });

  it.each<[object]>([
    [{ $where: 'this.isActive === true' }],
    [{ $expr: { $getField: { field: { $literal: 'isActive' }, input: '$$ROOT' } } }],
  ])('is not sent where it names one: %j', async (filter) => {
    await expect(mapped!.find(filter)).rejects.toThrow(DefinitionError);
  });

  it('stores what it gives in an update as it was', async () => {
    const update = (body: string) =>
      mapped!.updateOne({ name: 'Ada' }, [{ $set: { pets: calling(body, '$pets') } }], {
        updatePipeline: true,
      } as any);
    await update('function (pets) { return pets.concat(pets); }');
    await expect(update('function (pets) { return pets.filter((pet) => pet.name); }')).rejects.toThrow(
      'name is stored as called',
    );
    expect((await mapped!.collection.findOne())!.pets).toEqual([{ called: 'Rex' }, { called: 'Rex' }]);
  });
});
