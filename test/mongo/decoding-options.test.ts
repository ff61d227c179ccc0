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
