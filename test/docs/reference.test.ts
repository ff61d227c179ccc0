import { readdirSync, readFileSync } from 'node:fs';
import * as core from 'strict-mapper';
import * as nest from 'strict-mapper/nest';

/** Each heading of the reference, with the code of the samples between it and the next heading. */
const sections = readdirSync('docs/reference')
  .flatMap((page) => readFileSync(`docs/reference/${page}`, 'utf8').split(/^(?=#+ )/m))
  .map((section) => ({
    heading: section.slice(0, section.indexOf('\n')),
    code: section.match(/^```ts\n[^]*?^```$/gm)?.join('\n') ?? '',
  }));

/** Of the functions whose names start with a capital, those that are not classes are decorators. */
function decoratorsOf(entryPoint: object): string[] {
  return Object.entries(entryPoint)
    .filter(([name, value]) => /^[A-Z]/.test(name) && typeof value === 'function')
    .filter(([, value]) => !/^class\b/.test(String(value)))
    .map(([name]) => `@${name}`);
}

// The bridge's decorators are named here, since importing its entry point patches class-transformer.
const decorators = [...decoratorsOf(core), ...decoratorsOf(nest), '@validatedBy', '@borrow'];
const types = Object.keys(core.t).map((name) => `t.${name}`);

function isTaught(name: string): boolean {
  const use = new RegExp(`${name.replace('.', '\\.')}\\b`);
  return sections.some(({ heading, code }) => use.test(heading) && use.test(code));
}

describe('the reference', () => {
  it('is held to the decorators of each entry point, and not to its classes', () => {
    expect(decorators).toEqual(expect.arrayContaining(['@Field', '@Index', '@JsonBody', '@Returns']));
    expect(decorators).not.toContain('@MappingError');
  });

  it('names every decorator in a heading, above a sample that uses it', () => {
    expect(decorators.filter((name) => !isTaught(name))).toEqual([]);
  });

  it('names every member of t in a heading, above a sample that uses it', () => {
    expect(types.filter((name) => !isTaught(name))).toEqual([]);
  });
});
