import {
  Body,
  ClassSerializerInterceptor,
  Controller,
  Get,
  Post,
  SerializeOptions,
  UseInterceptors,
  ValidationPipe,
} from '@nestjs/common';
import { Reflector } from '@nestjs/core';
import { Exclude, Expose, instanceToPlain, plainToInstance, Type } from 'class-transformer';
import { Allow, IsString, MinLength, validateSync } from 'class-validator';
import { deserialize, Field, serialize, tryDeserialize, Views, WriteOnly } from 'strict-mapper';
import { configureBridge, transformed } from 'strict-mapper/class-transformer';
import { StrictJsonModule } from 'strict-mapper/nest';
import { PLATFORMS, startApp } from '../support/apps.js';
import { faults, issuesOf, model, thrown } from '../support/outcomes.js';

class User {
  @Field() userName!: string;
  @Field() @WriteOnly() password!: string;
  @Field() @Views('admin') email!: string;
  undeclared = 'leak';
}
class OldTeam {
  @IsString() @MinLength(2) @Expose({ name: 'team_name' }) name!: string;
  @Exclude({ toPlainOnly: true }) @Allow() token?: string;
  @Type(() => User) @Allow() members!: User[];
  @Type(() => Date) @Allow() since?: Date;
}
const sent = { userName: 'ada', password: 'secret', email: 'a@b.c' };
const team = () => plainToInstance(OldTeam, { team_name: 'core', token: 't', members: [sent] });

describe('a class-transformer class as the type of a field', () => {
  const League = model({ team: [Field(transformed(OldTeam, { validate: validateSync }))] });

  it('is mapped by class-transformer, with our models inside it by our rules', () => {
    const league = deserialize(League, {
      team: { team_name: 'core', token: 't', members: [sent], since: '2026-01-01T00:00:00.000Z' },
    });
    expect([
      league.team instanceof OldTeam,
      league.team.members[0] instanceof User,
      league.team.token,
    ]).toEqual([true, true, 't']);
    expect(serialize(league)).toEqual({
      team: { team_name: 'core', members: [{ userName: 'ada' }], since: '2026-01-01T00:00:00.000Z' },
    });
  });

  it('has its rules run, with issues at their places', () => {
    expect(issuesOf(tryDeserialize(League, { team: { team_name: 'x', members: [] } }))).toMatchObject([
      { path: ['team', 'name'], message: 'must be longer than or equal to 2 characters' },
    ]);
    expect(
      issuesOf(tryDeserialize(League, { team: { team_name: 'xx', members: [sent, { ...sent, email: 1 }] } })),
    ).toMatchObject([{ path: ['team', 'members', 1, 'email'] }]);
    expect(faults(() => deserialize(transformed(OldTeam), {}))[0]).toMatch('validate: validateSync');
  });

  it("keeps a value that a rule's message quotes out of the issue, where it may not be shown", () => {
    class OldCode {
      @MinLength(9, { message: '$value is too short' }) code!: string;
    }
    const type = transformed(OldCode, { validate: validateSync });
    const messageOf = (decorators: any[], quoteValues?: boolean) =>
      issuesOf(
        tryDeserialize(
          model({ old: [Field(type), ...decorators] }),
          { old: { code: 'SECRET' } },
          { quoteValues },
        ),
      )[0]?.message;
    expect([messageOf([]), messageOf([], false), messageOf([WriteOnly()])]).toEqual([
      'SECRET is too short',
      'is not valid',
      'is not valid',
    ]);
  });

  it('is not written from a plain object, in which nothing would be hidden', () => {
    expect(thrown(() => serialize({ team: { token: 't' } }, { as: League }))).toEqual(['invalid_type team']);
  });
});

describe('our model under class-transformer', () => {
  it('is written by our rules, with groups as views and the configured naming', () => {
    expect(instanceToPlain(team())).toEqual({ team_name: 'core', members: [{ userName: 'ada' }] });
    const { members } = team();
    configureBridge({ naming: 'snake_case' });
    try {
      expect(instanceToPlain({ members }, { groups: ['admin'] })).toEqual({
        members: [{ user_name: 'ada', email: 'a@b.c' }],
      });
    } finally {
      configureBridge({});
    }
  });

  @Controller()
  class Routes {
    @Get('user') user() {
      return deserialize(User, sent);
    }
    @Get('admin')
    @UseInterceptors(ClassSerializerInterceptor)
    @SerializeOptions({ groups: ['admin'] })
    admin() {
      return deserialize(User, sent);
    }
    @Get('team') team() {
      return team();
    }
    @Post('team') create(@Body() created: OldTeam) {
      return created;
    }
  }

  describe.each(PLATFORMS)('on %s', (platform) => {
    it.each([false, true])(
      'leaks nothing under ClassSerializerInterceptor (module: %p)',
      async (withModule) => {
        const imports = withModule
          ? [StrictJsonModule.forRoot({ fallback: new ValidationPipe({ transform: true }) })]
          : [];
        const { http } = await startApp(platform, { imports, controllers: [Routes] }, (app) =>
          app.useGlobalInterceptors(new ClassSerializerInterceptor(app.get(Reflector))),
        );
        expect((await http.get('/user')).body).toEqual({ userName: 'ada' });
        expect((await http.get('/admin')).body).toEqual({ userName: 'ada', email: 'a@b.c' });
        expect((await http.get('/team')).body).toEqual({ team_name: 'core', members: [{ userName: 'ada' }] });
      },
    );

    it('keeps an old class hidden when our interceptor runs first, and checks our model inside an old DTO', async () => {
      @Controller()
      class Inner extends Routes {}
      const module = StrictJsonModule.forRoot({
        fallback: new ValidationPipe({ transform: true, whitelist: true }),
      });
      const providers = [{ provide: 'APP_INTERCEPTOR', useClass: ClassSerializerInterceptor }];
      const { http, post } = await startApp(platform, { imports: [module], controllers: [Inner], providers });
      expect((await http.get('/team')).body).toEqual({ team_name: 'core', members: [{ userName: 'ada' }] });
      expect(
        (await post('/team', JSON.stringify({ team_name: 'core', members: [sent, {}] }))).body.message,
      ).toContain('members[1].userName is required');
    });
  });
});
