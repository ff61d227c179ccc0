import { anyOf, js, type Code } from '../../compile/code.js';
import type { Emitters } from '../../compile/compilable.js';
import { writersFrom } from '../../compile/emit-choice.js';
import { emitKeys, emitSkip } from '../../compile/emit-keys.js';
import type { Emitter } from '../../compile/emitter.js';
import { mayLookAhead } from '../../json/read/find-tag.js';
import { readKey } from '../../json/read/read-key.js';
import type { Dictionary } from '../../values/shapes.js';
import { isRecursive, soleClasses, type Kind, type TypeNode } from '../node.js';
import { ANY_SORT, outlineOf, sortOfByte, sortOfValue, SORTS, type Outline } from './outline.js';
import { codecsOf } from './union-codecs.js';

// Generated code cannot try one branch after another: when it gives up on a branch, the value may still fit that
// branch. So it rules branches out by their outlines, and runs the first that is left.

interface Candidate {
  readonly node: TypeNode;
  readonly outline: Outline;
}

/** How to look at the object for which a branch is being picked. */
interface Probe {
  lacks(key: string): Code;
  sortAt(key: string): Code;
  textAt(key: string): Code;
  hasOtherThan(keys: readonly string[]): Code;
}

function mayBeAmong(texts: ReadonlySet<string>, text: string): boolean {
  return texts.has(text) || texts.has(text.toLowerCase());
}

function hasOtherKey(object: Dictionary, keys: ReadonlySet<string>): boolean {
  return Object.keys(object).some((key) => !keys.has(key) && object[key] !== undefined);
}

function valueProbe(emitter: Emitter, input: Code): Probe {
  return {
    lacks: (key) => js`${input}[${key}] === undefined`,
    sortAt: (key) => js`${emitter.constant(sortOfValue)}(${input}[${key}])`,
    textAt: (key) => js`${input}[${key}]`,
    hasOtherThan: (keys) =>
      js`${emitter.constant(hasOtherKey)}(${input}, ${emitter.constant(new Set(keys))})`,
  };
}

/** Reads ahead over the object at `p`, for where the values of these candidates' keys stand. */
function textProbe(emitter: Emitter, candidates: readonly Candidate[]): Probe {
  const keys = [
    ...new Set(candidates.flatMap(({ outline }) => [...outline.required.keys(), ...(outline.keys ?? [])])),
  ];
  const places = new Map(keys.map((key) => [key, emitter.local(js`-1`)]));
  const placeOf = (key: string): Code => places.get(key) as Code;
  const [start, hasOthers] = [emitter.local(js`p`), emitter.local(js`false`)];
  emitter.failIf(js`!${emitter.constant(mayLookAhead)}(s)`);
  emitKeys(emitter, {
    keys,
    isLookahead: true,
    known(key) {
      emitter.line(js`${placeOf(key)} = p;`);
      emitSkip(emitter, false);
    },
    others() {
      emitter.line(js`${hasOthers} = true;`);
      emitSkip(emitter, false);
    },
  });
  emitter.line(js`s.lookedAhead += p - ${start}; p = ${start};`);
  return {
    lacks: (key) => js`${placeOf(key)} < 0`,
    sortAt: (key) => js`${emitter.constant(sortOfByte)}(view.getUint8(${placeOf(key)}))`,
    textAt: (key) => js`${emitter.constant(readKey)}(s, ${placeOf(key)})`,
    hasOtherThan: (known) =>
      anyOf([
        hasOthers,
        ...keys.filter((key) => !known.includes(key)).map((key) => js`${placeOf(key)} >= 0`),
      ]),
  };
}

/** The test that the object is sure not to fit. */
function emitIsRuledOut(emitter: Emitter, { required, keys }: Outline, probe: Probe): Code {
  const tests: Code[] = [];
  for (const [key, { sorts, texts }] of required) {
    tests.push(probe.lacks(key));
    if (sorts !== ANY_SORT) tests.push(js`(${probe.sortAt(key)} & ${ANY_SORT & ~sorts}) !== 0`);
    if (texts === undefined) continue;
    const isAmong = js`${emitter.constant(mayBeAmong)}(${emitter.constant(texts)}, ${probe.textAt(key)})`;
    tests.push(js`(${probe.sortAt(key)} === ${SORTS.string} && !${isAmong})`);
  }
  return anyOf(keys ? [...tests, probe.hasOtherThan(keys)] : tests);
}

