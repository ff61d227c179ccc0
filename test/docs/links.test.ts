import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

const filesIn = (folder: string, pattern: RegExp) =>
  readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((name) => pattern.test(name))
    .map((name) => join(folder, name));

const PAGES = ['README.md', ...filesIn('docs', /(?<!\.api)\.md$/)];

/** A page without its code blocks and comments, where `#` starts no heading and brackets make no link. */
const proseOf = (page: string) => readFileSync(page, 'utf8').replace(/^```[^]*?^```$|<!--[^]*?-->/gm, '');

/** The anchors of a page's headings, as GitHub makes them: a repeated one gets a number. */
function anchorsOf(page: string): string[] {
  const slugs = [...proseOf(page).matchAll(/^#+ (.+)$/gm)].map(([, heading]) =>
    heading!
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );
  return slugs.map((slug, index) => {
    const earlier = slugs.slice(0, index).filter((each) => each === slug).length;
    return earlier === 0 ? slug : `${slug}-${earlier}`;
  });
}

/** The targets of a page's links and images, in Markdown or HTML, that have no scheme. */
function linksOf(page: string): string[] {
  const prose = proseOf(page).replace(/`[^`\n]*`/g, '');
  return [...prose.matchAll(/(?<=\]\()[^)\s]+|(?<=\b(?:href|src|srcset)=")[^"]+/g)]
    .map(([target]) => target)
    .filter((target) => !/^[a-z]+:/.test(target));
}

function resolves(from: string, target: string): boolean {
  const [path, anchor] = target.split('#');
  const file = path ? join(dirname(from), path) : from;
  return existsSync(file) && (anchor === undefined || anchorsOf(file).includes(anchor));
}

describe('the links of the manual', () => {
  it('are found, and told from broken ones', () => {
    const page = 'docs/guides/getting-started.md';
    expect(linksOf(page)).toEqual(expect.arrayContaining(['swagger-ui.png', 'concepts.md']));
    const targets = ['#run-it', '../reference/nestjs.md#returns', '#absent', 'absent.md'];
    expect(targets.map((target) => resolves(page, target))).toEqual([true, true, false, false]);
  });

  it.each(PAGES)('lead from %s to files and headings that exist', (page) => {
    expect(linksOf(page).filter((target) => !resolves(page, target))).toEqual([]);
  });

  it('resolve where a message or a comment in the source names a page', () => {
    const named = filesIn('src', /\.c?ts$/).flatMap(
      (file) => readFileSync(file, 'utf8').match(/[\w/-]+\.md\b(?:#[\w-]+)?/g) ?? [],
    );
    expect(named).toContain('docs/architecture.md');
    expect(named.filter((target) => !resolves('README.md', target))).toEqual([]);
  });
});
