// Runs the installed `strict-mapper` command, first without ts-morph and then with it, and loads what it wrote.
import assert from 'node:assert/strict';
import { appendFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const USE = `
import { stringify, tryDeserialize } from 'strict-mapper';
import { Payee, Pet } from './out/old-dto.js';
const sent = { kind: 'person', account: 'NO9386011117947', pin: '1234' };
const refused = [tryDeserialize(Pet, { kind: 'fish' }).ok, tryDeserialize(Payee, { ...sent, account: 'none' }).ok];
console.log(stringify(tryDeserialize(Payee, sent).value), ...refused);
`;

const SLIP = `
import * as mapper from 'strict-mapper';
export class Pet {
  @mapper.Field() kind!: 'cat' | 'dog';
}
`;

const MODEL = `
const { decorate, Field, t } = require('strict-mapper');
exports.Stock = class Stock {};
decorate(exports.Stock, { count: [Field(t.int)] });
`;

export async function checkCommandLine(folder, shell) {
  const run = (args) => shell(`npx --no -- strict-mapper ${args}`, folder);
  assert.match(await run('--help'), /^Usage:/);
  await assert.rejects(run('check'), { code: 2, stderr: /npm install --save-dev ts-morph/ });

  writeFileSync(join(folder, 'stock.cjs'), MODEL);
  writeFileSync(join(folder, 'stock.jsonl'), '{"count":1}\n{"count":"2"}\n');
  await assert.rejects(run('audit stock.cjs#Stock stock.jsonl'), {
    code: 1,
    stdout: /count must be an integer, got a string +2:10\n\nChecked 2 documents: 1 unreadable/,
  });

  await shell('npm install --no-audit --no-fund --save-dev ts-morph', folder);
  assert.match(await run('migrate --write'), /Converted 1 of 1 class, in 1 file\.\n$/);
  assert.match(await run('check'), /no findings\.\n$/);
  appendFileSync(join(folder, 'old-dto.ts'), SLIP);
  await assert.rejects(run('check'), { code: 1, stdout: /^old-dto\.ts:\d+:\d+ Pet\.kind .*\[enum\]$/m });
  assert.match(await run('check --fix'), /no findings\.\n$/);

  writeFileSync(join(folder, 'use.js'), USE);
  assert.equal(
    await shell('npx tsc && node use.js', folder),
    '{"kind":"person","account":"NO9386011117947"} false false\n',
  );
}
