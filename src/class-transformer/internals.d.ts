declare module 'class-transformer/cjs/TransformOperationExecutor.js' {
  import type { ClassTransformOptions, TransformationType } from 'class-transformer';

  export class TransformOperationExecutor {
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
  export const defaultMetadataStorage: {
    findTypeMetadata(type: unknown, property: string): TypeMetadata | undefined;
    findExposeMetadataByCustomName(
      type: unknown,
      name: string,
    ): { readonly propertyName?: string } | undefined;
  };
}
