import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { request } from 'node:http';
import { connect } from 'node:net';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import ts from 'typescript';
import { PLATFORMS } from '../../../support/apps.js';

const here = (path: string) => fileURLToPath(new URL(path, import.meta.url));
let build: string;

// A process of its own needs JavaScript, and esbuild does not record the types of parameters.
beforeAll(() => {
  mkdirSync(here('../../../../build'), { recursive: true });
  build = mkdtempSync(here('../../../../build/app-'));
  const { outputText } = ts.transpileModule(readFileSync(here('heavy-app.ts'), 'utf8'), {
    compilerOptions: {
      ...{ experimentalDecorators: true, emitDecoratorMetadata: true },
      ...{ target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.ESNext },
    },
  });
  buildSync({
    stdin: { contents: outputText, resolveDir: build },
    alias: {
      'strict-mapper': here('../../../../src/core/index.ts'),
      'strict-mapper/nest': here('../../../../src/nest/index.ts'),
    },
    outfile: join(build, 'app.js'),
    ...{ bundle: true, packages: 'external', platform: 'node', format: 'esm', target: 'es2022' },
  });
});
afterAll(() => rmSync(build, { recursive: true }));

const MB = 1_000_000;
const AT_ONCE = 5;
const MULTIPART = 'multipart/form-data; boundary=b';
const part = (name: string, content = '', more = '') =>
  `--b\r\nContent-Disposition: form-data; name="${name}"${more}\r\n\r\n${content}\r\n`;

/** As many of these pieces as fit in the size. */
function filled(size: number, piece: (index: number) => string): string {
  let text = '';
  for (let index = 0; text.length + piece(index).length < size; index++) text += piece(index);
  return text;
}
const parts = (size: number, piece: (index: number) => string) => [MULTIPART, `${filled(size, piece)}--b--`];
const pairs = (piece: (index: number) => string) => ['application/x-www-form-urlencoded', filled(MB, piece)];
const DEEP = '.a'.repeat(495);
const SPARSE = `[${filled(MB, () => '{"999":1},')}{}]`;

/** A path, a type and a body, and the status on Fastify and then on Express, whose parser takes only 100 kB of pairs. */
const REQUESTS: Record<string, () => [string, string[], number, number?]> = {
  'deep unknown keys': () => ['form', pairs((n) => `k${n}${DEEP}=&`), 400, 413],
  'deep unknown names of parts': () => ['form', parts(MB, (n) => part(`k${n}${DEEP}`)), 400],
  'deep keys that are dropped': () => ['lenient', parts(MB, (n) => part(`k${n}${DEEP}`)), 201],
  'deep keys below a string': () => ['form', parts(MB, (n) => part(`text.k${n}${DEEP}`)), 400],
  'deep keys below t.json': () => ['form', parts(MB, (n) => part(`extra.k${n}${DEEP}`)), 201],
  'deep keys that are searched for secrets': () => [
    'lenient',
    parts(MB, (n) => (n === 0 ? part('text', 'bad') : part(`k${n}${DEEP}`))),
    400,
  ],
  'many short keys': () => ['lenient', pairs((n) => `k${n.toString(36)}.a.a.a.a=&`), 201, 413],
  'many bad escapes': () => ['lenient', pairs((n) => `k${n.toString(36)}.a=%FF&`), 201, 413],
  'integers as steps': () => ['form', parts(MB, (n) => part(`extra.k${n}${'.999'.repeat(240)}`)), 201],
  'integers as keys in a JSON part': () => ['form', [MULTIPART, `${part('scores', SPARSE)}--b--`], 201],
  'integers as keys of records': () => ['json', ['application/json', `{"scores":${SPARSE}}`], 201],
  'integers as keys in t.json': () => ['json', ['application/json', `{"extra":${SPARSE}}`], 201],
  'integers as keys in a parsed body': () => ['body', ['application/json', `{"extra":${SPARSE}}`], 201],
  'a list of bad items': () => ['form', [MULTIPART, `${part('ids', 'x,'.repeat(MB / 2))}--b--`], 400],
  'spaces in the headers of parts': () => [
    'form',
    parts(MB, () => part('tags', '', `; a=${' '.repeat(16_000)}b`)),
    201,
  ],
};

/** Each is repeated without end, so it has to be answered before it is over. */
const ENDLESS: Record<string, [start: string, piece: string]> = {
  'empty parts with names of 60 kB': ['', part('n'.repeat(60_000))],
  'empty parts with names of 16 kB': ['', part('n'.repeat(16_000))],
  'parts of text': ['', part('tags', 'a'.repeat(MB))],
  'a preamble': ['', 'a'.repeat(MB)],
  padding: ['--b', ' '.repeat(MB)],
  'an epilogue': ['--b--\r\n', 'a'.repeat(MB)],
};

describe.each(PLATFORMS)('in a heap of 256 MB, %s answers five requests at once', (platform) => {
  let server: ReturnType<typeof spawn>;
  let url: string;
  beforeAll(async () => {
    server = spawn(process.execPath, ['--max-old-space-size=256', join(build, 'app.js'), platform], {
      stdio: ['pipe', 'pipe', 'inherit'],
    });
    url = String((await once(server.stdout!, 'data'))[0]).trim();
  });
  afterAll(() => void server.kill());
  const atOnce = async (send: () => Promise<unknown>) => [
    ...new Set(await Promise.all(Array.from({ length: AT_ONCE }, send))),
  ];

  it.each(Object.entries(REQUESTS))('with %s', async (_, make) => {
    const [path, [type, body], onFastify, onExpress = onFastify] = make();
    const send = async () => {
      const response = await fetch(`${url}/${path}`, {
        method: 'POST',
        body,
        headers: { 'content-type': type! },
      });
      await response.arrayBuffer();
      return response.status;
    };
    expect(await atOnce(send)).toEqual([platform === 'fastify' ? onFastify : onExpress]);
  });

  it.each(Object.entries(ENDLESS))('with %s, after at most 3 MB', async (_, [start, piece]) => {
    const send = async () => {
      const sending = request(`${url}/form`, {
        method: 'POST',
        headers: { 'content-type': MULTIPART },
        agent: false,
      });
      sending.setHeader('connection', 'keep-alive').write(start + filled(3 * MB, () => piece));
      const [response] = await once(sending, 'response');
      sending.destroy();
      return response.statusCode;
    };
    expect(await atOnce(send)).toEqual([413]);
  });

  it('with a file that comes a byte at a time', async () => {
    const chunk = (text: string) => `${text.length.toString(16)}\r\n${text}\r\n`;
    const head = `POST /form HTTP/1.1\r\nHost: a\r\nContent-Type: ${MULTIPART}\r\nTransfer-Encoding: chunked\r\n\r\n`;
    const start = part('files', '', '; filename="a"').slice(0, -2);
    const text = head + chunk(start) + chunk('a').repeat(MB / 2) + chunk('\r\n--b--') + chunk('');
    const send = async () => {
      const socket = connect(Number(new URL(url).port), '127.0.0.1');
      socket.write(text);
      const [answer] = await once(socket, 'data');
      socket.destroy();
      return String(answer).split(' ')[1];
    };
    expect(await atOnce(send)).toEqual(['201']);
  });

  it('with the longest query and header that Node takes', async () => {
    const query = filled(15_000, (n) => `extra.k${n}${'.999'.repeat(240)}=&`);
    const headers = { tags: `a,${'"\\'.repeat(7000)}` };
    expect(await atOnce(async () => (await fetch(`${url}/?${query}`)).status)).toEqual([200]);
    expect(await atOnce(async () => (await fetch(url, { headers })).status)).toEqual([200]);
  });
});
