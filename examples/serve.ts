import { deserialize, Field, Max, Min, Naming, Optional, t } from 'strict-mapper';
import { connect, describeConnection } from './database/connect.js';
import { startApp } from './users/app.js';

@Naming('SCREAMING_SNAKE_CASE')
class Environment {
  @Field(t.int) @Min(0) @Max(65_535) @Optional(3000) port!: number;
}

const { port } = deserialize(Environment, process.env, { from: 'form' });
const connection = await connect();
console.log(describeConnection(connection));
const app = await startApp(connection.client.db('strict_mapper_example'), port);
console.log(`Serving ${await app.getUrl()}/users, with Swagger UI at /docs`);
