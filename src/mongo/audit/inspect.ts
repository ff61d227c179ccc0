import {
  getPath,
  tryDeserializeMaybeAsync,
  type Call,
  type Issue,
  type Result,
  type TypeNode,
} from '../../core/internal.js';
import { hidesId } from '../errors/unreadable.js';
import { lastKnownStep } from '../paths/issue-paths.js';
import { ownKeysOf, stepsTo } from '../paths/walk.js';
import { outdatedIn, type Outdated } from './outdated.js';
import { causeAt, type Cause } from './tally.js';

/** What is wrong with one document. It has no causes if it is in today's form, and edits only if it can be read. */
export type Inspection = Pick<Outdated, 'causes'> & Partial<Outdated>;

const CURRENT: Inspection = { causes: [] };

/** The cause for an issue. Indexes and the keys of dictionaries are data, so its path has none of them. */
export function causeOf(node: TypeNode, { path, code, message }: Issue): Cause {
  const end = lastKnownStep(node, path);
  const steps = stepsTo(end);
  const known = steps.flatMap((step) =>
    step.field
      ? ownKeysOf(step)
      : ownKeysOf(step).map(() => (typeof path[step.depth - 1] === 'number' ? '[]' : '*')),
  );
  const isSecret = steps.some((step) => step.isSecret);
  const others = path.slice(end.depth).map((key) => (typeof key === 'number' ? '[]' : isSecret ? '*' : key));
  return causeAt('unreadable', [...known, ...others], code, message);
}

/** Says of stored documents of one type why each is outdated or unreadable. */
export class Inspector {
  readonly node: TypeNode;
  /** A message that quoted a value would make a group for each document, and could show what is hidden. */
  private readonly call: Call;
  private readonly hidesId: boolean;

  constructor(
    call: Call,
    private readonly type: unknown,
  ) {
    this.call = call.with({ quoteValues: false });
    this.node = this.call.entry(type).node;
    this.hidesId = call.settings.quoteValues === false || hidesId(this.node);
  }

  /** A promise only if the type has async checks. */
  inspect(document: unknown): Inspection | Promise<Inspection> {
    const { call, node } = this;
    const finish = (result: Result<unknown>): Inspection =>
      result.ok
        ? (outdatedIn(node, document, call.settings) ?? CURRENT)
        : { causes: result.issues.map((issue) => causeOf(node, issue)) };
    const result = tryDeserializeMaybeAsync(call, this.type, document);
    return 'then' in result ? result.then(finish) : finish(result);
  }

  /** The document's `_id`, unless the model hides it or the mapper quotes no values. */
  idOf(document: unknown): unknown {
    return this.hidesId ? undefined : getPath(document, ['_id']);
  }
}
