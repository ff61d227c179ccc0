import {
  DefinitionError,
  kindOf,
  locatorFor,
  readDocument,
  refusal,
  resultOf,
  tooLarge,
  tryDeserializeMaybeAsync,
  tryParseSource,
  type Call,
  type Finding,
  type Issue,
  type Position,
  type Result,
  type Source,
} from '../../core/internal.js';
import { causeOf, Inspector } from '../../mongo/audit/inspect.js';
import { causeAt, type Cause } from '../../mongo/audit/tally.js';
import type { Driver } from './driver.js';
import type { Piece } from './split-documents.js';
import { storedValue } from './stored-value.js';

/** A cause, with the place of its issue in the file. One that has none is about the whole document. */
export type PlacedCause = Cause & { readonly at?: Position };

/** Says why a piece of a file is unreadable or outdated. No message holds a value. */
export class PieceReader {
  private readonly call: Call;
  private readonly inspector: Inspector;

  /** @param driver - Given if the file is Extended JSON, and `call` is a Mongo mapper's. */
  constructor(
    call: Call,
    private readonly type: unknown,
    private readonly driver?: Driver,
  ) {
    this.call = call.with({ quoteValues: false });
    this.inspector = new Inspector(call, type);
  }

  async causesOf(piece: Piece): Promise<readonly PlacedCause[]> {
    const { call, type, driver } = this;
    if ('fault' in piece) return this.refused([piece.fault], undefined, piece.at);
    const { source, at } = piece;
    if (source === undefined) return this.refused([tooLarge(call.settings)], undefined, at);
    try {
      return driver
        ? await this.stored(source, at, driver)
        : this.placed(await tryParseSource(call, type, source), at);
    } catch (error) {
      if (error instanceof DefinitionError) throw error;
      // The error's own message may quote a hidden value.
      return [causeAt('unreadable', [], 'thrown', `made the model's code throw (${kindOf(error)})`)];
    }
  }

  private async stored(source: Source, at: Position, driver: Driver): Promise<readonly PlacedCause[]> {
    const { call, type } = this;
    const read = readDocument(source, call.settings);
    if ('fault' in read) return this.refused([read.fault], source, at);
    const faults = [...read.duplicates];
    const document = storedValue(read.value, driver, faults);
    if (faults.length > 0) return this.refused(faults, source, at);
    const { causes } = await this.inspector.inspect(document);
    if (causes[0]?.kind !== 'unreadable') return causes;
    const locate = locatorFor(source, call.settings);
    return this.placed(await tryDeserializeMaybeAsync(call, type, document, { locate }), at);
  }

  private refused(faults: readonly Finding[], source: Source | undefined, at: Position): PlacedCause[] {
    const { settings } = this.call;
    return this.placed(resultOf(refusal(faults, settings, locatorFor(source, settings))), at);
  }

  /** @param start - Where the text starts in which the issues have their lines and columns. */
  private placed(result: Result<unknown>, start: Position): PlacedCause[] {
    return (result.ok ? [] : result.issues).map((issue) => {
      const { line = 1, column = 1 } = issue;
      const at = { line: start.line + line - 1, column: line === 1 ? start.column + column - 1 : column };
      return { ...causeOf(this.inspector.node, this.upToSecret(issue)), at };
    });
  }

  /** The JSON reader also finds faults inside a field that the model passes over, where a key may be a part of a secret. */
  private upToSecret(issue: Issue): Issue {
    if (issue.code !== 'duplicate_key' && issue.code !== 'limit') return issue;
    const { secrets } = this.call.entry(this.type);
    const index = issue.path.findIndex((step) => secrets?.isKey(step));
    return index < 0 ? issue : { ...issue, path: issue.path.slice(0, index + 1) };
  }
}
