declare module 'class-transformer/cjs/TransformOperationExecutor.js' {
  export const TransformOperationExecutor: { prototype: unknown };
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
