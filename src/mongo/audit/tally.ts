import { cached, escapeControls, shorten } from '../../core/internal.js';
import type { Audit, AuditGroup } from './report.js';

/** One reason why a document is outdated or unreadable. */
export type Cause = Pick<AuditGroup, 'kind' | 'path' | 'cause' | 'message'>;

/** The cause of an outdated document that an upgrade leaves as it is. */
export const NOT_UPGRADABLE = 'not_upgradable';

const EXAMPLES = 5;
/** Undeclared keys and the messages of checks come from the data, and so could make groups without number. */
const MOST_GROUPS = 1000;
const LONGEST_PATH = 200;

/** @param labels - Stored keys, with `[]` for an index and `*` for a dictionary's key. */
export function causeAt(
  kind: Cause['kind'],
  labels: readonly string[],
  cause: string,
  message: string,
): Cause {
  const path = labels.reduce(
    (text, label) => (label === '[]' || text === '' ? text + label : `${text}.${label}`),
    '',
  );
  return { kind, path: shorten(escapeControls(path), LONGEST_PATH), cause, message };
}

interface Group extends Cause {
  count: number;
  readonly ids: unknown[];
}

const keyOf = ({ kind, path, cause, message }: Cause): string => `${kind}\n${path}\n${cause}\n${message}`;

/** Counts documents by their causes, in bounded memory. */
export class Tally {
  private readonly counts: Record<'checked' | Cause['kind'], number> = {
    checked: 0,
    outdated: 0,
    unreadable: 0,
  };
  private readonly groups: Map<string, Group> = new Map();

  /**
   * Counts one document, whose causes are all of one kind. It has none if it is in today's form.
   *
   * @param id - What to find it by, if that may be shown.
   */
  add(causes: readonly Cause[], id: unknown): void {
    this.counts.checked++;
    if (causes[0] === undefined) return;
    this.counts[causes[0].kind]++;
    this.addCauses(causes, id);
  }

  /** Puts a document that has been counted into further groups. */
  addCauses(causes: readonly Cause[], id: unknown): void {
    for (const group of new Set(causes.map((cause) => this.groupOf(cause)))) {
      group.count++;
      if (id !== undefined && group.ids.length < EXAMPLES) group.ids.push(id);
    }
  }

  /** The counts so far. Later documents do not change it. */
  report(): Audit {
    const rank = ({ kind }: Cause): number => (kind === 'unreadable' ? 0 : 1);
    const groups = [...this.groups.values()]
      .map((group) => ({ ...group, ids: [...group.ids] }))
      .sort((one, other) => rank(one) - rank(other) || other.count - one.count);
    return { ...this.counts, groups };
  }

  private groupOf(given: Cause): Group {
    const hasRoom = this.groups.size < MOST_GROUPS || this.groups.has(keyOf(given));
    const cause = hasRoom ? given : causeAt(given.kind, [], 'limit', 'has a cause beyond the first thousand');
    return cached(this.groups, keyOf(cause), () => ({ ...cause, count: 0, ids: [] }));
  }
}
