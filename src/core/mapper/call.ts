import type { MapperOptions } from '../options/options.js';
import { settle, type Settings } from '../options/settings.js';
import { metadata } from '../resolve/read-metadata.js';
import { planFor, type Entry, type Plan } from './plan.js';

/** Settled options, with the plan that goes with them. */
export class Call {
  private revision: number = metadata.revision;
  private current: Plan;
  /** The type of the call before, since the next one is most often the same. */
  private lastType: unknown = undefined;
  private lastEntry: Entry | undefined = undefined;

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
    const isRecent = value.constructor === this.lastType && this.lastEntry?.isModel === true;
    return isRecent ? this.entry(this.lastType) : undefined;
  }

  /** @param extra - Names of options that the caller reads itself. */
  with(options: MapperOptions | undefined, extra: readonly string[] = []): Call {
    if (options === undefined) return this;
    const settings = settle(this.settings, options, extra);
    const keepsPlan = Object.keys(options).every((name) => name === 'context' || extra.includes(name));
    return keepsPlan ? new Call(settings, this.plan) : new Call(settings);
  }
}
