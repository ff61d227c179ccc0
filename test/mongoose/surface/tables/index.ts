import type { Table } from '../table.js';
import { AGGREGATE_TABLES } from './aggregate.js';
import { CONNECTION } from './connection.js';
import { DOCUMENT_TABLES } from './document.js';
import { INDEX_OPTIONS } from './index-options.js';
import { MODEL } from './model.js';
import { PATH_OPTIONS } from './path-options.js';
import { POPULATE_TABLES } from './populate-options.js';
import { QUERY_OPTION_TABLES } from './query-options.js';
import { QUERY } from './query.js';
import { SCHEMA_OPTIONS } from './schema-options.js';
import { SCHEMA } from './schema.js';
import { WRITE_TABLES } from './write-options.js';

export const TABLES: readonly Table[] = [
  ...[MODEL, QUERY, SCHEMA, CONNECTION, SCHEMA_OPTIONS, PATH_OPTIONS, INDEX_OPTIONS],
  ...[DOCUMENT_TABLES, AGGREGATE_TABLES, QUERY_OPTION_TABLES, POPULATE_TABLES, WRITE_TABLES].flat(),
];
