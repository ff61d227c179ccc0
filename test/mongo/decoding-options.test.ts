import { randomUUID } from 'node:crypto';
import { Field, Optional, queryOf, Rename, t } from 'strict-mapper';
import { mongoMapper } from 'strict-mapper/mongo';
import { describeReplicaSet, useDatabase } from '../support/database.js';
import { ask } from '../support/pages.js';

const database = useDatabase();
const mongo = mongoMapper();

class Task {
  @Field(t.objectId) @Rename('_id', { in: 'mongo' }) id!: string;
  @Field(String) @Optional('new') status!: string;
}
class TaskQuery extends queryOf(Task) {}

describeReplicaSet('a collection with decoding options of its own', () => {
  it.each([{ promoteValues: false }, { raw: true }, { useBigInt64: true }])(
    'is upgraded, counted and listed under %j',
    async (options) => {
      const { collectionName } = database.collection();
      await database.db.collection(collectionName).insertOne({});
      const tasks = database.db.collection(collectionName, options);
      expect(await mongo.upgrade(Task, tasks)).toMatchObject({ outdated: 1, upgraded: 1 });
      for (const text of ['', 'fields=status'])
        expect((await mongo.findPage(tasks, ask(TaskQuery, text))).items).toMatchObject([{ status: 'new' }]);
    },
  );
});

describeReplicaSet('a page', () => {
  class Device {
    @Field(t.uuid) @Rename('_id', { in: 'mongo' }) id!: string;
  }
  class DeviceQuery extends queryOf(Device) {}

  it.each([{ promoteBuffers: true }, { promoteValues: false }])(
    'leads to the next, and counts, under %j',
    async (options) => {
      const devices = database.db.collection(database.collection().collectionName, options);
      await devices.insertMany([1, 2].map(() => mongo.serialize({ id: randomUUID() }, { as: Device })));
      const first = await mongo.findPage(devices, ask(DeviceQuery, 'limit=1&total=true'));
      const second = await mongo.findPage(devices, ask(DeviceQuery, `limit=1&after=${first.next}`));
      expect([first.total, second.next, second.items.length]).toEqual([2, undefined, 1]);
      expect(second.items).not.toEqual(first.items);
    },
  );
});
