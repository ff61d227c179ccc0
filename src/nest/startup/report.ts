import { Logger } from '@nestjs/common';
import { cached, DefinitionError } from '../../core/internal.js';

const MOST_NAMES = 5;
const HEAD =
  'Data may come in unchecked, or leak. With sealed: true, each of these is safe or stops the app.';
const SEALED_HEAD = 'Some requests may fail.';

type Lines = Map<string, Set<string>>;

/** Gathers what is wrong with an app. Places that share a fault share a line. */
export class Report {
  private readonly faults: Lines = new Map();
  private readonly warnings: Lines = new Map();
  private readonly abridged: Set<string> = new Set();

  constructor(private readonly isSealed: boolean) {}

  /** @param place - As in `UsersController.create`. */
  fault(place: string, text: string): void {
    cached(this.faults, text, () => new Set()).add(place);
  }

  /** Something that may go unchecked or leak: a warning, and a fault when sealed. */
  risk(place: string, text: string): void {
    cached(this.isSealed ? this.faults : this.warnings, text, () => new Set()).add(place);
  }

  /** A risk that is only ever a warning, as it may never come about. */
  doubt(place: string, text: string): void {
    cached(this.warnings, text, () => new Set()).add(place);
  }

  /** A risk that may touch every route and has one fix for all, so that a few of their names are enough. */
  commonRisk(place: string, text: string): void {
    this.risk(place, text);
    this.abridged.add(text);
  }

  /** Runs a step, and notes the faults that it throws. */
  attempt<T>(place: string, step: () => T): T | undefined {
    try {
      return step();
    } catch (error) {
      if (!(error instanceof DefinitionError)) throw error;
      for (const fault of error.faults) this.fault(place, fault);
      return undefined;
    }
  }

  /** Throws one error with every fault, or else logs one warning. */
  deliver(): void {
    if (this.faults.size > 0) throw new DefinitionError(this.linesOf(this.faults));
    const lines = this.linesOf(this.warnings).map((line) => `\n- ${line}`);
    if (lines.length > 0) Logger.warn(`${this.isSealed ? SEALED_HEAD : HEAD}${lines.join('')}`, 'StrictJson');
  }

  private linesOf(lines: Lines): string[] {
    return [...lines].map(([text, places]) => {
      const names = [...places].slice(0, this.abridged.has(text) ? MOST_NAMES : undefined);
      const more = names.length < places.size ? ` and ${String(places.size - names.length)} more` : '';
      return `${names.join(', ')}${more}: ${text}`;
    });
  }
}
