import { once } from 'node:events';
import { createServer, type AddressInfo, type Socket } from 'node:net';
import { doc, readDocument, writeValue, type Doc } from './bson.js';
import { Commands } from './commands.js';

// Just enough of MongoDB's wire protocol for the official driver and Mongoose.
const OP_REPLY = 1;
const OP_QUERY = 2004;
const OP_MSG = 2013;
const HEADER = 16;
const WANTS_NO_REPLY = 2;

/** An OP_MSG is one command, and any number of named sequences of documents that belong to it. */
function commandOf(message: Buffer): Doc {
  let body = doc();
  const sequences = doc();
  for (let at = HEADER + 4; at < message.length; at += 1 + message.readUInt32LE(at + 1)) {
    const section = message.subarray(at + 1, at + 1 + message.readUInt32LE(at + 1));
    if (message[at] === 0) {
      body = readDocument(section);
      continue;
    }
    const nameEnd = section.indexOf(0, 4);
    const documents: Doc[] = [];
    for (let next = nameEnd + 1; next < section.length; next += Math.max(5, section.readInt32LE(next)))
      documents.push(readDocument(section.subarray(next)));
    sequences.set(section.toString('utf8', 4, nameEnd), documents);
  }
  return new Map([...body, ...sequences]);
}

function answer(message: Buffer, commands: Commands): Buffer {
  // Only the first hello comes as OP_QUERY.
  const isLegacy = message.readInt32LE(12) === OP_QUERY;
  const body = writeValue(commands.run(isLegacy ? doc({ hello: 1 }) : commandOf(message)));
  if (!isLegacy && message.readInt32LE(HEADER) & WANTS_NO_REPLY) return Buffer.alloc(0);
  const head = Buffer.alloc(HEADER + (isLegacy ? 20 : 5));
  head.writeInt32LE(head.length + body.length, 0);
  head.writeInt32LE(message.readInt32LE(4), 8);
  head.writeInt32LE(isLegacy ? OP_REPLY : OP_MSG, 12);
  if (isLegacy) head.writeInt32LE(1, HEADER + 16);
  return Buffer.concat([head, body]);
}

/**
 * An in-memory server on loopback, written from MongoDB's manual. It refuses what it does not know, with code 238.
 * It proves the driver and BSON side of a program, not MongoDB's own behaviour, and it enforces no validator.
 */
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
        try {
          socket.write(answer(pending.subarray(0, pending.readInt32LE(0)), commands));
        } catch {
          // After a message that cannot be read, the start of the next one is unknown.
          socket.destroy();
          return;
        }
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
