import { escapeControls, shorten, type JsonValue, type Position } from '../../core/internal.js';
import type { Cause } from '../../mongo/audit/tally.js';
import { counted } from '../terminal.js';

/** Where a cause was met: a place in a file, or a document's `_id` as Extended JSON. */
export type Example = Position | { readonly id: JsonValue };

/** The documents that have one cause at one path. */
export interface Group extends Cause {
  readonly count: number;
  readonly examples: readonly Example[];
}

export interface Counts {
  readonly checked: number;
  readonly outdated: number;
  readonly unreadable: number;
  /** Absent unless this is an upgrade. */
  readonly upgraded?: number | undefined;
}

/** What an audit has found so far. */
export interface Report extends Counts {
  readonly groups: readonly Group[];
}

const ROWS = 20;
const EXAMPLES = 3;
/** A longer cause pushes its own examples to the right, and not those of every row. */
const WIDEST_CAUSE = 64;
const LONGEST_ID = 60;

/** The counts as a sentence with no verb. */
export function summaryOf({ checked, outdated, unreadable, upgraded }: Counts): string {
  const done = upgraded === undefined ? '' : `, ${String(upgraded)} upgraded`;
  return `${counted(checked, 'document')}: ${String(unreadable)} unreadable, ${String(outdated)} outdated${done}`;
}

function shown(example: Example): string {
  if (!('id' in example)) return `${String(example.line)}:${String(example.column)}`;
  const text = JSON.stringify(example.id);
  return shorten(/^\{"\$(?:oid|uuid|numberLong)":"([^"]*)"\}$/.exec(text)?.[1] ?? text, LONGEST_ID);
}

function table(groups: readonly Group[], examplesTitle: string): string[] {
  const rows = [
    ['Count', 'Kind', 'Cause', examplesTitle] as const,
    ...groups.map(({ count, kind, path, message, examples }) => {
      const cause = escapeControls(`${path === '' ? 'the document' : path} ${message}`);
      const places = escapeControls(examples.slice(0, EXAMPLES).map(shown).join(', '));
      return [String(count), kind, cause, places] as const;
    }),
  ];
  const width = (column: 0 | 1 | 2): number =>
    Math.max(...rows.map((row) => row[column].length).filter((length) => length <= WIDEST_CAUSE));
  return rows.map(([count, kind, cause, places]) =>
    [count.padStart(width(0)), kind.padEnd(width(1)), cause.padEnd(width(2)), places].join('  ').trimEnd(),
  );
}

/** The report for people: a table of the main causes, and the counts. */
export function asText(report: Report, isComplete: boolean, isOfFile: boolean): string {
  const { groups } = report;
  const summary = `${isComplete ? 'Checked' : 'Stopped after'} ${summaryOf(report)}.`;
  if (groups.length === 0) return summary;
  const more = groups.length - ROWS;
  return [
    ...table(groups.slice(0, ROWS), isOfFile ? 'Examples (line:column)' : 'Examples (_id)'),
    ...(more > 0 ? [`And ${counted(more, 'more cause')}, which --json lists.`] : []),
    '',
    summary,
  ].join('\n');
}

/** The report for programs. It has the same keys, in the same order, whatever was audited. */
export function asJson(report: Report, complete: boolean): string {
  const { checked, outdated, unreadable, upgraded = 0 } = report;
  const groups = report.groups.map(({ kind, path, cause, message, count, examples }) => {
    return { kind, path, cause, message, count, examples };
  });
  return escapeControls(JSON.stringify({ complete, checked, outdated, unreadable, upgraded, groups }));
}
