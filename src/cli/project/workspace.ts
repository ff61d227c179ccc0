import { ts } from 'ts-morph';
import { CommandError } from '../command-error.js';
import { importsIn } from '../syntax/imports.js';
import { keyOf } from '../syntax/nodes.js';
import { progressOn, shownPath, type Progress, type Terminal } from '../terminal.js';
import { compilerHost, readText, system } from './compiler-host.js';
import { readTsconfig, type Tsconfig } from './tsconfig.js';

/** A project, compiled once. */
export class Workspace {
  readonly program: ts.Program;
  readonly checker: ts.TypeChecker;
  /** The project's own source: what the tsconfig names, and what that imports from outside `node_modules`. */
  readonly files: readonly ts.SourceFile[];
  readonly hasStrictNulls: boolean;
  readonly emitsMetadata: boolean;

  constructor(
    readonly config: Tsconfig,
    readonly folder: string,
    readonly progress: Progress,
    texts: ReadonlyMap<string, string> = new Map(),
  ) {
    const { options } = config;
    this.hasStrictNulls = options.strictNullChecks ?? options.strict === true;
    this.emitsMetadata = options.experimentalDecorators === true && options.emitDecoratorMetadata === true;
    // Without this option, the checker forgets every `| null` that the source declares.
    this.program = this.compile(texts, { strictNullChecks: true });
    this.files = this.program
      .getSourceFiles()
      .filter((file) => !file.isDeclarationFile && /\.[cm]?tsx?$/.test(file.fileName))
      .filter(
        (file) =>
          config.fileNames.includes(file.fileName) || !this.program.isSourceFileFromExternalLibrary(file),
      );
    this.refuseUnreadable();
    this.checker = this.program.getTypeChecker();
  }

  /** The project as it would be with these texts in its files. */
  compile(texts: ReadonlyMap<string, string>, changes: ts.CompilerOptions = {}): ts.Program {
    const options = { ...this.config.options, ...changes };
    let count = 0;
    const host = compilerHost(options, texts, () => {
      this.progress('Reading files', ++count);
    });
    return ts.createProgram({ rootNames: this.config.fileNames, options, host });
  }

  /** `file:line:column`. */
  placeAt(file: ts.SourceFile, position: number): string {
    const { line, character } = file.getLineAndCharacterOfPosition(position);
    return [shownPath(file.fileName, this.folder), line + 1, character + 1].join(':');
  }

  placeOf(node: ts.Node): string {
    return this.placeAt(node.getSourceFile(), node.getStart());
  }

  /** The first import of one of these packages that the compiler cannot follow. */
  unresolvedImport(...packages: string[]): ts.Expression | undefined {
    return this.files
      .flatMap(importsIn)
      .map(({ moduleSpecifier }) => moduleSpecifier)
      .find((each) => packages.includes(keyOf(each) ?? '') && !this.checker.getSymbolAtLocation(each));
  }

  /** The file that an import of this name leads to, from the first source file or from another. */
  resolve(name: string, from: string = this.config.fileNames[0] ?? this.config.path): string | undefined {
    return ts.resolveModuleName(name, from, this.config.options, system).resolvedModule?.resolvedFileName;
  }

  private refuseUnreadable(): void {
    const missing = this.config.fileNames
      .filter((path) => !this.program.getSourceFile(path) && readText(path) === undefined)
      .map((path) => `${shownPath(path, this.folder)} cannot be read.`);
    const broken = this.files.flatMap((file) =>
      this.program
        .getSyntacticDiagnostics(file)
        .slice(0, 1)
        .map(
          ({ start, messageText }) =>
            `${this.placeAt(file, start)} does not parse: ${ts.flattenDiagnosticMessageText(messageText, ' ')}`,
        ),
    );
    const faults = [...missing, ...broken];
    if (faults.length > 0) throw new CommandError([...faults, 'Nothing was written.'].join('\n'));
  }
}

/** Compiles the project that `-p` names, or the nearest. Throws a `CommandError` if a file cannot be read or parsed. */
export function openWorkspace(project: string | undefined, terminal: Terminal): Workspace {
  return new Workspace(readTsconfig(project, terminal.folder), terminal.folder, progressOn(terminal));
}
