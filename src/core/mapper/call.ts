import type { MapperOptions } from '../options/options.js';
import { settle, type Settings } from '../options/settings.js';
import { metadata } from '../resolve/read-metadata.js';
import { cached } from '../values/cache.js';
import { NONE } from '../values/lists.js';
import { classOf, isList, type Dictionary } from '../values/shapes.js';
import { planFor, type Entry, type Plan } from './plan.js';

/** Options may come from requests, so the calls that are kept for them are bounded, in all their combinations together. */
const MOST_DERIVED = 128;

/** Settled options, with the plan that goes with them. */
export class Call {
  private revision: number = metadata.revision;
  private current: Plan;
  /** The type of the call before, since the next one is most often the same. */
  private lastType: unknown = undefined;
  private lastEntry: Entry | undefined = undefined;
  /** The calls that options have led to, by those options. A call shares this with all that are derived from it. */
  private derived: Map<string, Call> | undefined = undefined;
  /** The options that led to this call. */
  private key: string = '';
  /** The last option that was added to this call, and the call that it led to. */
  private lastName: string = '';
  private lastValue: unknown = undefined;
  private lastDerived: Call | undefined = undefined;

  constructor(
    readonly settings: Settings,
    plan: Plan = planFor(settings),
  ) {
    this.current = plan;
  }

  get plan(): Plan {
    if (this.revision !== metadata.revision) {
      this.revision = metadata.revision;
      this.current = planFor(this.settings);
      this.lastEntry = undefined;
    }
    return this.current;
  }

  entry(type: unknown): Entry {
    if (type === this.lastType && this.lastEntry !== undefined && this.revision === metadata.revision)
      return this.lastEntry;
    this.lastEntry = this.plan.entry(type);
    this.lastType = type;
    return this.lastEntry;
  }

  /** The entry of the call before, if the value is an instance of just that class. */
  recentEntryFor(value: object): Entry | undefined {
    const isRecent = this.lastEntry?.isModel === true && classOf(value) === this.lastType;
    return isRecent ? this.entry(this.lastType) : undefined;
  }

  /** @param extra - Names of options that the caller reads itself. */
  with(options: MapperOptions | undefined, extra: readonly string[] = NONE): Call {
    if (options === undefined) return this;
    // eslint-disable-next-line @typescript-eslint/no-this-alias -- each option leads on to another call
    let call: Call = this;
    let context: unknown;
    for (const name in options) {
      const value = (options as Dictionary)[name];
      if (value === undefined || !Object.hasOwn(options, name)) continue;
      if (name === 'context') context = value;
      else if (call.lastName === name && call.lastValue === value && call.lastDerived)
        call = call.lastDerived;
      else if (!extra.includes(name)) call = call.withOne(name, value, extra);
    }
    return context === undefined
      ? call
      : new Call(settle(call.settings, { context } as MapperOptions), call.plan);
  }

  /** Options given for each call are mostly the same ones, so what each leads to is kept. */
  private withOne(name: string, value: unknown, extra: readonly string[]): Call {
    const make = (): Call => new Call(settle(this.settings, { [name]: value }, extra));
    const isPrimitive = Object(value) !== value;
    if (!isPrimitive && !(name === 'view' && isList(value))) return make();
    const derived = (this.derived ??= new Map<string, Call>());
    if (derived.size >= MOST_DERIVED) derived.clear();
    const key = `${this.key} ${name} ${typeof value} ${JSON.stringify(isPrimitive ? String(value) : value)}`;
    const call = cached(derived, key, () => Object.assign(make(), { derived, key }));
    if (isPrimitive) [this.lastName, this.lastValue, this.lastDerived] = [name, value, call];
    return call;
  }
}
