import { join, js, type Code } from '../../compile/code.js';
import type { Emitters } from '../../compile/compilable.js';
import { writersFrom } from '../../compile/emit-choice.js';
import { emitKeys, emitSkip } from '../../compile/emit-keys.js';
import { loopOver } from '../../compile/emit-members.js';
import type { Emitter } from '../../compile/emitter.js';
import { mayLookAhead } from '../../json/read/find-tag.js';
import { readKey } from '../../json/read/read-key.js';
import { cached } from '../../values/cache.js';
import type { Class, Dictionary } from '../../values/shapes.js';
import { isRecursive, type Kind, type TypeNode } from '../node.js';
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
  emitKeys(emitter, loopOver(emitter, '{'), {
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
      join(
        [hasOthers, ...keys.filter((key) => !known.includes(key)).map((key) => js`${placeOf(key)} >= 0`)],
        js` || `,
      ),
  };
}

/** The test that the object is sure not to fit. */
function emitIsRuledOut(emitter: Emitter, { required, keys }: Outline, probe: Probe): Code {
  const tests = [...required].flatMap(([key, { sorts, texts }]) => [
    probe.lacks(key),
    ...(sorts === ANY_SORT ? [] : [js`(${probe.sortAt(key)} & ${ANY_SORT & ~sorts}) !== 0`]),
    ...(texts
      ? [
          js`(${probe.sortAt(key)} === ${SORTS.string} && !${emitter.constant(mayBeAmong)}(${emitter.constant(texts)}, ${probe.textAt(key)}))`,
        ]
      : []),
  ]);
  return join([...tests, keys ? probe.hasOtherThan(keys) : false], js` || `);
}

function emitPick(
  emitter: Emitter,
  union: TypeNode,
  branches: readonly TypeNode[],
  input: Code | undefined,
): Code {
  const all = branches.map((node) => ({ node, outline: outlineOf(node, emitter.settings) }));
  const run = (node: TypeNode): Code => (input ? emitter.decode(node, input) : emitter.read(node));
  // In a recursive type, asking the plain stage at each level would be quadratic, so it gets the whole input instead.
  const recurs = isRecursive(union);
  const attempt = (node: TypeNode): Code =>
    recurs ? run(node) : emitter.orPlainly(input ? 'decode' : 'read', node, union, input);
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

  // The sorts that have the same candidates share their code.
  const groups = new Map<
    string,
    { sorts: number; readonly candidates: readonly Candidate[]; readonly isProbed: boolean }
  >();
  for (const sort of Object.values(SORTS)) {
    const candidates = all.filter(({ outline }) => (outline.sorts & sort) !== 0);
    const isProbed = sort === SORTS.object && candidates.length > 1;
    cached(groups, [isProbed, ...candidates.map((each) => all.indexOf(each))].join(), () => ({
      sorts: 0,
      candidates,
      isProbed,
    })).sorts |= sort;
  }
  const sort = emitter.local(
    input
      ? js`${emitter.constant(sortOfValue)}(${input})`
      : js`${emitter.constant(sortOfByte)}(view.getUint8(p))`,
  );
  const pick = ([group, ...others]: readonly ReturnType<typeof groups.get>[]): Code => {
    if (group === undefined) return input ? emitter.plainly('decode', union, input) : js`F`;
    const { sorts, candidates, isProbed } = group;
    const probe = (): Probe => (input ? valueProbe(emitter, input) : textProbe(emitter, candidates));
    return emitter.choose(
      js`(${sort} & ${sorts}) !== 0`,
      () => firstOf(candidates, isProbed ? probe() : undefined),
      () => pick(others),
    );
  };
  return pick([...groups.values()]);
}

/** The kinds of type that may write a primitive of each type. */
const WRITERS: Readonly<Record<string, readonly Kind[]>> = {
  string: ['string', 'decimal', 'date', 'bigint', 'other', 'unknown'],
  number: ['number', 'other', 'unknown'],
  boolean: ['other', 'unknown'],
};

/** An instance is written by the one branch that has its class, and a primitive by the one that can, unless it has codecs. */
function emitWrite(
  emitter: Emitter,
  branches: readonly TypeNode[],
  input: Code,
  body: (branch: TypeNode) => Code,
  plainly: () => Code,
): Code {
  const classes = branches.flatMap((branch) => branch.classes?.() ?? []);
  const isAlone = (type: Class): boolean => classes.indexOf(type) === classes.lastIndexOf(type);
  const sole = (test: (branch: TypeNode) => boolean): TypeNode | undefined => {
    const [only, other] = branches.filter(test);
    return only && !other && codecsOf(only).size === 0 ? only : undefined;
  };
  const testsOf = (branch: TypeNode): Code[] => [
    ...(branch.classes?.() ?? [])
      .filter(isAlone)
      .map(
        (type) =>
          js`(${input} !== null && Object.getPrototypeOf(${input}) === ${emitter.constant(type.prototype)})`,
      ),
    ...Object.entries(WRITERS)
      .filter(
        ([type, kinds]) =>
          branch ===
          sole(
            ({ kind, builtIn }) =>
              kinds.includes(kind) && (builtIn !== 'boolean' || kind !== 'other' || type === 'boolean'),
          ),
      )
      .map(([type]) => js`typeof ${input} === ${type}`),
    ...(branch === sole(({ kind }) => ['list', 'set', 'other', 'unknown'].includes(kind))
      ? [js`Array.isArray(${input})`]
      : []),
  ];
  const pick = ([branch, ...others]: readonly TypeNode[]): Code => {
    if (branch === undefined) return plainly();
    const tests = testsOf(branch);
    return tests.length === 0
      ? pick(others)
      : emitter.choose(
          join(tests, js` || `),
          () => body(branch),
          () => pick(others),
        );
  };
  return pick(branches);
}

/** Generated code for an untagged union. */
export function emittersOfUnion(union: TypeNode, branches: readonly TypeNode[]): Emitters {
  // A schema says nothing of how forms and BSON are read.
  const hasOutline = ({ isForm, settings }: Emitter): boolean => !isForm && settings.bson === undefined;
  return {
    emitDecode: (emitter, input) =>
      hasOutline(emitter)
        ? emitPick(emitter, union, branches, input)
        : emitter.plainly('decode', union, input),
    emitRead: (emitter) =>
      hasOutline(emitter)
        ? emitPick(emitter, union, branches, undefined)
        : emitter.decode(union, emitter.readTree()),
    ...writersFrom(union, (emitter, input, write, plainly) =>
      emitWrite(emitter, branches, input, write, plainly),
    ),
  };
}
