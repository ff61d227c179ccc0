/**
 * KNOWN FAILURES: the `translated` probes that the product does not pass, each with what it does instead.
 * They run with `it.failing`, so a mend turns its test red until the entry is taken out.
 */
export const KNOWN_FAILURES: Record<string, string> = {
  'Model: hydrate (projection)': 'drops the fields that the projection names',
  'Model: castObject (no defaults)': 'adds an id and the defaults',
  'Model: validate (result)': 'adds an id and the defaults',
  'Model: applyTimestamps': 'adds stored keys to an object in property names',
  'Model: createCollection': 'sends the timeField of its options as it is',
  'Document: get (with options)': 'gives undefined for a nested path',
  'Document: modifiedPaths (no others)': 'gives the stored paths too',
  'Document: directModifiedPaths (no others)': 'gives the stored paths too',
  'Document: $validate': 'validates none of the paths that it is given',
  'Document: invalidate (then set)': 'keeps the error after the path is set',
  'schema options: collectionOptions': 'sends the validator as it is',
  'schema options: optimisticConcurrency@9 (exclude)': 'checks the version for an excluded path',
  'toObject options: virtuals (list)': 'gives no virtuals',
  'toObject options: virtuals (pathsToSkip)': 'gives no virtuals',
  'toObject options: getters': "does not run a path's getter",
  'toObject options: aliases': 'gives the aliases when told not to',
  'toObject options: transform (subdocuments)': 'does not run on subdocuments',
  'set and hydrate options: hydratedPopulatedDocs': 'throws for a populated document that is given with _id',
  'set and hydrate options: virtuals': 'drops the virtuals',
  'set and hydrate options: strict': 'drops an unknown key when told to keep it',
  'query options: defaults@9': 'fills in a default when told not to',
  'populate options: localField': 'is not translated, so nothing is found',
  'populate options: foreignField': 'is not translated, so nothing is found',
  'insertMany options: lean (no defaults)': 'stores the defaults',
};
