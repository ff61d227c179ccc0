import type { Settings } from './settings.js';

/** The settings of a call with no options. */
export const DEFAULTS: Settings = {
  representation: 'json',
  storage: false,
  constraints: undefined,
  naming: undefined,
  unknown: 'strip',
  readOnly: undefined,
  coerce: false,
  from: 'json',
  nulls: 'strict',
  failFast: false,
  quoteValues: undefined,
  messages: undefined,
  context: Object.freeze({}) as Settings['context'],
  duplicateKeys: 'reject',
  limits: { maxDepth: 500, maxBytes: 64 * 1024 * 1024, maxNumberLength: 1000, maxIssues: 100 },
  compile: true,
  view: [],
  side: 'server',
  fillDefaults: false,
  isNamed: false,
  bson: undefined,
};
