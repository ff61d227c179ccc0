import type { Settings } from '../options/settings.js';
import { cached } from '../values/cache.js';
import { isUnusable } from '../values/shapes.js';
import { FAIL } from '../walk/fail.js';
import { identifier, js, sourceOf, type Code, type Text } from './code.js';
import type { Callees, Compilable, Generated, Mode, ModelEmitters } from './compilable.js';
import { decodePart, encodePart, readPart, readTree } from './hand-over.js';

/** The plain stages that generated code can hand a value to. */
type Stage = 'decode' | 'read' | 'encode';
type Test = (value: Code) => Code;

const isUndefined: Test = (value) => js`${value} === undefined`;

/**
 * Writes one function. All generated code shares these names:
 *
 * | Name | Stands for |
 * | --- | --- |
 * | `v` | The value to decode, encode or write as text |
 * | `s`, `view` | In a reader: the `Scanner`, and the `DataView` of its bytes |
 * | `p` | In a reader: the position. A value starts at `p`, and reading it leaves `p` after it. |
 * | `d` | The depth of the function's value in the whole input |
 * | `o` | The options of the call, as `Settings` |
 * | `F` | `FAIL`: as a result, that the plain stage must answer; in a variable, that the value is absent |
 * | `x0`, `x1`, … | Local variables |
 * | `c0`, `c1`, … | Live values. One that is a function has its name too, as in `c3_readString`. |
 */
export class Emitter {
  private source: string = '';
  private locals: number = 0;
  private nesting: number = 0;
  private readonly constants: Map<unknown, Code> = new Map();
  private readonly substitutes: Map<Compilable, (input: Code) => Code> = new Map();
  private keyword: Code = js`let`;

  /** @param settings - Those that `planFor` tells plans apart by may be built into the code. Any other is read from `o`. */
  constructor(
    readonly settings: Settings,
    private readonly callees: Callees,
  ) {}

  get models(): ModelEmitters {
    return this.callees.models;
  }

  get depth(): Code {
    return this.nesting === 0 ? js`d` : js`d + ${this.nesting}`;
  }

  /** Whether the values come from a form, where blanks, commas and text mean more than they do in JSON. */
  get isForm(): boolean {
    return this.settings.from === 'form';
  }

  line(code: Code): void {
    this.source += `${sourceOf(code)}\n`;
  }

  block(head: Code, body: () => void): void {
    this.line(js`${head} {`);
    body();
    this.line(js`}`);
  }

  name(): Code {
    return js`x${this.locals++}`;
  }

  local(value: Code): Code {
    const name = this.name();
    this.line(js`${this.keyword} ${name} = ${value};`);
    return name;
  }

  /** A name for a live value. */
  constant(value: unknown): Code {
    return cached(this.constants, value, () => {
      const hint = typeof value === 'function' && typeof value.name === 'string' ? value.name : '';
      return identifier(`c${String(this.constants.size)}`, hint);
    });
  }

  /** Writes `body` with variables that outlive their block. It must not run twice in one call. */
  hoisting<T>(body: () => T): T {
    const { keyword } = this;
    this.keyword = js`var`;
    const result = body();
    this.keyword = keyword;
    return result;
  }

  /**
   * Writes `body`, in which `make` stands in for the code of `node`. That is how the rules and codecs around a node are
   * applied when its parts have no place of their own, as those of a flattened model do not.
   */
  substituting<T>(node: Compilable, make: (input: Code) => Code, body: () => T): T {
    this.substitutes.set(node, make);
    const result = body();
    if (this.substitutes.delete(node)) this.line(js`return F;`);
    return result;
  }

  /** Applies the rules and codecs that `node` has around `core` to what `make` gives. */
  decodeAround(node: Compilable, core: Compilable, make: () => Code): Code {
    return this.substituting(core, make, () => this.decode(node, js`undefined`));
  }

  failIf(condition: Code): void {
    this.line(js`if (${condition}) return F;`);
  }

  returnIf(condition: Code | true, result: () => Code): void {
    this.block(js`if (${condition})`, () => {
      this.line(js`return ${result()};`);
    });
  }

  /** Calls a converter that the user wrote. */
  convert(converter: unknown, input: Code): Code {
    const result = this.local(js`${this.constant(converter)}(${input})`);
    this.failIf(js`${this.constant(isUnusable)}(${result})`);
    return result;
  }

  /** Writes the members of an object or list, one level deeper. */
  inside<T>(body: () => T): T {
    this.failIf(js`${this.depth} >= ${this.settings.limits.maxDepth}`);
    this.nesting++;
    const result = body();
    this.nesting--;
    return result;
  }

  decode(node: Compilable, input: Code): Code {
    if (this.substitutes.has(node)) return this.substitute(node, input);
    if (node.standalone) return this.call(node, 'decode', input);
    return node.emitDecode?.(this, input) ?? this.plainly('decode', node, input);
  }

  encode(node: Compilable, input: Code): Code {
    if (this.substitutes.has(node)) return this.substitute(node, input);
    if (node.standalone) return this.call(node, 'encode', input);
    return node.emitEncode?.(this, input) ?? this.plainly('encode', node, input);
  }

  text(node: Compilable, input: Code): Text {
    if (node.standalone) return [this.call(node, 'text', input)];
    return node.emitText?.(this, input) ?? [js`JSON.stringify(${this.encode(node, input)})`];
  }

  read(node: Compilable): Code {
    if (!node.standalone) return node.emitRead?.(this) ?? this.decode(node, this.readTree());
    const result = this.call(node, 'read', js`s`);
    this.line(js`p = s.next;`);
    return result;
  }

