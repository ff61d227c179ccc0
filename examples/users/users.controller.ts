import {
  Body,
  ConflictException,
  Controller,
  Delete,
  Get,
  HttpCode,
  NotFoundException,
  Param,
  Patch as HttpPatch,
  Post,
  Query,
} from '@nestjs/common';
import { Db, ObjectId, type Collection } from 'mongodb';
import { t, type Patch } from 'strict-mapper';
import { mongoMapper } from 'strict-mapper/mongo';
import { JsonBody, Returns } from 'strict-mapper/nest';
import { Page, User, UserId, UserQuery } from './user.js';

const mongo = mongoMapper();

@Controller('users')
export class UsersController {
  private readonly users: Collection;

  constructor(db: Db) {
    this.users = db.collection('users');
  }

  @Post()
  @Returns(User)
  async create(@Body() user: User): Promise<User> {
    user.id = new ObjectId().toHexString();
    user.createdAt = new Date();
    await this.users.insertOne(mongo.serialize(user));
    return user;
  }

  @Get()
  @Returns(t.generic(Page<User>, User))
  async list(@Query() { contact, tag, sort, order, page, size }: UserQuery): Promise<Page<User>> {
    const filter = mongo.filter(User, {
      ...(contact && { contact }),
      ...(tag !== undefined && { tags: tag }),
    });
    const cursor = this.users.find(filter, {
      sort: mongo.sort(User, { [sort]: order, id: 1 }),
      skip: (page - 1) * size,
      limit: size,
    });
    return {
      rows: mongo.deserialize([User], await cursor.toArray()),
      total: await this.users.countDocuments(filter),
    };
  }

  @Get(':id')
  @Returns(User)
  async fetch(@Param() { id }: UserId): Promise<User> {
    const stored = await this.users.findOne(mongo.filter(User, { id }));
    if (stored === null) throw new NotFoundException();
    return mongo.deserialize(User, stored);
  }

  @HttpPatch(':id')
  @Returns(User)
  async change(@Param() { id }: UserId, @JsonBody(t.patch(User)) changes: Patch<User>): Promise<User> {
    const { filter, update } = mongo.patch(User, { id }, changes);
    const { matchedCount } = await this.users.updateOne(filter, update);
    const user = await this.fetch({ id });
    if (matchedCount === 0)
      throw new ConflictException('The patch fills only part of an object that this user does not have yet.');
    return user;
  }

  @Delete(':id')
  @HttpCode(204)
  async remove(@Param() { id }: UserId): Promise<void> {
    const { deletedCount } = await this.users.deleteOne(mongo.filter(User, { id }));
    if (deletedCount === 0) throw new NotFoundException();
  }
}
