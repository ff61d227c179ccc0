import { Catch, HttpException, type ArgumentsHost, type ExceptionFilter } from '@nestjs/common';

/** An error whose body follows RFC 9457. It has its own class so that `ProblemFilter` catches nothing else. */
export class ProblemException extends HttpException {}

/** What Express's response and Fastify's reply have in common. */
interface Reply {
  status(code: number): Reply;
  header(name: string, value: string): Reply;
  send(body: string): unknown;
}

/**
 * Sends `errorFormat: 'problem'` errors as `application/problem+json`. `StrictJsonModule` registers it. A pipe
 * cannot set a header, so with the pipe alone, add `app.useGlobalFilters(new ProblemFilter())`.
 */
@Catch(ProblemException)
export class ProblemFilter implements ExceptionFilter {
  /** Nest calls this. */
  catch(exception: HttpException, host: ArgumentsHost): void {
    const reply = host.switchToHttp().getResponse<Reply>();
    reply
      .status(exception.getStatus())
      .header('Content-Type', 'application/problem+json')
      .send(JSON.stringify(exception.getResponse()));
  }
}
