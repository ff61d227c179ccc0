import { readFileSync } from 'node:fs';
import { Project, ts } from 'ts-morph';
import { orUndefined } from '../../core/internal.js';
import { decode } from './encoding.js';

/** ts-morph keeps the standard library in memory, under this folder. */
const LIBRARY = '/node_modules/typescript/lib';
const library = new Project({ useInMemoryFileSystem: true }).getModuleResolutionHost();

/** A file's decoded text, from the disk or the built-in standard library. Undefined if it cannot be read. */
export function readText(path: string): string | undefined {
  if (path.startsWith(`${LIBRARY}/`)) return library.fileExists(path) ? library.readFile(path) : undefined;
  return orUndefined(() => decode(readFileSync(path)).text);
}

/** The compiler's view of the disk, which ts-morph ships but does not declare. */
const { sys } = ts as unknown as { sys: ts.ParseConfigHost & ts.ModuleResolutionHost };
/** The compiler's file system, with files decoded as they are everywhere else in the command. */
export const system = { ...sys, readFile: readText };

/** A cache of parsed files. One run compiles several times, and most files are the same each time. */
const parsedFiles = new Map<string, ts.SourceFile>();

/** @param texts - Texts by file name, which are used in place of the files on the disk. */
export function compilerHost(
  options: ts.CompilerOptions,
  texts: ReadonlyMap<string, string>,
  onFile: () => void,
): ts.CompilerHost {
  return {
    ...ts.createCompilerHost(options),
    readFile: readText,
    getDefaultLibLocation: () => LIBRARY,
    getDefaultLibFileName: () => `${LIBRARY}/${ts.getDefaultLibFileName(options)}`,
    getSourceFile(path, language) {
      onFile();
      const text = texts.get(path) ?? readText(path);
      if (text === undefined) return undefined;
      const key = JSON.stringify([path, language, texts.has(path)]);
      const known = parsedFiles.get(key);
      const file = known?.text === text ? known : ts.createSourceFile(path, text, language, true);
      parsedFiles.set(key, file);
      return file;
    },
  };
}
