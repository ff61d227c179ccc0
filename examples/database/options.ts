import { doc, isDoc, type Doc, type Value } from './bson.js';
import { fail, refuse } from './errors.js';
import { countOf, isNumeric, isTruthy } from './numbers.js';

/** The fields of a command, a statement or an index. Any field that is not listed as known is refused. */
export class Options {
  constructor(
    readonly fields: Doc,
    private readonly owner: string,
    known: readonly string[],
  ) {
    for (const name of fields.keys()) if (!known.includes(name)) refuse(`the option ${name} of ${owner}`);
  }

  document(name: string): Doc {
    const value = this.fields.get(name) ?? doc();
    return isDoc(value) ? value : this.wrong(name, 'a document');
  }

  documents(name: string): Doc[] {
    const value = this.list(name);
    return value.every(isDoc) ? value : this.wrong(name, 'a list of documents');
  }

  list(name: string): Value[] {
    const value = this.fields.get(name);
    return Array.isArray(value) ? value : this.wrong(name, 'a list');
  }

  text(name: string): string {
    const value = this.fields.get(name);
    return typeof value === 'string' ? value : this.wrong(name, 'a string');
  }

  flag(name: string, absent = false): boolean {
    const value = this.fields.get(name) ?? absent;
    return typeof value === 'boolean' || isNumeric(value) ? isTruthy(value) : this.wrong(name, 'a boolean');
  }

  count(name: string, absent = 0): number {
    return countOf(this.fields.get(name) ?? absent, name);
  }

  private wrong(name: string, expected: string): never {
    fail(14, `The field ${name} of ${this.owner} must be ${expected}.`);
  }
}
