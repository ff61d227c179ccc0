declare module 'class-transformer/cjs/TransformOperationExecutor.js' {
  import type { ClassTransformOptions, TransformationType } from 'class-transformer';

  export class TransformOperationExecutor {
    constructor(transformationType: TransformationType, options: ClassTransformOptions);
    getKeys: (this: this, target: unknown, object: object, isMap: boolean) => string[];
    applyCustomTransformations(
      value: unknown,
      target: unknown,
      key: string,
      object: object,
      type: TransformationType,
    ): unknown;
    readonly transformationType: TransformationType;
    readonly options: ClassTransformOptions;
    transform: (
      this: this,
      source: unknown,
      value: unknown,
      targetType: unknown,
      ...rest: unknown[]
    ) => unknown;
  }
}

declare module 'class-transformer/cjs/storage.js' {
  interface TypeMetadata {
    readonly reflectedType: unknown;
    readonly options?: { readonly discriminator?: unknown };
    readonly typeFunction?: (help: { newObject: unknown; object: unknown; property: string }) => unknown;
  }
  /** What one decorator has recorded. */
  export interface Mark {
    readonly target: unknown;
    readonly propertyName: string | undefined;
    readonly options?: {
      readonly name?: string | undefined;
      readonly groups?: readonly string[] | undefined;
      readonly toClassOnly?: boolean;
      readonly toPlainOnly?: boolean;
      readonly discriminator?: unknown;
    };
    readonly reflectedType?: unknown;
    readonly typeFunction?: TypeMetadata['typeFunction'];
    readonly transformFn?: (given: {
      value: unknown;
      obj: unknown;
      options: { groups?: string[] };
    }) => unknown;
    /** The bridge made it, for a class with `@borrow()`. Of an `@Expose`, 'quietly' says that it brings no absent key. */
    readonly implied?: true | 'quietly';
    /** The class that the bridge made it for. Nest's mapped types copy it to other targets. */
    readonly origin?: unknown;
  }
  export const defaultMetadataStorage: {
    addTypeMetadata: (mark: Mark) => void;
    addTransformMetadata: (mark: Mark) => void;
    addExposeMetadata: (mark: Mark) => void;
    addExcludeMetadata: (mark: Mark) => void;
    findTransformMetadatas: (type: unknown, ...rest: unknown[]) => Mark[];
    findExposeMetadata(type: unknown, property: string): Mark | undefined;
    getStrategy(type: unknown): 'excludeAll' | 'exposeAll' | 'none';
    readonly _typeMetadatas: Map<unknown, Map<string | undefined, Mark>>;
    readonly _transformMetadatas: Map<unknown, Map<string | undefined, Mark[]>>;
    readonly _exposeMetadatas: Map<unknown, Map<string | undefined, Mark>>;
    readonly _excludeMetadatas: Map<unknown, Map<string | undefined, Mark>>;
    findTypeMetadata(type: unknown, property: string): TypeMetadata | undefined;
    findExposeMetadataByCustomName(
      type: unknown,
      name: string,
    ): { readonly propertyName?: string } | undefined;
  };
}
