import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const root = process.env.CORPUS_DIR;

/** `describe`, or a visible skip where the public test files are not at hand. */
export function describeCorpus(name: string, body: () => void) {
  if (root) {
    describe(name, body);
    return;
  }
  process.stderr.write(`Skipped, as CORPUS_DIR is not set: ${name}\n`);
  it.skip(`${name} (needs CORPUS_DIR)`, body);
}

export function corpusFiles(folder: string) {
  return readdirSync(join(root!, folder))
    .filter((name) => name.endsWith('.json'))
    .map((name) => ({ name, bytes: readFileSync(join(root!, folder, name)) }));
}
