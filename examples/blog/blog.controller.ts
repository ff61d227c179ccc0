import {
  Body,
  Controller,
  Get,
  NotFoundException,
  Param,
  Patch,
  Post as HttpPost,
  Query,
  type OnModuleInit,
} from '@nestjs/common';
import { InjectModel } from '@nestjs/mongoose';
import { ApiNotFoundResponse } from '@nestjs/swagger';
import mongoose, { type Model } from 'mongoose';
import { InputError, t, type PatchOf } from 'strict-mapper';
import { mongoMapper } from 'strict-mapper/mongo';
import { JsonBody, ParseAsPipe, Returns } from 'strict-mapper/nest';
import { Paging, Post, PostPage, User } from './models.js';

const mongo = mongoMapper({ bson: mongoose.mongo });

/** Makes a taken email address the client's fault, under the name that the client used. */
function explain(error: unknown): never {
  const issues = mongo.issuesOf(User, error);
  throw issues ? new InputError(issues) : error;
}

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
  register(@Body() user: User): Promise<User> {
    return this.users.create(user).catch(explain);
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
  async change(
    @Param('id', new ParseAsPipe(t.objectId)) id: string,
    @JsonBody(t.patch(Post)) changes: PatchOf<Post>,
  ): Promise<Post> {
    const post = await this.posts.findByIdAndUpdate(id, changes, { returnDocument: 'after' });
    if (post === null) throw new NotFoundException();
    return post;
  }
}
