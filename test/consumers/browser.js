import assert from 'node:assert/strict';
import { once } from 'node:events';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer, request } from 'node:http';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { startApp } from '../../build/examples/users/app.js';

/** One import in the wrong place pulls a whole feature into every bundle, and nothing else would show it. */
const MOST_KB = 58;

const pageOf = (script) =>
  `<!doctype html><meta charset="utf-8"><body><script src="/probe.js"></script><script type="module" src="/${script}.js"></script></body>`;

/** Shows on the page whether `eval` is allowed, and what the bundle logs or throws. */
const PROBE = `
  const show = (text) => document.body.append('[' + text + ']');
  try { new Function(''); show('eval allowed'); } catch { show('eval refused'); }
  console.log = show;
  addEventListener('error', (event) => show(event.message));`;

/** Bundles the core and a client of the users example, and runs them in headless Chromium with and without a policy that forbids `eval`. */
export async function checkInBrowser(folder, shell, db) {
  cpSync('build/examples/users/user.js', join(folder, 'user.js'));
  writeFileSync(join(folder, 'core.js'), "export * from 'strict-mapper';");
  writeFileSync(
    join(folder, 'least.js'),
    "import { decorate, deserialize, Field } from 'strict-mapper'; console.log(deserialize(decorate(class {}, { a: [Field(String)] }), { a: '' }));",
  );
  writeFileSync(
    join(folder, 'usual.js'),
    "export { deserialize, Email, Enum, Field, MaxLength, Min, Optional } from 'strict-mapper';",
  );
  await shell(
    'npx esbuild bundle=model.ts client=users-client.js core=core.js least=least.js usual=usual.js --bundle --minify --format=esm --platform=browser --outdir=out',
    folder,
  );
  const [core, least, usual] = ['core', 'least', 'usual'].map(
    (name) => gzipSync(readFileSync(join(folder, `out/${name}.js`))).length / 1000,
  );
  console.log(
    `Minified and gzipped, in kB: the core ${core.toFixed(1)}; one model and deserialize ${least.toFixed(1)}; with defaults, enums and rules ${usual.toFixed(1)}`,
  );
  assert.ok(least <= MOST_KB, `One model and deserialize take more than ${MOST_KB} kB.`);

  process.env.ADMIN_TOKEN = 'browser';
  const app = await startApp(db, 0);
  const api = await app.getUrl();
  const scripts = { '/probe.js': PROBE };
  for (const name of ['bundle', 'client'])
    scripts[`/${name}.js`] = readFileSync(join(folder, `out/${name}.js`));
  const server = createServer((incoming, response) => {
    const { url, method, headers } = incoming;
    // The page's origin passes the API's requests on, so that the example needs no CORS.
    if (url.startsWith('/users')) {
      const relay = (answer) => answer.pipe(response.writeHead(answer.statusCode, answer.headers));
      incoming.pipe(request(api + url, { method, headers }, relay));
      return;
    }
    const [, script, policy] = url.split('/');
    if (policy === 'strict') response.setHeader('Content-Security-Policy', "default-src 'self'");
    response
      .setHeader('Content-Type', url in scripts ? 'text/javascript' : 'text/html')
      .end(scripts[url] ?? pageOf(script));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const flags =
    '--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync --virtual-time-budget=30000';
  const chromium = `"${process.env.CHROMIUM ?? 'chromium'}" ${flags} ${process.getuid?.() === 0 ? '--no-sandbox' : ''} --user-data-dir=profile`;
  try {
    for (const [path, expected] of [
      ['bundle/strict', '[eval refused][ok]'],
      ['bundle/open', '[eval allowed][ok]'],
      ['client/strict', '[eval refused][ok]'],
      ['client/open', '[eval allowed][ok]'],
    ]) {
      const page = await shell(
        `${chromium} --dump-dom http://127.0.0.1:${server.address().port}/${path}`,
        folder,
      );
      assert.equal(page.match(/\[.*?\]/g)?.join(''), expected);
    }
  } finally {
    server.close();
    await app.close();
  }
}
