import { cached, type TypeNode } from '../../core/internal.js';

/** A dictionary's keys and a list's indexes make paths without number, and a client may choose them. */
const MOST_REMEMBERED = 1000;
const LONGEST_REMEMBERED = 200;

/** What has been worked out for the paths of each type. An app names the same few paths in all of its commands. */
export class PathAnswers<T> {
  private readonly byType: WeakMap<TypeNode, Map<string, T>> = new WeakMap();

  get(root: TypeNode, path: string): T | undefined {
    return this.byType.get(root)?.get(path);
  }

  set(root: TypeNode, path: string, answer: T): T {
    const known = cached(this.byType, root, () => new Map());
    if (known.size >= MOST_REMEMBERED) known.clear();
    if (path.length <= LONGEST_REMEMBERED) known.set(path, answer);
    return answer;
  }
}

/** Has a function that depends only on a type and a path remember its answers. */
export function remembered<T>(
  find: (root: TypeNode, path: string) => T,
): (root: TypeNode, path: string) => T {
  const answers = new PathAnswers<readonly [T]>();
  return (root, path) => (answers.get(root, path) ?? answers.set(root, path, [find(root, path)]))[0];
}
