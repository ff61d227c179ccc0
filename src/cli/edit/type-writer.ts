import { ts } from 'ts-morph';
import type { Workspace } from '../project/workspace.js';
import type { ClassNode } from '../syntax/heritage.js';
import type { LoadOrder } from '../syntax/load-order.js';
import { findAll } from '../syntax/nodes.js';
import { localName, targetOf } from '../syntax/origins.js';
import { holdsExactly, type Scalar, type Shape } from '../syntax/type-shape.js';
import { call, joined, literal, snippet, typeNamed, valueNamed, type Snippet } from './snippet.js';

/** The type of each shape that has no parts. */
export const SCALARS: Readonly<Record<Scalar, Snippet>> = {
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
export interface ProjectContext {
  readonly workspace: Workspace;
  readonly checker: ts.TypeChecker;
  readonly order: LoadOrder;
  readonly isModel: (node: ClassNode) => boolean;
}

/** Writes the mapper's type for a shape, with the names that one place in a file has. */
export class TypeWriter {
  /** @param otherwise - Stands for what the mapper has no type for. Without it, such a shape gives nothing. */
  constructor(
    private readonly at: ts.Node,
    private readonly context: ProjectContext,
    private readonly otherwise?: Snippet,
  ) {}

  /** The argument of `@Enum` or `t.enum`: the enum that the declared type names, or else the values. */
  values({ values }: Shape & { kind: 'values' }): Snippet {
    const { checker, order } = this.context;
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

  /** The type, with null where the shape takes it. */
  nullable(shape: Shape): Snippet | undefined {
    const type = this.type(shape);
    return type && shape.takesNull && type !== this.otherwise ? call(typeNamed('nullable'), type) : type;
  }

  /** The type without a null of its own, for which a field has `@Nullable`. */
  type(shape: Shape): Snippet | undefined {
    switch (shape.kind) {
      case 'values':
        return call(typeNamed('enum'), this.values(shape));
      case 'list': {
        const item = this.nullable(shape.item);
        return item && snippet`[${item}]`;
      }
      case 'set':
      case 'record':
        return this.composed(shape.kind, [shape.item]);
      case 'map':
        return this.composed('map', [shape.key, shape.item]);
      case 'tuple':
      case 'union':
        return this.composed(shape.kind, shape.members);
      case 'class':
        return this.model(shape);
      case 'any':
        return this.otherwise ?? typeNamed('unknown');
      case 'object':
      case 'opaque':
        return this.otherwise;
      default:
        return SCALARS[shape.kind];
    }
  }

  private composed(name: string, shapes: readonly Shape[]): Snippet | undefined {
    const types = shapes.map((each) => this.nullable(each));
    if (name === 'union' && types.includes(this.otherwise)) return this.otherwise;
    return types.includes(undefined) ? undefined : call(typeNamed(name), ...types);
  }

  private model({ node, symbol, isGeneric }: Shape & { kind: 'class' }): Snippet | undefined {
    const { checker, order, isModel } = this.context;
    if (!isModel(node)) return this.otherwise;
    const name = localName(symbol, this.at, checker);
    if (!name || isGeneric) return undefined;
    const isOwn =
      node.getSourceFile() === this.at.getSourceFile() && node.pos <= this.at.pos && this.at.end <= node.end;
    return isOwn || order.lateness(node, this.at) ? snippet`() => ${valueNamed(name)}` : valueNamed(name);
  }
}
