// This file is CommonJS in both builds, because only `require` can load a package at once and survive its absence.

/** The `mongodb` package, if it is installed beside this one. */
export function loadDriver(): unknown {
  try {
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- see above
    return require('mongodb');
  } catch (error) {
    if (/^Cannot find (?:module|package) 'mongodb'/.test((error as Error).message)) return undefined;
    throw error;
  }
}

/** What each loaded copy of `bson` exports. */
export function loadedBsonCopies(): unknown[] {
  const loaded = (require.cache as typeof require.cache | undefined) ?? {};
  return Object.keys(loaded).flatMap((path) =>
    /[\\/]lib[\\/]bson\.cjs$/.test(path) ? [loaded[path]?.exports as unknown] : [],
  );
}
