import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';

/** One import in the wrong place pulls a whole feature into every bundle, and nothing else would show it. */
const MOST_KB = 56;

const PAGE =
  '<!doctype html><meta charset="utf-8"><body><script src="/probe.js"></script><script type="module" src="/bundle.js"></script></body>';

/** Shows on the page whether `eval` is allowed, and what the bundle logs or throws. */
const PROBE = `
  const show = (text) => document.body.append('[' + text + ']');
  try { new Function(''); show('eval allowed'); } catch { show('eval refused'); }
  console.log = show;
  addEventListener('error', (event) => show(event.message));`;

/** Bundles the core, and runs it in headless Chromium with and without a policy that forbids `eval`. */
export async function checkInBrowser(folder, shell) {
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
    'npx esbuild bundle=model.ts core=core.js least=least.js usual=usual.js --bundle --minify --format=esm --platform=browser --outdir=out',
    folder,
  );
  const [core, least, usual] = ['core', 'least', 'usual'].map(
    (name) => gzipSync(readFileSync(join(folder, `out/${name}.js`))).length / 1000,
  );
  console.log(
    `Minified and gzipped, in kB: the core ${core.toFixed(1)}; one model and deserialize ${least.toFixed(1)}; with defaults, enums and rules ${usual.toFixed(1)}`,
  );
  assert.ok(least <= MOST_KB, `One model and deserialize take more than ${MOST_KB} kB.`);

  const scripts = { '/probe.js': PROBE, '/bundle.js': readFileSync(join(folder, 'out/bundle.js')) };
  const server = createServer(({ url }, response) => {
    if (url === '/strict') response.setHeader('Content-Security-Policy', "default-src 'self'");
    response
      .setHeader('Content-Type', url in scripts ? 'text/javascript' : 'text/html')
      .end(scripts[url] ?? PAGE);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const flags =
    '--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync';
  const chromium = `"${process.env.CHROMIUM ?? 'chromium'}" ${flags} ${process.getuid?.() === 0 ? '--no-sandbox' : ''} --user-data-dir=profile`;
  try {
    for (const [path, expected] of [
      ['strict', '[eval refused][ok]'],
      ['open', '[eval allowed][ok]'],
    ]) {
      const page = await shell(
        `${chromium} --dump-dom http://127.0.0.1:${server.address().port}/${path}`,
        folder,
      );
      assert.equal(page.match(/\[.*?\]/g)?.join(''), expected);
    }
  } finally {
    server.close();
  }
}
