import { execFileSync } from 'node:child_process';
import { unifiedDiff } from '../../src/cli/edit/unified-diff.js';
import { project } from '../support/cli-project.js';

const source = (from: string, name: string) =>
  `import { ${name} } from '${from}';\nexport class A {\n  @${name}() café: string;\n}\n`;
const [OLD, NEW] = [source('class-validator', 'IsString'), source('strict-mapper', 'Field')];

const FILES: Record<string, (text: string) => string> = {
  'lf.ts': (text) => text,
  'crlf.ts': (text) => text.replaceAll('\n', '\r\n'),
  'no-final-newline.ts': (text) => text.trimEnd(),
  'bom.ts': (text) => `\uFEFF${text}`,
  'née.ts': (text) => `\uFEFF${text.replaceAll('\n', '\r\n').trimEnd()}`,
};
const saved = (text: string) =>
  Object.fromEntries(Object.entries(FILES).map(([name, save]) => [name, save(text)]));

describe.each([
  ['git', ['apply']],
  ['patch', ['-p1', '--binary', '--fuzz=0']],
])('%s applies the diff', (program, args) => {
  const apply = (cwd: string, input: string) => execFileSync(program, args, { cwd, input, stdio: 'pipe' });

  it('that migrate prints, whatever the line ends and the byte order mark', async () => {
    const app = project(saved(OLD));
    apply(app.folder, (await app.run(['migrate'])).out);
    expect(app.snapshot()).toEqual(saved(NEW));
  });

  it('of a file with too many changes to search, as one hunk', () => {
    const lines = (word: string) =>
      Array.from({ length: 50_000 }, (_, index) => `${index % 10 === 0 ? word : 'same'} ${index}`).join('\n');
    const app = project({ 'large.ts': lines('old') });
    const diff = unifiedDiff('large.ts', lines('old'), lines('new'));
    expect(diff.match(/^@@.*/gm)).toEqual(['@@ -1,50000 +1,50000 @@']);
    apply(app.folder, diff);
    expect(app.read('large.ts')).toBe(lines('new'));
  });
});
