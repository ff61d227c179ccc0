import {
  cached,
  classValidatorRules,
  DefinitionError,
  isObjectNode,
  isQueryNode,
  modelOf,
  reachable,
  typeGraph,
  type Call,
  type MapperOptions,
  type TypeNode,
} from '../../../core/internal.js';
import type { StrictJsonPipeOptions, ViewChoice } from '../../config/options.js';
import type { Transport } from '../../internals/metadata.js';
import { rawBytes } from './reflected-types.js';

/** Where an argument's value comes from. */
export type Place = 'body' | 'form' | 'query' | 'param' | 'header' | 'cookie' | 'custom';

/** Options of a parameter decorator, with a view that may be picked for each request. */
export type WithViewChoice<Options> = Omit<Options, 'view'> & {
  /** The views to read `@WritableBy` fields under. Default: the module's. */
  readonly view?: ViewChoice | undefined;
};

/** What one of our parameter decorators said about an argument. */
export interface Declared {
  readonly place: Place;
  /** Boxed, so that a type that is undefined through a circular import is told from none given. */
  readonly type: { readonly given: unknown } | undefined;
  readonly options: WithViewChoice<MapperOptions> | undefined;
  readonly isOptional: boolean;
}

/** What to read, and from where. */
export interface Wanted {
  readonly place: Place;
  readonly type: unknown;
  /** The one key of the body or query that the argument takes. */
  readonly key?: string | undefined;
  readonly transport?: Transport | undefined;
  readonly options?: WithViewChoice<MapperOptions> | undefined;
  /** It may be left out. */
  readonly isOptional?: boolean;
  /** A single value of a reflected type. If we cannot read it, the argument's own pipes may try. */
  readonly isScalar?: boolean;
  /** A `ParseAsPipe` reads it, at its place among the argument's pipes. */
  readonly isParsed?: boolean;
  /** It is what `@UploadedFile` or `@UploadedFiles` gives. */
  readonly isUpload?: boolean;
}

/** How one argument is read. */
export interface Reading extends Wanted {
  /** It has no view. That is picked for each request, where it makes a difference. */
  readonly call: Call;
  /** The views that a `@WritableBy` in its type names. */
  readonly writers: readonly string[];
  /** Its type is a `queryOf` class, or holds one. */
  readonly isList: boolean;
  /** Its keys are named by a path, a GraphQL schema or a proto file, which know nothing of the app's naming. */
  readonly hasPropertyKeys: boolean;
  readonly fallback: StrictJsonPipeOptions['fallback'];
}

function foreignRulesOn(node: TypeNode): string[] {
  const model = modelOf(node)?.type;
  return (model ? classValidatorRules(model) : []).map(
    ({ property, rule }) =>
      `${model?.name ?? ''}.${property}: has class-validator's rule ${rule}, which would not run. Import the decorator from strict-mapper, or use @Check.`,
  );
}

/** Each app looks anew, since a model's nodes do not change when class-validator decorates its class. */
const foreignRuleFinders = new WeakMap<StrictJsonPipeOptions, (node: TypeNode) => boolean>();

function requireNoForeignRules(call: Call, type: unknown, options: StrictJsonPipeOptions): void {
  const { node, unreadable } = call.entry(type);
  if (unreadable !== undefined) throw new DefinitionError(unreadable);
  const hasAny = cached(foreignRuleFinders, options, () =>
    typeGraph.finder((each) => foreignRulesOn(each).length > 0),
  );
  if (hasAny(node)) throw new DefinitionError(reachable(node).flatMap(foreignRulesOn));
}

/** The views that a `@WritableBy` names, if the node is a model's. */
export const ownWritersOf = (node: TypeNode): string[] =>
  isObjectNode(node) ? [...(node.model().locks?.values() ?? [])].flat() : [];

const writersIn = typeGraph.collector(ownWritersOf);
const holdsQuery = typeGraph.finder(isQueryNode);

/** The views that a `@WritableBy` anywhere in the type names. */
export function writersOf(call: Call, type: unknown): readonly string[] {
  return writersIn(call.entry(type).node);
}

/** Settles the mapper's options for an argument. Throws what is wrong with its type. */
export function readingOf(wanted: Wanted, base: Call, options: StrictJsonPipeOptions): Reading {
  const { place, type, key, transport } = wanted;
  const isBody = place === 'body' || place === 'form';
  const hasSchema = transport === 'graphql' || transport === 'grpc';
  const { view, ...own } = wanted.options ?? {};
  // A faulty view is refused now, and not at the first request.
  if (typeof view !== 'function') base.with({ view });
  const call = base
    .with({
      // Several arguments share one query, so none of them can call the others' keys unknown.
      // A ValidationPipe does, though.
      unknown:
        isBody || (options.replaces && (place === 'query' || place === 'param'))
          ? (options.unknown ?? 'reject')
          : 'strip',
      from: place === 'body' || place === 'custom' ? 'json' : 'form',
      // Both give null for a field that was left unset.
      nulls: hasSchema && base.settings.nulls !== 'optional' ? 'absent' : undefined,
      // Proxies drop a header whose name has an underscore, so the app's naming would not do.
      naming: place === 'header' ? 'kebab-case' : undefined,
    })
    .with(own);
  requireNoForeignRules(call, type, options);
  const hasPropertyKeys = hasSchema || (place === 'param' && key === undefined);
  const isList = holdsQuery(call.entry(type).node);
  return {
    ...wanted,
    call,
    writers: writersOf(call, type),
    isList,
    hasPropertyKeys,
    fallback: options.fallback,
  };
}

/** Whether the argument is the body of an HTTP request, or a part of it. */
export function readsBody({ place, type }: Reading): boolean {
  return (place === 'body' || place === 'form') && type !== rawBytes;
}
