import { DatabaseDriver, Platform } from '@mikro-orm/core';

/** Entities and their wrappers are made without a database. */
export class NoDriver extends (DatabaseDriver as any) {
  readonly platform = new (class extends (Platform as any) {})();
  readonly connection = {
    setMetadata: () => undefined,
    setPlatform: () => undefined,
    getDefaultClientUrl: () => '',
  };
  constructor(config: unknown) {
    super(config, []);
  }
}
