import { ts } from 'ts-morph';
import type { Workspace } from '../project/workspace.js';
import type { ClassNode } from '../syntax/heritage.js';
import type { LoadOrder } from '../syntax/load-order.js';
import { findAll } from '../syntax/nodes.js';
import { localName, targetOf } from '../syntax/origins.js';
import { holdsExactly, type Outline, type Scalar } from '../syntax/type-shape.js';
import { call, joined, literal, snippet, typeNamed, valueNamed, type Snippet } from './snippet.js';

const SCALARS: Readonly<Record<Scalar, Snippet>> = {
  string: ['String'],
  number: ['Number'],
  boolean: ['Boolean'],
  bigint: ['BigInt'],
  date: ['Date'],
  buffer: ['Buffer'],
  bytes: typeNamed('bytes'),
  file: call(typeNamed('file')),
};

/** What both commands know of the whole project, such as whether a class can be named at some place. */
export interface Surroundings {
  readonly workspace: Workspace;
  readonly checker: ts.TypeChecker;
  readonly order: LoadOrder;
  readonly isModel: (node: ClassNode) => boolean;
}

/** Writes the mapper's type for an outline, with the names that one place in a file has. */
export class TypeWriter {
  /** @param otherwise - Stands for what the mapper has no type for. Without it, such an outline gives nothing. */
  constructor(
    private readonly at: ts.Node,
    private readonly surroundings: Surroundings,
    private readonly otherwise?: Snippet,
  ) {}

  /** The argument of `@Enum` or `t.enum`: the enum that the declared type names, or else the values. */
  values({ values }: Outline & { kind: 'values' }): Snippet {
    const { checker, order } = this.surroundings;
    const isUsable = (symbol: ts.Symbol | undefined): boolean =>
      symbol?.valueDeclaration !== undefined &&
      holdsExactly(symbol, values, checker) &&
      !order.lateness(symbol.valueDeclaration, this.at);
    const name = findAll(this.at, ts.isTypeReferenceNode)
      .map(({ typeName }) => typeName)
      .filter(ts.isIdentifier)
      .find((each) => isUsable(targetOf(each, checker)));
    return name ? valueNamed(name) : snippet`[${joined(values.map(literal))}]`;
  }

  /** The type, with null where the outline takes it. */
  nullable(outline: Outline): Snippet | undefined {
    const type = this.type(outline);
    return type && outline.takesNull && type !== this.otherwise ? call(typeNamed('nullable'), type) : type;
  }

  /** The type without a null of its own, for which a field has `@Nullable`. */
  type(outline: Outline): Snippet | undefined {
    switch (outline.kind) {
      case 'values':
        return call(typeNamed('enum'), this.values(outline));
      case 'list': {
        const item = this.nullable(outline.item);
        return item && snippet`[${item}]`;
      }
      case 'set':
      case 'record':
        return this.composed(outline.kind, [outline.item]);
      case 'map':
        return this.composed('map', [outline.key, outline.item]);
      case 'tuple':
      case 'union':
        return this.composed(outline.kind, outline.members);
      case 'class':
        return this.model(outline);
      case 'any':
        return this.otherwise ?? typeNamed('unknown');
      case 'object':
      case 'opaque':
        return this.otherwise;
      default:
        return SCALARS[outline.kind];
    }
  }

  private composed(name: string, outlines: readonly Outline[]): Snippet | undefined {
    const types = outlines.map((each) => this.nullable(each));
    if (name === 'union' && types.includes(this.otherwise)) return this.otherwise;
    return types.includes(undefined) ? undefined : call(typeNamed(name), ...types);
  }

  private model({ node, symbol, isGeneric }: Outline & { kind: 'class' }): Snippet | undefined {
    const { checker, order, isModel } = this.surroundings;
    if (!isModel(node)) return this.otherwise;
    const name = localName(symbol, this.at, checker);
    if (!name || isGeneric) return undefined;
    const isOwn =
      node.getSourceFile() === this.at.getSourceFile() && node.pos <= this.at.pos && this.at.end <= node.end;
    return isOwn || order.lateness(node, this.at) ? snippet`() => ${valueNamed(name)}` : valueNamed(name);
  }
}
