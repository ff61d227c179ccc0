// What the parts of the benchmark share: running one measurement, and writing a table into docs/performance.md.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';

export const PAGE = new URL('../../docs/performance.md', import.meta.url);

export const run = (...args) => runWith(process.execPath, ...args);

export function runWith(node, ...args) {
  console.error(args.join(' '));
  const options = { cwd: import.meta.dirname, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] };
  return JSON.parse(execFileSync(node, args, options) || 'null');
}

export const table = (head, rows) =>
  [head, head.map(() => '---'), ...rows].map((row) => `| ${row.join(' | ')} |`).join('\n');

/** Prints the text and, with --write, puts it between the page's two marks of that name. */
export function publish(mark, text) {
  console.log(text);
  if (!process.argv.includes('--write')) return;
  const between = new RegExp(`(?<=<!-- ${mark} -->\n)[^]*(?=<!-- end of ${mark} -->)`);
  writeFileSync(PAGE, readFileSync(PAGE, 'utf8').replace(between, `\n${text}\n\n`));
}
