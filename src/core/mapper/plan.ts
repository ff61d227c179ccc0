import type { Generated, Mode, ModelEmitters } from '../compile/compilable.js';
import { canGenerateCode, Program } from '../compile/program.js';
import { DefinitionError, isStackOverflow } from '../issues/errors.js';
import { DEFAULTS } from '../options/defaults.js';
import type { Settings } from '../options/settings.js';
import { isModel, metadata, writersAmong } from '../resolve/read-metadata.js';
import { Resolver, type Root } from '../resolve/types/resolver.js';
import { coreOf } from '../types/node.js';
import { cached } from '../values/cache.js';
import { isList } from '../values/shapes.js';
import { FAIL } from '../walk/fail.js';
import { LEVELS_READ_TWICE, nesting } from '../walk/nesting.js';
import type { Shortcuts } from '../walk/walk.js';

/** A resolved type with its generated functions, each made on first use. */
export type Entry = Omit<Root, 'hasOutputs'> &
  Record<Mode, Generated | undefined> & {
    readonly isModel: boolean;
    readonly plan: Plan;
    /** An async write has met a promise in it, or may, so generated code would only run its getters and outputs in vain. */
    holdsPromises: boolean;
  };

/** Views and limits may come from requests, so the code that is kept for them is bounded. */
const MOST_PLANS = 256;
/** So may the name of a representation, and each name has models of its own. */
const MOST_FAMILIES = 64;
const NOTHING = {};

/** Takes the place of a generated function where there is none. */
const declines: Generated = () => FAIL;

function mayRunCode(): boolean {
  // Generated code loads keys without asking whose they are, which a polluted Object.prototype would mislead.
  for (const key in NOTHING) if (key) return false;
  return nesting.depth < LEVELS_READ_TWICE;
}

/** Calls generated code, if it may run now. `FAIL` means only that the plain stage must give the answer. */
export function attempt(generated: Generated, input: unknown, depth: number, settings: Settings): unknown {
  if (!mayRunCode()) return FAIL;
  let result: unknown;
  nesting.depth++;
  try {
    result = generated(input, depth, settings);
  } catch {
    result = FAIL;
  }
  nesting.depth--;
  return result;
}

/** The models and generated code for every call whose options agree on what these depend on. */
export class Plan {
  private readonly entries: WeakMap<object, Entry> = new WeakMap();
  private readonly listEntries: WeakMap<object, Entry> = new WeakMap();
  readonly settings: Settings;
  /** There is none where code may not be generated. */
  readonly program: Program | undefined;

  constructor(
    private readonly resolver: Resolver,
    settings: Settings,
    compiles: boolean,
  ) {
    // A plan outlives the call that made it, and must not keep that call's request alive.
    this.settings = { ...settings, context: DEFAULTS.context, messages: undefined };
    this.program = compiles && canGenerateCode() ? new Program(this.settings) : undefined;
  }

  entry(type: unknown): Entry {
    // `[User]` is a new array at each call, so it is kept under `User`.
    const isListed = isList(type) && type.length === 1;
    const entries = isListed ? this.listEntries : this.entries;
    const key = (isListed ? type[0] : type) as object;
    let entry = entries.get(key);
    if (entry === undefined) {
      const { node, isAsync, hasOutputs, secrets, unreadable } = this.resolver.root(type);
      // Spelt out, so that all entries have one hidden class.
      entry = {
        node,
        isAsync,
        secrets,
        unreadable,
        isModel: isModel(type),
        plan: this,
        holdsPromises: hasOutputs,
        decode: undefined,
        form: undefined,
        read: undefined,
        encode: undefined,
        text: undefined,
      };
      entries.set(key, entry);
    }
    return entry;
  }

  generate(entry: Entry, mode: Mode, models: ModelEmitters = NOTHING): Generated {
    const { bson, from } = this.settings;
    const { node, unreadable } = entry;
    const writes = mode === 'encode' || mode === 'text';
    const isDocument = node.kind === 'object' && !coreOf(node).wrapsCase;
    // A type with no code of its own would only hand everything over, and then be walked again if that fails.
    const isPlainOnly =
      !node.emitDecode ||
      (writes
        ? bson !== undefined && !isDocument
        : unreadable !== undefined || (mode === 'read' && from === 'form'));
    try {
      return (entry[mode] =
        (isPlainOnly ? undefined : this.program?.functionFor(entry.node, mode, models)) ?? declines);
    } catch (error) {
      // A type can be too deep for the engine's own compiler.
      if (!isStackOverflow(error)) throw error;
      return (entry[mode] = declines);
    }
  }

  /** The generated code that the plain decoder may use for the parts of an input that are sound. */
  shortcutsFor(entry: Entry): Shortcuts | undefined {
    return entry.isAsync || this.settings.from === 'form' || nesting.depth > 0 || !mayRunCode()
      ? undefined
      : this.program;
  }

  /** The generated reader of the type, if there is one and it may run now. */
  reader(entry: Entry, models: ModelEmitters): Generated | undefined {
    const generated = entry.read ?? this.generate(entry, 'read', models);
    return generated === declines || nesting.depth >= LEVELS_READ_TWICE ? undefined : generated;
  }
}

interface Family {
  readonly resolver: Resolver;
  readonly plans: Map<string, Plan>;
}

let revision = metadata.revision;
let families = new WeakMap<object, WeakMap<object, Map<string, Family>>>();

/** The plan for these settings. Mappers that agree share one, and all are dropped when a class in use is decorated again. */
export function planFor(settings: Settings): Plan {
  if (revision !== metadata.revision) [revision, families] = [metadata.revision, new WeakMap()];
  const { representation: name, storage, naming, coerce, bson, limits, view, nulls } = settings;
  const [isClient, keepsAll] = [settings.side === 'client', storage && !settings.isNamed];
  if (isClient && storage) throw new DefinitionError("Storage is the server's, so it has no side: 'client'.");
  const { constraints = !storage && !isClient } = settings;
  const [writers, keepsNulls] = [writersAmong(view), nulls === 'optional'];
  const options = { name, storage, keepsAll, isClient, writers, coerce, constraints, keepsNulls };
  const byNaming = cached(families, bson ?? NOTHING, () => new WeakMap());
  const byName = cached(byNaming, typeof naming === 'function' ? naming : NOTHING, () => new Map());
  const familyKey = JSON.stringify([typeof naming === 'string' && naming, options]);
  const { resolver, plans } = cached(byName, familyKey, () => {
    // The newest makes room, so that those with which the app started stay.
    if (byName.size >= MOST_FAMILIES) byName.delete([...byName.keys()].at(-1) ?? '');
    return { resolver: new Resolver({ ...options, naming, bson }), plans: new Map() };
  });
  const { unknown, readOnly, from, duplicateKeys, fillDefaults, compile } = settings;
  const views = view.length > 0 && JSON.stringify(view);
  const key = [unknown, readOnly, nulls, from, duplicateKeys, fillDefaults, limits.maxDepth, views].join();
  if (!compile || (plans.size >= MOST_PLANS && !plans.has(key)))
    return cached(plans, 'plain', () => new Plan(resolver, settings, false));
  return cached(plans, key, () => new Plan(resolver, settings, true));
}
