/**
 * The `translated` probes whose result is in the manual's table of differences, each with what a mapped schema does.
 * They run with `it.failing`, so one that comes to agree with Mongoose is red until it is taken out here and there.
 */
export const DIFFERENCES: Record<string, string> = {
  'Document: modifiedPaths (no others)': 'gives the stored paths too',
  'Document: directModifiedPaths (no others)': 'gives the stored paths too',
  'query options: defaults@9': 'fills in a default when told not to',
  'insertMany options: lean (no defaults)': 'stores the defaults',
};
