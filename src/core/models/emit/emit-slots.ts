import { anyOf, js, type Code } from '../../compile/code.js';
import type { Emitter } from '../../compile/emitter.js';
import { leavesChecks } from '../../types/node.js';
import type { Field, Model } from '../model.js';
import { spreadNodeOf } from './compilable.js';
import { emitInstance } from './emit-instance.js';

/** The variable for what was read at one path of a field. It holds `F` until something is. */
export interface FieldSlot {
  readonly field: Field;
  readonly value: Code;
  /** The async checks that reading it has left, set aside so that they run in the order of the fields. */
  readonly checks: Code | undefined;
}

function readLeaves({ fields }: Model, leaves: Field[] = []): Field[] {
  for (const field of fields) {
    if (field.isRead && field.spread) readLeaves(field.spread, leaves);
    else if (field.isRead) leaves.push(field);
  }
  return leaves;
}

/** Text that differs whenever two paths do. */
const keyFor = (path: readonly string[]): string =>
  path.length === 1 ? `.${path[0] ?? ''}` : JSON.stringify(path);

/** The variables that one object is read into, in whatever order its keys come, and the way from them to the instance. */
export class Slots {
  private readonly slots: Map<string, FieldSlot> = new Map();
  private readonly direct: Map<Field, Code> = new Map();

  /** @param unslotted - Fields that get no variable here, as their values will be given to {@link give}. */
  constructor(
    private readonly emitter: Emitter,
    private readonly model: Model,
    unslotted: ReadonlyMap<string, Field>,
  ) {
    for (const field of readLeaves(model)) {
      if (unslotted.get(field.paths[0]?.[0] ?? '') === field) continue;
      for (const path of field.paths) {
        const value = emitter.local(js`F`);
        const checks = leavesChecks(field.node) ? emitter.local(js`undefined`) : undefined;
        this.slots.set(keyFor(path), { field, value, checks });
      }
    }
  }

  at(path: readonly string[]): FieldSlot | undefined {
    return this.slots.get(keyFor(path));
  }

  /** Writes the reading of a value into its slot. */
  fill({ value, checks }: Pick<FieldSlot, 'value' | 'checks'>, read: () => Code): void {
    const { emitter } = this;
    const mark = checks && emitter.local(js`o.pending.length`);
    emitter.line(js`${value} = ${read()};`);
    if (checks && mark) emitter.line(js`${checks} = o.pending.splice(${mark});`);
  }

  give(field: Field, value: Code): void {
    this.direct.set(field, value);
  }

  /** @param catchalls - Gives the values of `@Rest` and `@Source`, once those of the fields are settled. */
  finish(catchalls: () => (readonly [string, Code])[], model: Model = this.model): Code {
    const values = new Map<Field, Code>();
    for (const field of model.fields)
      if (field.isRead) values.set(field, this.direct.get(field) ?? this.valueOf(field));
    return emitInstance(this.emitter, model, values, catchalls());
  }

  private slotsOf({ paths, spread }: Field): FieldSlot[] {
    return spread
      ? readLeaves(spread).flatMap((part) => this.slotsOf(part))
      : paths.flatMap((path) => this.at(path) ?? []);
  }

  /** The main name wins, then the first alias. */
  private valueOf(field: Field): Code {
    const { emitter } = this;
    const slots = this.slotsOf(field);
    if (field.spread) return this.spreadValueOf(field, field.spread, slots);
    const [main, ...aliases] = slots as [FieldSlot, ...FieldSlot[]];
    const { value, checks } = main;
    for (const alias of aliases)
      emitter.line(
        js`if (${value} === F) { ${value} = ${alias.value}; ${checks && alias.checks ? js`${checks} = ${alias.checks}; ` : js``}}`,
      );
    if (!field.isOptional) emitter.failIf(js`${value} === F`);
    if (checks) emitter.line(js`if (${checks} !== undefined) o.pending.push(${checks});`);
    return value;
  }

  private spreadValueOf(field: Field, spread: Model, slots: readonly FieldSlot[]): Code {
    const { emitter } = this;
    const build = (): Code =>
      emitter.decodeAround(field.node, spreadNodeOf(field), () => this.finish(() => [], spread));
    const isSent = anyOf(slots.map(({ value }) => js`${value} !== F`));
    return field.isOptional ? emitter.choose(isSent, build, () => js`F`) : build();
  }
}