function emitPick(emitter: Emitter, union: TypeNode, branches: readonly TypeNode[], input?: Code): Code {
  const plainly = (): Code => emitter.plainly('decode', union, input ?? emitter.readTree());
  // A schema says nothing of how forms and BSON are read.
  if (emitter.isForm || emitter.settings.bson) return plainly();
  const all = branches.map((node) => ({ node, outline: outlineOf(node, emitter.settings) }));
  const candidatesFor = (sort: number): Candidate[] =>
    all.filter(({ outline }) => (outline.sorts & sort) !== 0);
  // A client compares the branches by the keys that they drop, which only the plain stage counts.
  const hasRivals = [SORTS.object, SORTS.array].some((sort) => candidatesFor(sort).length > 1);
  if (hasRivals && emitter.settings.side === 'client') return plainly();
  const run = (node: TypeNode): Code => (input ? emitter.decode(node, input) : emitter.read(node));
  // In a recursive type, asking the plain stage at each level would be quadratic, so it gets the whole input instead.
  const recurs = isRecursive(union);
  const attempt = (node: TypeNode): Code => (recurs ? run(node) : emitter.orPlainly(node, union, input));
  const firstOf = ([first, ...others]: readonly Candidate[], probe: Probe | undefined): Code => {
    if (first === undefined) {
      emitter.line(js`return F;`);
      return js`F`;
    }
    if (others.length === 0) return run(first.node);
    if (probe === undefined) return attempt(first.node);
    return emitter.choose(
      emitIsRuledOut(emitter, first.outline, probe),
      () => firstOf(others, probe),
      () => attempt(first.node),
    );
  };

  const isProbed = (sorts: number): boolean => sorts === SORTS.object && candidatesFor(sorts).length > 1;
  // The sorts that have the same candidates share their code.
  const groups = new Map<string, number>();
  for (const sort of Object.values(SORTS)) {
    const key = [isProbed(sort), ...candidatesFor(sort).map((each) => all.indexOf(each))].join();
    groups.set(key, (groups.get(key) ?? 0) | sort);
  }
  const sortOf = emitter.constant(input ? sortOfValue : sortOfByte);
  const sort = emitter.local(js`${sortOf}(${input ?? js`view.getUint8(p)`})`);
  const pick = ([sorts, ...others]: readonly number[]): Code => {
    if (sorts === undefined) return input ? emitter.plainly('decode', union, input) : js`F`;
    const candidates = candidatesFor(sorts);
    const probe = (): Probe => (input ? valueProbe(emitter, input) : textProbe(emitter, candidates));
    return emitter.choose(
      js`(${sort} & ${sorts}) !== 0`,
      () => firstOf(candidates, isProbed(sorts) ? probe() : undefined),
      () => pick(others),
    );
  };
  return pick([...groups.values()]);
}

/** The kinds of type that may write a primitive of each type, or a list. */
const WRITERS: Readonly<Record<string, readonly Kind[]>> = {
  string: ['string', 'decimal', 'date', 'bigint', 'other', 'unknown'],
  number: ['number', 'other', 'unknown'],
  boolean: ['other', 'unknown'],
  list: ['list', 'set', 'other', 'unknown'],
};

/** An instance is written by the one branch that has its class, and a primitive by the one that can, unless it has codecs. */
function testsForWriting(emitter: Emitter, union: TypeNode, branch: TypeNode, input: Code): Code[] {
  const isSole = (mayWrite: (branch: TypeNode) => boolean): boolean => {
    const [only, other] = union.children?.().filter(mayWrite) ?? [];
    return only === branch && !other && codecsOf(branch).size === 0;
  };
  const tests = soleClasses(branch, union).map(
    ({ prototype }) =>
      js`(${input} !== null && Object.getPrototypeOf(${input}) === ${emitter.constant(prototype)})`,
  );
  for (const [type, kinds] of Object.entries(WRITERS)) {
    const mayWrite = ({ kind, builtIn }: TypeNode): boolean =>
      kinds.includes(kind) && (builtIn !== 'boolean' || kind !== 'other' || type === 'boolean');
    if (isSole(mayWrite))
      tests.push(type === 'list' ? js`Array.isArray(${input})` : js`typeof ${input} === ${type}`);
  }
  return tests;
}

/** Generated code for an untagged union. */
export function emittersOfUnion(union: TypeNode, branches: readonly TypeNode[]): Emitters {
  return {
    emitDecode: (emitter, input) => emitPick(emitter, union, branches, input),
    emitRead: (emitter) => emitPick(emitter, union, branches),
    ...writersFrom(union, (emitter, input, write, plainly) => {
      const pick = ([branch, ...others]: readonly TypeNode[]): Code => {
        if (branch === undefined) return plainly();
        const tests = testsForWriting(emitter, union, branch, input);
        const next = (): Code => pick(others);
        return tests.length === 0 ? next() : emitter.choose(anyOf(tests), () => write(branch), next);
      };
      return pick(branches);
    }),
  };
}
