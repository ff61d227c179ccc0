import {
  Emitter,
  isObjectNode,
  js,
  listNode,
  storedDateNode,
  type Callees,
  type Code,
  type Field,
  type Model,
  type ModelEmitters,
  type Settings,
  type Slot,
  type TypeNode,
} from '../../core/internal.js';
import { afterText, TYPES } from './elements.js';
import { emitDocument, hasPlainKeys } from './emit-document.js';

/** What a reader must know to take only documents in today's form. It then gives up on any alias, too. */
export interface Ageing {
  /** The fields of the model, or of those that are flattened into it, whose absence may make it outdated. */
  expectedIn(model: Model): readonly Field[];
  /** Whether a value of this type, as the driver gives it, may be outdated. Undefined if none can be. */
  testFor(node: TypeNode): ((value: unknown) => boolean) | undefined;
}

/** The generated readers that one reader may call. */
export interface BsonCallees {
  readonly ageing: Ageing | undefined;
  slotFor(node: TypeNode): Slot;
}

/** How a type is read from the one BSON type that it expects, with no value of the driver's between. */
type Direct = readonly [type: number, read: () => Code];

/** The node under any null, rules and codecs. */
function storedTypeOf(node: TypeNode): TypeNode {
  const inner = node.converts ? node.children?.()[0] : node.inner;
  return inner ? storedTypeOf(inner) : node;
}

/**
 * Writes one function that reads BSON. Beside the names of {@link Emitter}, `s` is a `BsonScanner`, and `t` is the type byte
 * of the value at `p`.
 *
 * Only models, lists, subtypes, ids and dates have code here. Any other value is read as the driver would give it, and
 * goes to the code that `deserialize` runs for its type. So do all rules and codecs.
 */
export class BsonEmitter extends Emitter {
  /** @param decoders - The generated functions that take values. */
  constructor(
    settings: Settings,
    decoders: Callees,
    private readonly readers: BsonCallees,
  ) {
    super(settings, decoders);
  }

  get ageing(): Ageing | undefined {
    return this.readers.ageing;
  }

  override get models(): ModelEmitters {
    return {
      emitRead: (_, model: Model, node: TypeNode) =>
        hasPlainKeys(model.keys) ? emitDocument(this, model) : this.viaValue(node),
    };
  }

  /** Writes the body of the function for a type, which is given a document. */
  body(node: TypeNode): Code {
    this.line(js`const t = ${TYPES.document};`);
    return isObjectNode(node) ? (node.emitRead?.(this) ?? this.viaValue(node)) : this.read(node);
  }

  override read(node: TypeNode): Code {
    const stored = storedTypeOf(node);
    const direct = this.directFor(stored);
    if (direct === undefined) return this.viaValue(node);
    const [type, read] = direct;
    const directly = (): Code => this.decodeAround(node, stored, read);
    if (node.takesNull === true || stored.isReference)
      return this.choose(js`t === ${type}`, directly, () => this.viaValue(node));
    this.failIf(js`t !== ${type}`);
    return directly();
  }

  /** Writes the loop over the elements of the document or list at `p`. `body` starts at a type byte, and must leave `p` after the value. */
  elements(body: (end: Code) => void): void {
    const end = this.local(js`s.endOf(p)`);
    this.inside(() => {
      this.block(js`for (p += 4; p < ${end}; )`, () => {
        this.line(js`const t = view.getUint8(p++);`);
        body(end);
      });
    });
    this.failIf(js`p++ !== ${end}`);
  }

  private directFor(node: TypeNode): Direct | undefined {
    const { item, kind, builtIn, children } = { children: undefined, ...node };
    if (isObjectNode(node)) return [TYPES.document, () => this.model(node)];
    if (node.caseLayouts && !node.wrapsCase) return [TYPES.document, () => this.tagged(node)];
    if (item && kind === 'list' && node.withItem === listNode) return [TYPES.list, () => this.list(item)];
    if (builtIn === 'objectId' && !children) return [TYPES.objectId, () => this.fixed(js`s.hex(p)`, 12)];
    if (node.decode === storedDateNode.decode) return [TYPES.date, () => this.date()];
    const id = node.isReference ? node.children?.()[0] : undefined;
    return id?.builtIn === 'objectId' ? [TYPES.objectId, () => this.read(id)] : undefined;
  }

  private viaValue(node: TypeNode): Code {
    const value = this.value(storedTypeOf(node));
    const mayBeOutdated = this.ageing?.testFor(node);
    this.failIf(js`${value} === undefined`);
    if (mayBeOutdated) this.failIf(js`${this.constant(mayBeOutdated)}(${value})`);
    return this.decode(node, value);
  }

  /** Reads any value as the driver would. The BSON types that are usual for this type are tried first, in place. */
  private value({ kind, builtIn }: TypeNode): Code {
    const any = (): Code => this.scanned(js`s.value(t, p, ${this.depth})`);
    if (kind === 'string')
      return this.choose(js`t === ${TYPES.string}`, () => this.scanned(js`s.string(p)`), any);
    if (builtIn === 'boolean') {
      const isBoolean = js`t === ${TYPES.boolean} && view.getUint8(p) < 2`;
      return this.choose(isBoolean, () => this.fixed(js`view.getUint8(p) === 1`, 1), any);
    }
    if (kind !== 'number') return any();
    return this.choose(
      js`t === ${TYPES.int}`,
      () => this.fixed(js`view.getInt32(p, true)`, 4),
      () => this.choose(js`t === ${TYPES.double}`, () => this.fixed(js`view.getFloat64(p, true)`, 8), any),
    );
  }

  private fixed(read: Code, size: number): Code {
    const value = this.local(read);
    this.line(js`p += ${size};`);
    return value;
  }

  private scanned(call: Code): Code {
    const value = this.local(call);
    this.line(js`p = s.next;`);
    return value;
  }

  private date(): Code {
    const date = this.fixed(js`new Date(s.int64(p))`, 8);
    this.failIf(js`Number.isNaN(${date}.getTime())`);
    return date;
  }

  private model(node: TypeNode): Code {
    const slot = this.readers.slotFor(node);
    const callee = slot.run ? this.constant(slot.run) : js`${this.constant(slot)}.run`;
    const instance = this.scanned(js`${callee}(s, ${this.depth}, o, p)`);
    this.failIf(js`${instance} === F`);
    return instance;
  }

  private list(item: TypeNode): Code {
    const list = this.local(js`[]`);
    this.elements(() => {
      this.line(js`p = ${this.constant(afterText)}(view, p);`);
      this.line(js`${list}.push(${this.read(item)});`);
    });
    return list;
  }

  /** Looks ahead for the tag, which the model of its case then reads again. */
  private tagged(node: TypeNode): Code {
    const cases = node.caseLayouts?.() ?? [];
    const result = this.local(js`undefined`);
    this.block(js`switch (s.find(p, ${cases[0]?.tag ?? ''}))`, () => {
      for (const each of cases) {
        for (const name of each.names) this.line(js`case ${name}:`);
        this.block(js``, () => {
          this.line(js`${result} = ${this.read(each.node)}; break;`);
        });
      }
      this.block(js`default:`, () => {
        this.line(js`${result} = ${this.viaValue(node)};`);
      });
    });
    return result;
  }
}
