import {
  CreatedAt,
  Email,
  Enum,
  Field,
  Index,
  Lowercase,
  MaxLength,
  Min,
  MinLength,
  Optional,
  queryOf,
  ReadOnly,
  Rename,
  StrictUnknown,
  t,
  Trim,
  UpdatedAt,
  WritableBy,
  WriteOnly,
} from 'strict-mapper';

export enum Contact {
  Morning = 'morning',
  Evening = 'evening',
}

export class Address {
  @Field() @MinLength(2) city!: string;
  @Field() @Optional() street?: string;
}

/** The request, the response, the stored document and the OpenAPI schema. */
@StrictUnknown()
@Index({ contact: 1, createdAt: -1, id: -1 })
export class User {
  @Field(t.objectId) @Rename('_id', { in: 'mongo' }) @ReadOnly() id!: string;
  @Field() @Trim() @MinLength(2) @MaxLength(80) name!: string;
  @Field({ example: 'ada@example.com' }) @Lowercase() @Email() @Index({ unique: true }) email!: string;
  @Field({ description: 'Stored, and never sent back' }) @WriteOnly() @Optional() phone?: string;
  @Enum(Contact) contact!: Contact;
  @Field([String]) @Optional([]) tags!: string[];
  @Field() @Optional() address?: Address;
  @Field(t.ref(() => User)) @Rename('invited_by', { in: 'mongo' }) @Optional() invitedBy?: string | User;
  @Field(t.int) @ReadOnly() @Optional(0) visits!: number;
  @Field(t.int) @Min(0) @Optional() @WritableBy('admin') discount?: number;
  @CreatedAt() @Rename('created_at', { in: 'mongo' }) createdAt!: Date;
  @UpdatedAt() @Rename('updated_at', { in: 'mongo' }) updatedAt!: Date;
}

export class UserQuery extends queryOf(User, {
  filter: ['name', 'contact', 'tags', 'address.city', 'createdAt'],
  sort: ['name', 'createdAt'],
}) {}

export class UserId {
  @Field(t.objectId) id!: string;
}
