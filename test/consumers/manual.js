import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { basename, join } from 'node:path';
import { samplesOf } from '../docs/samples.js';

const pageOf = (name) => readFileSync(`docs/guides/${name}.md`, 'utf8');
const blocksOf = (page) => [...page.matchAll(/^```\w+\n([^]*?)^```$/gm)].map(([, code]) => code);

/** The page's block that starts with this text. */
function blockOf(page, start) {
  const block = blocksOf(page).find((code) => code.startsWith(start));
  assert.ok(block, `No block starts with ${start}`);
  return block;
}

/** Writes each block whose first line is a comment with a file's name. */
function writeFiles(page, project) {
  for (const code of blocksOf(page)) {
    const [, file] = /^\/\/ (\S+\.[jt]s)\n/.exec(code) ?? [];
    if (file) writeFileSync(join(project, file), code);
  }
}

async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port;
}

/** An answer as the manual shows it, without what is new on each run, and an error cut down to its `message`. */
function comparable(status, body) {
  const value = JSON.parse(body.replace(/,\s*…/, '').replace(/[\da-f]{24}|\d{4}-[\d:.T-]+Z/g, ''));
  return [status, status >= '400' ? value.message : value];
}

/** Runs `npm start`, and compares the answers to the page's curl commands with those that it shows. */
async function tryRequests(page, project, shell, env) {
  const port = await freePort();
  const address = `127.0.0.1:${port}`;
  // In a group of its own, so that the processes that npm and Nest's CLI start end with it.
  const app = spawn('npm', ['start'], {
    cwd: project,
    env: { ...env, PORT: port },
    detached: true,
    stdio: ['ignore', 'ignore', 'inherit'],
  });
  try {
    await shell(
      `curl --fail --noproxy '*' --retry 120 --retry-delay 1 --retry-connrefused ${address}/docs`,
      project,
    );
    const requests = blocksOf(page).filter((code) => code.startsWith('curl '));
    const answers = samplesOf(page).filter(({ shown }) => /^\d{3} /.test(shown));
    assert.ok(requests.length > 0 && requests.length === answers.length);
    for (const [index, { shown }] of answers.entries()) {
      const command = requests[index].trim().replace('localhost:3000', address);
      const got = await shell(`${command} --noproxy '*' --write-out '%{http_code}'`, project);
      assert.deepEqual(
        comparable(got.slice(-3), got.slice(0, -3)),
        comparable(shown.slice(0, 3), shown.slice(3)),
      );
    }
  } finally {
    if (app.exitCode === null) process.kill(-app.pid);
  }
}

/** Follows the getting-started page word for word in an empty folder, and then the task that adds Jest. */
export async function followManual(folder, tarball, shell, env) {
  const page = pageOf('getting-started');
  const project = join(folder, 'accounts');
  const run = (block, cwd = project) => shell(`set -e\n${block}`, cwd);
  cpSync(tarball, join(folder, basename(tarball)));
  await run(blockOf(page, 'npx --yes @nestjs/cli'), folder);
  writeFiles(page, project);
  await tryRequests(page, project, shell, env);

  await run(blockOf(page, 'npm install --save-dev ts-morph'));
  const model = join(project, 'src/user.ts');
  writeFileSync(model, readFileSync(model, 'utf8').replace('@Optional() nickname', '@Field() nickname'));
  await assert.rejects(run('npx strict-mapper check'), { stdout: /src\/user\.ts:\d+.*nickname/ });
  await run('npx strict-mapper check --fix');
  assert.match(readFileSync(model, 'utf8'), /@Optional\(\).*nickname/);

  const tasks = pageOf('service-tasks');
  await run(blockOf(tasks, 'npm install --save-dev jest'));
  writeFiles(tasks, project);
  await run(blockOf(tasks, 'NODE_OPTIONS='));
}
