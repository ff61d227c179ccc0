import {
  Body,
  Controller,
  Delete,
  Get,
  NotFoundException,
  Param,
  Patch,
  Post as HttpPost,
  Put,
  Query,
  type OnModuleInit,
} from '@nestjs/common';
import { InjectModel } from '@nestjs/mongoose';
import { ApiConflictResponse, ApiNotFoundResponse } from '@nestjs/swagger';
import type { Model, UpdateQuery } from 'mongoose';
import { t, type PatchOf } from 'strict-mapper';
import { JsonBody, ParseAsPipe, Returns } from 'strict-mapper/nest';
import { Paging, Post, PostPage, User } from './models.js';

const anId = new ParseAsPipe(t.objectId);

@Controller()
export class BlogController implements OnModuleInit {
  constructor(
    @InjectModel(User.name) private readonly users: Model<User>,
    @InjectModel(Post.name) private readonly posts: Model<Post>,
  ) {}

  /** Waits for the indexes, so that no second user can take an address before they exist. */
  async onModuleInit(): Promise<void> {
    await Promise.all([this.users.init(), this.posts.init()]);
  }

  @HttpPost('users')
  @Returns(User)
  @ApiConflictResponse()
  register(@Body() user: User): Promise<User> {
    return this.users.create(user);
  }

  @HttpPost('posts')
  @Returns(Post)
  publish(@Body() post: Post): Promise<Post> {
    return this.posts.create(post);
  }

  @Get('posts')
  @Returns(PostPage)
  async list(@Query() { author, page, size }: Paging): Promise<PostPage> {
    const filter = author === undefined ? {} : { author };
    const query = this.posts
      .find(filter)
      .sort('-createdAt -id')
      .skip((page - 1) * size)
      .limit(size);
    return { rows: await query.populate('author').lean(), total: await this.posts.countDocuments(filter) };
  }

  @Patch('posts/:id')
  @Returns(Post)
  @ApiNotFoundResponse()
  change(@Param('id', anId) id: string, @JsonBody(t.patch(Post)) changes: PatchOf<Post>): Promise<Post> {
    return this.update(id, changes);
  }

  /** The server changes the list, so likes that come at once are all kept, and each user counts once. */
  @Put('posts/:id/likes/:user')
  @Returns(Post)
  @ApiNotFoundResponse()
  async like(@Param('id', anId) id: string, @Param('user', anId) user: string): Promise<Post> {
    if ((await this.users.exists({ id: user })) === null) throw new NotFoundException();
    return this.update(id, { $addToSet: { likes: user } });
  }

  @Delete('posts/:id/likes/:user')
  @Returns(Post)
  @ApiNotFoundResponse()
  unlike(@Param('id', anId) id: string, @Param('user', anId) user: string): Promise<Post> {
    return this.update(id, { $pull: { likes: user } });
  }

  private async update(id: string, update: UpdateQuery<Post>): Promise<Post> {
    const post = await this.posts.findByIdAndUpdate(id, update, { returnDocument: 'after' });
    if (post === null) throw new NotFoundException();
    return post;
  }
}
