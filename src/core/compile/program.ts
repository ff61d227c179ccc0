import type { Settings } from '../options/settings.js';
import { orUndefined } from '../values/or-undefined.js';
import { FAIL } from '../walk/fail.js';
import { concat, js, type Code } from './code.js';
import type { Callees, Compilable, Generated, Mode, ModelEmitters, Slot } from './compilable.js';
import { emitForm } from './emit-form.js';
import { Emitter } from './emitter.js';

let generationAllowed: boolean | undefined;
let functionsMade = 0;

/** False under a Content Security Policy without `unsafe-eval`, and under `--disallow-code-generation-from-strings`. */
export function canGenerateCode(): boolean {
  // eslint-disable-next-line @typescript-eslint/no-implied-eval -- the only way to find out
  return (generationAllowed ??= orUndefined(() => new Function('')) !== undefined);
}

const VALUE = js`v`;

const BODIES: Readonly<Record<Mode, (emitter: Emitter, node: Compilable) => Code>> = {
  decode: (emitter, node) => node.emitDecode?.(emitter, VALUE) ?? emitter.plainly('decode', node, VALUE),
  form: emitForm,
  read: (emitter, node) => node.emitRead?.(emitter) ?? emitter.decode(node, emitter.readTree()),
  encode: (emitter, node) => node.emitEncode?.(emitter, VALUE) ?? emitter.plainly('encode', node, VALUE),
  text: (emitter, node) =>
    concat(node.emitText?.(emitter, VALUE) ?? [js`JSON.stringify(${emitter.encode(node, VALUE)})`]),
};

/** The generated functions for one set of options, each made when first asked for. */
export class Program implements Callees {
  readonly models: ModelEmitters = {};
  private readonly slots: Readonly<Record<Mode, WeakMap<Compilable, Slot>>> = {
    decode: new WeakMap(),
    form: new WeakMap(),
    read: new WeakMap(),
    encode: new WeakMap(),
    text: new WeakMap(),
  };

  constructor(private readonly settings: Settings) {}

  functionFor(node: Compilable, mode: Mode, models: ModelEmitters): Generated | undefined {
    Object.assign(this.models, models);
    return this.slotFor(node, mode).run;
  }

  attempt(
    node: object,
    mode: 'decode' | 'encode',
    value: unknown,
    depth: number,
    settings: Settings,
  ): unknown {
    try {
      return (this.slotFor(node as Compilable, mode).run as Generated)(value, depth, settings);
    } catch {
      return FAIL;
    }
  }

  slotFor(node: Compilable, mode: Mode): Slot {
    let slot = this.slots[mode].get(node);
    if (slot === undefined) {
      // The slot is stored first, so that a model that contains itself can call itself through it.
      this.slots[mode].set(node, (slot = { run: undefined }));
      const emitter = new Emitter(this.settings, this);
      slot.run = emitter.finish(mode, BODIES[mode](emitter, node), node.standalone ? ++functionsMade : 0);
    }
    return slot;
  }
}
