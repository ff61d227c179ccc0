import { once } from 'node:events';
import { createServer, type AddressInfo, type Socket } from 'node:net';
import { BSON, type Document } from 'mongodb';
import { Commands } from './commands.js';

// Just enough of MongoDB's wire protocol for the official driver and Mongoose.
const OP_REPLY = 1;
const OP_QUERY = 2004;
const OP_MSG = 2013;
const HEADER = 16;

function documentAt(message: Buffer, at: number): Document {
  return BSON.deserialize(message.subarray(at, at + message.readInt32LE(at)), { useBigInt64: true });
}

/** An OP_MSG is one command, and any number of named sequences of documents that belong to it. */
function commandOf(message: Buffer): Document {
  let body: Document = {};
  const sequences: Record<string, Document[]> = {};
  for (let at = HEADER + 4; at < message.length; at += 1 + message.readInt32LE(at + 1)) {
    if (message[at] === 0) {
      body = documentAt(message, at + 1);
      continue;
    }
    const nameEnd = message.indexOf(0, at + 5);
    const documents: Document[] = (sequences[message.toString('utf8', at + 5, nameEnd)] = []);
    for (
      let next = nameEnd + 1;
      next < at + 1 + message.readInt32LE(at + 1);
      next += message.readInt32LE(next)
    )
      documents.push(documentAt(message, next));
  }
  return { ...body, ...sequences };
}

function answer(message: Buffer, commands: Commands): Buffer {
  // Only the first hello comes as OP_QUERY.
  const isLegacy = message.readInt32LE(12) === OP_QUERY;
  const body = BSON.serialize(commands.run(isLegacy ? { hello: 1 } : commandOf(message)));
  const head = Buffer.alloc(HEADER + (isLegacy ? 20 : 5));
  head.writeInt32LE(head.length + body.length, 0);
  head.writeInt32LE(message.readInt32LE(4), 8);
  head.writeInt32LE(isLegacy ? OP_REPLY : OP_MSG, 12);
  if (isLegacy) head.writeInt32LE(1, HEADER + 16);
  return Buffer.concat([head, body]);
}

/** An in-memory server on loopback. It proves the driver and BSON side of a program, not MongoDB's own behaviour. */
export async function startStandIn(): Promise<{ uri: string; close(): Promise<void> }> {
  const commands = new Commands();
  const sockets = new Set<Socket>();
  const server = createServer({ noDelay: true }, (socket) => {
    let pending = Buffer.alloc(0);
    sockets.add(socket);
    socket.on('close', () => sockets.delete(socket)).on('error', () => socket.destroy());
    socket.on('data', (chunk) => {
      pending = Buffer.concat([pending, chunk]);
      while (pending.length >= HEADER && pending.length >= pending.readInt32LE(0)) {
        socket.write(answer(pending.subarray(0, pending.readInt32LE(0)), commands));
        pending = pending.subarray(pending.readInt32LE(0));
      }
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    uri: `mongodb://127.0.0.1:${String((server.address() as AddressInfo).port)}/?directConnection=true`,
    async close() {
      for (const socket of sockets) socket.destroy();
      await once(server.close(), 'close');
    },
  };
}
