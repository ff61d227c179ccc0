import mongoose from 'mongoose';
import type { Side } from './sides.js';

/** One use of a method or an option. Its result, and what it leaves in the database, are compared between the sides. */
export type Probe = (side: Side) => unknown;

/**
 * Sorts the methods of a class, or the keys of some types of options. An entry is a name, then `@8` or `@9` if only that
 * Mongoose has it, then perhaps a remark in brackets, so that a name can have several probes.
 */
export interface Table {
  /** The class, or else a title for the options. */
  readonly title: string;
  /** The types in Mongoose's .d.ts files that have the options. */
  readonly types?: readonly string[];
  /** Takes no path, and gives nothing under one. */
  readonly pathless: string;
  /** Works in property names. */
  readonly translated?: Record<string, Probe>;
  /** Works in stored names, which the probe gets from `n`. It is null where only Atlas or encryption could show that. */
  readonly stored?: Record<string, Probe | null>;
  /** Throws before anything is sent. */
  readonly refused?: Record<string, Probe>;
}

export const major = Number.parseInt(mongoose.version);

export const words = (text: string) => text.split(/\s+/).filter(Boolean);

/** The name in an entry, if this Mongoose should have it. */
export function nameOf(entry: string): string | undefined {
  const [name, version = major] = words(entry)[0]!.split('@');
  return Number(version) === major ? name : undefined;
}

/** The same probe for several names. */
export function each(entries: string, probe: (side: Side, name: string) => unknown): Record<string, Probe> {
  return Object.fromEntries(
    words(entries).map((entry) => [entry, (side: Side) => probe(side, nameOf(entry)!)]),
  );
}

/** How a call fails, without the keys of a `ValidationError`, which are stored names. */
export async function failure(call: () => unknown) {
  try {
    await call();
    return 'none';
  } catch (error: any) {
    return [error.name, error.code, ...Object.values<any>(error.errors ?? {}).map(({ kind }) => kind)];
  }
}

/** The indexes on the server, as text in stored names. Their own names are left out. */
export async function storedIndexes({ P, asStored }: Side) {
  const indexes = await P.collection.indexes();
  return indexes.map(({ name, ...index }: any) => asStored(JSON.stringify(index)));
}
