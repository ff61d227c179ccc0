import { messageOf } from '../core/internal.js';
import { readArguments, USAGE } from './arguments.js';
import { CommandError } from './command-error.js';
import { requireVersions } from './project/versions.js';
import type { Terminal } from './terminal.js';
import { withoutUriSecrets } from './uri-secrets.js';

/** ts-morph is an optional peer, so nothing that imports it is loaded before this has passed. */
async function requireCompiler(): Promise<void> {
  try {
    await import('ts-morph');
  } catch (error) {
    if (!/Cannot find (?:package|module) 'ts-morph'/.test(messageOf(error))) throw error;
    throw new CommandError(
      'This command needs ts-morph. Install it with:\n\n  npm install --save-dev ts-morph',
    );
  }
}

/** Runs one command, and gives the exit status. */
export async function main(args: string[], terminal: Terminal): Promise<number> {
  try {
    const request = readArguments(args);
    if (request === 'help') {
      terminal.out(USAGE);
      return 0;
    }
    if (request.command === 'audit')
      return await (await import('./audit/run-audit.js')).runAudit(request, terminal);
    if (request.command === 'migrate') requireVersions(['node'], { path: terminal.folder });
    await requireCompiler();
    return request.command === 'check'
      ? (await import('./check/run-check.js')).runCheck(request, terminal)
      : (await import('./migrate/run-migrate.js')).runMigrate(request, terminal);
  } catch (error) {
    if (!(error instanceof CommandError)) throw error;
    terminal.err(withoutUriSecrets(error.message, args));
    return 2;
  }
}
