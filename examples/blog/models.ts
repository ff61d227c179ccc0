import {
  CreatedAt,
  Email,
  Field,
  Index,
  Lowercase,
  MinLength,
  Optional,
  queryOf,
  ReadOnly,
  Rename,
  t,
  UpdatedAt,
  WriteOnly,
} from 'strict-mapper';

/** The request, the response and the Mongoose schema. */
export class User {
  @Field(t.objectId) @Rename('_id', { in: 'mongo' }) @ReadOnly() id!: string;
  @Field() @MinLength(2) name!: string;
  @Field() @Lowercase() @Email() @Index({ unique: true }) email!: string;
  @Field() @MinLength(8) @WriteOnly() @Rename('password_hash', { in: 'mongo' }) password!: string;
}

@Index({ author: 1, createdAt: -1, id: -1 })
export class Post {
  @Field(t.objectId) @Rename('_id', { in: 'mongo' }) @ReadOnly() id!: string;
  @Field() @MinLength(1) title!: string;
  @Field() @Optional() summary?: string;
  @Field([String]) @Optional([]) tags!: string[];
  @Field(t.ref(() => User)) @Rename('author_id', { in: 'mongo' }) author!: string | User;
  @Field([t.objectId]) @ReadOnly() @Optional([]) likes!: string[];
  @CreatedAt() @Rename('created_at', { in: 'mongo' }) createdAt!: Date;
  @UpdatedAt() @Rename('updated_at', { in: 'mongo' }) updatedAt!: Date;
}

export class PostQuery extends queryOf(Post, {
  filter: ['author', 'tags', 'title', 'createdAt'],
  sort: ['createdAt', 'title'],
}) {
  /** The newest come first, unless the client says otherwise. */
  constructor() {
    super();
    this.sort = { createdAt: 'desc' };
  }
}
