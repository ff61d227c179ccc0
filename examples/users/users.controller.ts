import {
  Body,
  ConflictException,
  Controller,
  Delete,
  Get,
  HttpCode,
  NotFoundException,
  Param,
  Patch,
  Post,
  Query,
  type OnModuleInit,
} from '@nestjs/common';
import { ApiConflictResponse, ApiNotFoundResponse } from '@nestjs/swagger';
import { Db, type Collection, type Document } from 'mongodb';
import { applyPatch, InputError, pageOf, t, type Page, type PatchOf } from 'strict-mapper';
import { mongoMapper } from 'strict-mapper/mongo';
import { JsonBody, Returns } from 'strict-mapper/nest';
import { User, UserId, UserQuery } from './user.js';
import { viewOf } from './view.js';

const mongo = mongoMapper();

/** Makes a taken email address the client's fault, under the name that the client used. */
function explain(error: unknown): never {
  const issues = mongo.issuesOf(User, error);
  throw issues ? new InputError(issues) : error;
}

function found(stored: Document | null): User {
  if (stored === null) throw new NotFoundException();
  return mongo.deserialize(User, stored);
}

@Controller('users')
export class UsersController implements OnModuleInit {
  private readonly users: Collection;

  constructor(db: Db) {
    this.users = db.collection('users');
  }

  async onModuleInit(): Promise<void> {
    await this.users.createIndexes(mongo.indexes(User));
  }

  @Post()
  @Returns(User)
  async create(@Body() user: User): Promise<User> {
    const document = mongo.serialize(user);
    // The driver adds the `_id` to the document that it is given.
    await this.users.insertOne(document).catch(explain);
    return found(document);
  }

  @Get()
  @Returns(pageOf(User))
  list(@Query() query: UserQuery): Promise<Page<User>> {
    return mongo.findPage(this.users, query);
  }

  @Get(':id')
  @ApiNotFoundResponse()
  @Returns(User)
  async fetch(@Param() { id }: UserId): Promise<User> {
    const user = found(await this.users.findOne(mongo.filter(User, { id })));
    const inviter =
      typeof user.invitedBy === 'string' &&
      (await this.users.findOne(mongo.filter(User, { id: user.invitedBy })));
    if (inviter) user.invitedBy = found(inviter);
    return user;
  }

  @Patch(':id')
  @ApiConflictResponse()
  @ApiNotFoundResponse()
  @Returns(User)
  async change(
    @Param() { id }: UserId,
    @JsonBody(t.patch(User), { view: viewOf }) changes: PatchOf<User>,
  ): Promise<User> {
    const before = found(await this.users.findOne(mongo.filter(User, { id })));
    const { filter, update } = mongo.diff(User, { id }, before, applyPatch(before, changes));
    const stored = await this.users
      .findOneAndUpdate(filter, update, { returnDocument: 'after' })
      .catch(explain);
    if (stored === null) throw new ConflictException('The user was changed or deleted meanwhile.');
    return found(stored);
  }

  @Post(':id/visits')
  @ApiNotFoundResponse()
  @Returns(User)
  async visit(@Param() { id }: UserId): Promise<User> {
    const { filter, update } = mongo.modify(User, { id }, { $inc: { visits: 1 } });
    return found(await this.users.findOneAndUpdate(filter, update, { returnDocument: 'after' }));
  }

  @Delete(':id')
  @ApiNotFoundResponse()
  @HttpCode(204)
  async remove(@Param() { id }: UserId): Promise<void> {
    const { deletedCount } = await this.users.deleteOne(mongo.filter(User, { id }));
    if (deletedCount === 0) throw new NotFoundException();
  }
}
