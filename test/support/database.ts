import { randomUUID } from 'node:crypto';
import type { Db } from 'mongodb';
import { connect, type Connection } from '../../examples/database/connect.js';

/** A database of this test file's own: on the server at MONGODB_URI, or else on the stand-in, which proves the driver and BSON side only. */
export function useDatabase() {
  const context = {} as { connection: Connection; db: Db };
  beforeAll(async () => {
    context.connection = await connect();
    context.db = context.connection.client.db(`strict_mapper_test_${randomUUID().slice(0, 8)}`);
  });
  afterAll(async () => {
    await context.db.dropDatabase();
    await context.connection.close();
  });
  return Object.assign(context, { collection: () => context.db.collection(randomUUID()) });
}

/** `describe` for what needs a real replica set, such as `npm run test:mongodb` starts, or else a visible skip. */
export function describeReplicaSet(name: string, body: () => void) {
  if (process.env.MONGODB_URI) describe(name, body);
  else it.skip(`${name} (needs MONGODB_URI)`, body);
}
