import { DefinitionError, escapeControls, kindOf } from '../../core/internal.js';
import { NOT_UPGRADABLE } from '../../mongo/audit/tally.js';
import type { AuditRequest } from '../arguments.js';
import { CommandError } from '../command-error.js';
import { INTERRUPTED, type Terminal } from '../terminal.js';
import { auditCollection } from './audit-collection.js';
import { auditFile } from './audit-file.js';
import { loadExport, loadOptions } from './load.js';
import { asJson, asText, summaryOf, type Report } from './report.js';
import type { Run } from './run.js';

const STATUS_MILLISECONDS = 200;
const FRAMES = 3;

/** Why a run failed. What the model's own code throws may quote a hidden value, so only its kind and place are told. */
function reasonOf(error: unknown): string {
  if (error instanceof CommandError || error instanceof DefinitionError) return error.message;
  if (!(error instanceof Error)) return `Reading a document threw (${kindOf(error)}).`;
  if (error.name.startsWith('Mongo')) return `MongoDB failed: ${escapeControls(error.message)}`;
  const { stack = '', message } = error;
  const frames = stack.includes(message) ? stack.slice(stack.indexOf(message) + message.length) : '';
  return [
    `Reading a document threw (${kindOf(error)}). Its message is left out, as it may quote a hidden value.`,
    ...(frames.match(/^ {4}at .*/gm) ?? []).slice(0, FRAMES),
  ].join('\n');
}

/** Prints the report, even of a run that stops half-way. Gives the exit status: 1 if anything is unreadable or an upgrade has left it outdated, else 0. */
export async function runAudit(request: AuditRequest, terminal: Terminal): Promise<number> {
  const { source, json } = request;
  const { value: type, path: modelFile } = await loadExport(request.model, terminal.folder);
  const options = await loadOptions(request.options, terminal.folder);
  const signal = terminal.interruption?.();
  let soFar: (() => Report) | undefined;
  let shownAt = -Infinity;
  const advance: Run['advance'] = (report) => {
    soFar = report;
    if (!terminal.status || terminal.now() - shownAt < STATUS_MILLISECONDS) return;
    shownAt = terminal.now();
    terminal.status(summaryOf(report()));
  };
  const print = (report: Report, isComplete: boolean): void => {
    terminal.status?.('');
    terminal.out(json ? asJson(report, isComplete) : asText(report, isComplete, 'file' in source));
  };
  try {
    const run = { type, modelFile, options, signal, advance };
    const report = await ('file' in source ? auditFile(source, run, terminal) : auditCollection(source, run));
    print(report, true);
    // The counts alone do not tell, as the app may have rewritten or deleted an outdated document meanwhile.
    const hasLeft =
      report.upgraded !== undefined && report.groups.some(({ cause }) => cause === NOT_UPGRADABLE);
    return report.unreadable > 0 || hasLeft ? 1 : 0;
  } catch (error) {
    if (signal?.aborted && error === signal.reason) {
      print(soFar?.() ?? { checked: 0, outdated: 0, unreadable: 0, groups: [] }, false);
      return INTERRUPTED;
    }
    if (soFar) print(soFar(), false);
    throw new CommandError(reasonOf(error));
  }
}