  /** Reads any value as the plain reader would. */
  readTree(): Code {
    const tree = this.local(js`${this.constant(readTree)}(s, p, ${this.depth}, o)`);
    this.line(js`p = s.next;`);
    return tree;
  }

  /** The call that hands a node to the plain decoder or encoder. */
  handOver(mode: Stage, node: Compilable, input: Code): Code {
    const plain = { decode: decodePart, read: readPart, encode: encodePart }[mode];
    return js`${this.constant(plain)}(${this.constant(node)}, ${input}, ${this.depth}, o, ${this.constant(this.callees)})`;
  }

  plainly(mode: 'decode' | 'encode', node: Compilable, input: Code): Code {
    return this.checked(this.handOver(mode, node, input));
  }

  plainText(node: Compilable, input: Code): Code {
    return js`JSON.stringify(${this.plainly('encode', node, input)})`;
  }

  /** The call of the code for a node that only the running code knows. */
  callFound(node: Code, mode: 'encode' | 'text', input: Code): Code {
    return js`${this.constant(this.callees)}.slotFor(${node}, ${mode}).run(${input}, ${this.depth}, o)`;
  }

  /** The input itself, for a type that takes no value for which `test` fails. */
  only(input: Code, test: Code): Code {
    this.line(js`if (!(${test})) return F;`);
    return input;
  }

  /** The input itself where `test` holds, and the plain stage's answer elsewhere. */
  passIf(mode: 'decode' | 'encode', node: Compilable, input: Code, test: Code): Code {
    return this.attempt(mode, node, input, input, () => js`!(${test})`);
  }

  /** The value of `attempt`, unless `missed` holds for it; then the plain stage's answer. */
  attempt(mode: Stage, node: Compilable, input: Code, attempt: Code, missed: Test = isUndefined): Code {
    const result = this.local(attempt);
    this.failIf(js`${missed(result)} && (${result} = ${this.handOver(mode, node, input)}) === F`);
    return result;
  }

  /** As {@link attempt}, for the value at `p`. An attempt that succeeds must set `s.next`. */
  attemptRead(node: Compilable, attempt: Code, missed?: Test): Code {
    const result = this.attempt('read', node, js`s, p`, attempt, missed);
    this.line(js`p = s.next;`);
    return result;
  }

  /** What `body` computes where `test` holds, and the plain stage's answer elsewhere. */
  attemptIf(mode: 'decode' | 'encode', node: Compilable, input: Code, test: Code, body: () => Code): Code {
    return this.choose(test, body, () => this.plainly(mode, node, input));
  }

  /**
   * What the code of `node` gives, and where it gives up, what the plain stage makes of `whole`. Only the plain stage
   * can tell a value that does not fit from one that generated code cannot read. With no `input`, the value is that at `p`.
   */
  orPlainly(node: Compilable, whole: Compilable, input?: Code): Code {
    const mode = input ? 'decode' : 'read';
    const [result, mark] = [this.local(js`F`), this.local(js`o.pending?.length`)];
    this.line(js`try { ${result} = ${this.callOf(node, mode, input ?? js`s`)}; } catch {}`);
    this.block(js`if (${result} === F)`, () => {
      this.line(js`if (${mark} !== undefined) o.pending.length = ${mark};`);
      this.failIf(js`(${result} = ${this.handOver(mode, whole, input ?? js`s, p`)}) === F`);
    });
    if (mode === 'read') this.line(js`p = s.next;`);
    return result;
  }

  /** What `body` computes where `test` holds, and what `otherwise` computes elsewhere. */
  choose(test: Code, body: () => Code, otherwise: () => Code): Code {
    const result = this.local(js`undefined`);
    this.block(js`if (${test})`, () => {
      this.line(js`${result} = ${body()};`);
    });
    this.block(js`else`, () => {
      this.line(js`${result} = ${otherwise()};`);
    });
    return result;
  }

  /** Turns what was written into a function that returns `result`. */
  finish(mode: Mode, result: Code, identity: number): Generated {
    // As parameters, the live values need no check that they have been set, which constants would at each use.
    const names = ['F', ...Array.from(this.constants.values(), sourceOf)].join();
    const head = mode === 'read' ? '(s, d, o, p) {\nconst view = s.view;' : '(v, d, o) {';
    const tail = `${mode === 'read' ? 's.next = p;\n' : ''}return ${sourceOf(result)};`;
    // The identity keeps V8 from sharing one function's type feedback between two models with the same source.
    // The parentheses make it compile the function at once, and not scan it first and parse it again.
    const source = `'use strict';\nreturn (function ${mode}${String(identity)}${head}\n${this.source}${tail}\n});`;
    // eslint-disable-next-line @typescript-eslint/no-implied-eval -- the one place where code is made
    const make = new Function(names, source) as (...values: unknown[]) => Generated;
    return make(FAIL, ...this.constants.keys());
  }

  private substitute(node: Compilable, input: Code): Code {
    const make = this.substitutes.get(node) as (input: Code) => Code;
    this.substitutes.delete(node);
    return make(input);
  }

  private call(node: Compilable, mode: Mode, input: Code): Code {
    return this.checked(this.callOf(node, mode, input));
  }

  private callOf(node: Compilable, mode: Mode, input: Code): Code {
    const slot = this.callees.slotFor(node, mode);
    const callee = slot.run ? this.constant(slot.run) : js`${this.constant(slot)}.run`;
    return js`${callee}(${input}, ${this.depth}, o${mode === 'read' ? js`, p` : js``})`;
  }

  private checked(call: Code): Code {
    const result = this.local(call);
    this.failIf(js`${result} === F`);
    return result;
  }
}
