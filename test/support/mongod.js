// Starts a MongoDB server on loopback, for the tests, the samples and the benchmark.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { MongoClient } from 'mongodb';

const HOST = '127.0.0.1';

async function freePort() {
  const server = createServer();
  await once(server.listen(0, HOST), 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** Makes the server a replica set of one member, which transactions and change streams need. Gives its version. */
async function initiate(uri, host) {
  const client = await MongoClient.connect(uri, { serverSelectionTimeoutMS: 60_000 });
  try {
    const admin = client.db('admin');
    await admin.command({ replSetInitiate: { _id: 'tests', members: [{ _id: 0, host }] } });
    for (let tries = 0; !(await admin.command({ hello: 1 })).isWritablePrimary; tries++) {
      if (tries === 300) throw new Error('mongod did not become the primary.');
      await sleep(100);
    }
    return (await admin.command({ buildInfo: 1 })).version;
  } finally {
    await client.close();
  }
}

/** A new server, from `MONGOD` or the path. `close` removes it. */
export async function startMongod() {
  const program = process.env.MONGOD ?? 'mongod';
  const folder = mkdtempSync(join(tmpdir(), 'strict-mapper-mongod-'));
  const log = join(folder, 'mongod.log');
  const port = await freePort();
  const uri = `mongodb://${HOST}:${port}/?directConnection=true`;
  const server = spawn(
    program,
    [
      '--bind_ip',
      HOST,
      '--port',
      port,
      '--nounixsocket',
      '--replSet',
      'tests',
      '--dbpath',
      folder,
      '--logpath',
      log,
    ],
    { stdio: 'ignore' },
  );
  const ended = once(server, 'exit').then(
    () => `mongod ended early:\n${readFileSync(log, { encoding: 'utf8', flag: 'a+' }).slice(-2000)}`,
    ({ message }) => `Could not start ${program} (${message}). Install MongoDB, or set MONGOD to its path.`,
  );

  const close = async () => {
    server.kill('SIGKILL');
    await ended;
    rmSync(folder, { recursive: true });
  };
  try {
    const failed = ended.then((reason) => Promise.reject(new Error(reason)));
    return { uri, close, version: await Promise.race([initiate(uri, `${HOST}:${port}`), failed]) };
  } catch (error) {
    await close();
    throw error;
  }
}
