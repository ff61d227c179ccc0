import { openAsBlob } from 'node:fs';
import {
  allPaths,
  coreOf,
  DefinitionError,
  isFileNode,
  isObject,
  modelOf,
  reachable,
  typeGraph,
  type FileNode,
  type TypeNode,
} from '../../../core/internal.js';
import type { Source } from '../../internals/metadata.js';
import { shapesOf } from '../../models/property-keys.js';
import type { Argument } from '../plan/argument.js';
import type { Reading } from '../plan/reading.js';
import type { HttpRequest } from './form-body.js';
import { typesAt } from './form-keys.js';

const WITH_REQUEST: readonly Source[] = ['request', 'response', 'custom'];

/** The types of the files in a type, at any depth. */
export const filesIn: (node: TypeNode) => readonly FileNode[] = typeGraph.collector((node) =>
  isFileNode(node) ? [node] : undefined,
);
const holdsBytes = typeGraph.finder(({ kind }) => kind === 'bytes');

/** What the arguments of a route take in the way of files. */
export class Uploads {
  /** The types of all its files. */
  readonly files: readonly FileNode[];
  /** The most that the files which have a `maxBytes` may hold together. */
  readonly most: number;
  /** Whether an argument is `@UploadedFile` or `@UploadedFiles`. */
  readonly areTakenApart: boolean;
  /** Whether the handler is given the request, or what may have been taken from it. */
  readonly mayTakeRequest: boolean;
  /** Whether to read a multipart body that nothing else has. A handler that can do without the form may mean to stream it. */
  readonly isFormWanted: boolean;

  constructor(
    private readonly readings: readonly Reading[],
    all: readonly Argument[],
  ) {
    this.files = readings.flatMap(({ call, type }) => filesIn(call.entry(type).node));
    this.areTakenApart = all.some(({ source }) => source === 'file');
    this.mayTakeRequest = all.some(({ source, declared }) => !declared && WITH_REQUEST.includes(source));
    this.isFormWanted =
      !this.mayTakeRequest ||
      this.files.length > 0 ||
      readings.some(({ key, isOptional }) => key === undefined || !isOptional);
    this.most = Math.max(
      ...readings.map(({ call }) => call.settings.limits.maxBytes),
      ...this.files.map(({ maxBytes }) => maxBytes).filter(Number.isFinite),
    );
  }

  /** Whether its body has a field of bytes, at any depth. */
  hasBytes(): boolean {
    return this.readings.some(({ call, type }) => holdsBytes(call.entry(type).node));
  }

  /**
   * How much of a part is worth keeping, if it is to be a `File`. Undefined where it is given as its bytes.
   * A file that no field takes has no room, and is there only to be refused or dropped.
   */
  roomFor(name: string, type: string): number | undefined {
    if (this.files.length === 0) return undefined;
    const nodes = this.typesUnder(name);
    const files = nodes.filter(isFileNode);
    if (files.length === 0 && nodes.some(takesBytes)) return undefined;
    return nodes.some(takesBytes) ? Infinity : Math.max(0, ...files.map((file) => file.room(type)));
  }

  /** The types that read exactly this key. */
  typesAt(name: string): TypeNode[] {
    return this.readings.flatMap((reading) => typesAt(reading, name));
  }

  takesFile(name: string): boolean {
    return this.typesUnder(name).some(isFileNode);
  }

  private typesUnder(name: string): TypeNode[] {
    const keys = [name, name.replace(/(?<=.)[.[].*/, '')];
    return this.readings.flatMap((reading) => nodesUnder(reading, keys)).flatMap(reachable);
  }
}

const takesBytes = ({ kind, builtIn }: TypeNode): boolean => kind === 'bytes' || builtIn === 'unknown';

/** The types that a form's key may be read by. */
function nodesUnder({ call, type, key }: Reading, keys: readonly string[]): TypeNode[] {
  const { node } = call.entry(type);
  if (key !== undefined) return keys.includes(key) ? [node] : [];
  // A wrapper's tag stands between the form's key and the fields.
  if (coreOf(node).wrapsCase) return [node];
  return shapesOf(node).flatMap((shape) => {
    const model = modelOf(shape);
    if (model === undefined) return [shape];
    const fields = model.fields.filter((field) =>
      allPaths(field).some(([first = '']) => keys.includes(first)),
    );
    return (fields.length > 0 ? fields : [model.rest ?? []].flat()).map((member) => member.node);
  });
}

/** A file as Nest's interceptors leave it, in memory or on disk. */
export interface StoredFile {
  readonly fieldname: string;
  readonly originalname: string;
  readonly mimetype: string;
  readonly buffer?: Uint8Array;
  readonly path?: string;
}

/** Whether a value has the shape of a file from one of Nest's upload interceptors. It may lack its content. */
export function isStoredFile(value: unknown): value is StoredFile {
  return isObject(value) && typeof value.originalname === 'string' && typeof value.fieldname === 'string';
}

/** The files that one of Nest's interceptors has put on the request. */
export function storedFilesOf({ file, files }: HttpRequest): StoredFile[] {
  return [file, isObject(files) ? Object.values(files) : files].flat(2).filter(isStoredFile);
}

/** Browsers send a name as UTF-8, and multer reads it as Latin-1. */
function nameOf({ originalname }: StoredFile): string {
  const bytes = Buffer.from(originalname, 'latin1');
  const decoded = bytes.toString('utf8');
  return bytes.toString('latin1') === originalname && !decoded.includes('\ufffd') ? decoded : originalname;
}

/** Makes a `File` of an upload in memory or on disk. Rejects if multer's storage has kept it in neither. */
export async function fileFrom(stored: StoredFile): Promise<File> {
  const content = stored.buffer ?? (stored.path === undefined ? undefined : await openAsBlob(stored.path));
  if (content === undefined)
    throw new DefinitionError(
      `t.file needs the content of "${stored.fieldname}", which multer's storage has not kept. Use its memory or disk storage.`,
    );
  return new File([content], nameOf(stored), { type: stored.mimetype });
}
