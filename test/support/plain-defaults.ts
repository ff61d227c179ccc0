// Stands in for the real defaults in the "plain" Jest project, so that the whole suite also runs without generated code.
import { DEFAULTS as REAL } from '../../src/core/options/defaults.ts';

export const DEFAULTS = { ...REAL, compile: false };
