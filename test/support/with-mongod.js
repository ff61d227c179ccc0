// Runs a shell command with MONGODB_URI set to a new MongoDB server on loopback, and removes that server afterwards.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { startMongod } from './mongod.js';

const { uri, version, close } = await startMongod().catch(({ message }) => {
  console.error(message);
  // The driver may still be waiting for a server that never came.
  process.exit(1);
});
console.log(`MongoDB ${version} is at ${uri}`);
const env = { ...process.env, MONGODB_URI: uri };
const [code] = await once(spawn(process.argv[2], { shell: true, stdio: 'inherit', env }), 'exit');
await close();
process.exitCode = code ?? 1;
