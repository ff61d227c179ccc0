declare module 'class-transformer/cjs/TransformOperationExecutor.js' {
  export const TransformOperationExecutor: { prototype: unknown };
}
