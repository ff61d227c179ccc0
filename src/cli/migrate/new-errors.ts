import { ts } from 'ts-morph';
import type { Workspace } from '../project/workspace.js';
import type { ClassNode } from '../syntax/heritage.js';
import { findAll } from '../syntax/nodes.js';

/** A compiler error that the edits would bring. */
export interface NewError {
  readonly file: ts.SourceFile;
  /** The class that the error is in, as that stands before the edits. */
  readonly within: ClassNode | undefined;
  /** The member of that class that it is in. */
  readonly member: ts.ClassElement | undefined;
  readonly message: string;
}

const messageOf = ({ messageText }: ts.Diagnostic): string =>
  typeof messageText === 'string' ? messageText : messageText.messageText;

/** Compiles the project with new texts, under its own options, and compares the errors of some files with those they had. */
export class ErrorComparison {
  private original: ts.Program | undefined;

  constructor(private readonly workspace: Workspace) {}

  newErrors(texts: ReadonlyMap<string, string>, files: readonly ts.SourceFile[]): NewError[] {
    if (files.length === 0) return [];
    const program = this.workspace.compile(texts);
    return files.flatMap((file, index) => {
      this.workspace.progress('Compiling the result', index, files.length);
      const edited = program.getSourceFile(file.fileName);
      if (!edited) return [];
      const errors = [
        ...program.getSyntacticDiagnostics(edited),
        ...program.getSemanticDiagnostics(edited),
      ].filter(
        // The package itself may not be installed yet.
        (error) => !/^Cannot find module.* 'strict-mapper[/']/.test(messageOf(error)),
      );
      const known = errors.length > 0 ? this.errorsBefore(file) : [];
      const classes = findAll(edited, ts.isClassLike);
      return errors.flatMap((error) => {
        const match = known.indexOf(messageOf(error));
        if (match >= 0) {
          known.splice(match, 1);
          return [];
        }
        const { start = 0 } = error;
        const isAround = ({ pos, end }: ts.Node): boolean => pos <= start && start < end;
        const position = classes.findLastIndex(isAround);
        const within = findAll(file, ts.isClassLike)[position];
        const name = classes[position]?.members.find(isAround)?.name?.getText(edited);
        const member = within?.members.find((each) => name !== undefined && each.name?.getText() === name);
        const line = edited.text
          .slice(edited.text.lastIndexOf('\n', start) + 1)
          .split(/[\r\n]/, 1)
          .join();
        return [{ file, within, member, message: `${messageOf(error)} (in the line: ${line.trim()})` }];
      });
    });
  }

  private errorsBefore({ fileName }: ts.SourceFile): string[] {
    const { workspace } = this;
    this.original ??= workspace.hasStrictNulls ? workspace.program : workspace.compile(new Map());
    const file = this.original.getSourceFile(fileName);
    return file ? this.original.getSemanticDiagnostics(file).map(messageOf) : [];
  }
}
