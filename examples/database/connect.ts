import { MongoClient, type Document } from 'mongodb';
import { startStandIn } from './stand-in.js';

export interface Connection {
  readonly client: MongoClient;
  readonly uri: string;
  readonly isStandIn: boolean;
  close(): Promise<void>;
}

/** Connects to `MONGODB_URI`, or else to a stand-in that it starts on loopback. */
export async function connect(): Promise<Connection> {
  const given = process.env.MONGODB_URI;
  const server = given ? { uri: given, close: () => Promise.resolve() } : await startStandIn();
  // By default the driver gives Buffers for the objects in a list whose key is, say, "constructor".
  const client = await MongoClient.connect(server.uri, { fieldsAsRaw: Object.create(null) as Document });
  return {
    client,
    uri: server.uri,
    isStandIn: !given,
    async close() {
      await client.close();
      await server.close();
    },
  };
}

export function describeConnection({ isStandIn }: Connection): string {
  return isStandIn
    ? 'MONGODB_URI is not set: using an in-memory stand-in on loopback. It exercises the real driver and BSON, not MongoDB itself.'
    : 'Using the MongoDB server at MONGODB_URI.';
}
