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
import { pageOf, t, type Page, type PatchOf } from 'strict-mapper';
import { findPage } from 'strict-mapper/mongoose';
import { JsonBody, ParseAsPipe, Returns } from 'strict-mapper/nest';
import { Post, PostQuery, User } from './models.js';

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
  @Returns(pageOf(Post))
  async list(@Query() query: PostQuery): Promise<Page<Post>> {
    const page = await findPage(this.posts, query);
    await this.posts.populate(page.items, 'author');
    return page;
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
