import { awsCallOf } from '../aws/local-aws.ts';
import { CATALOGUE } from '../home/catalogue.ts';
import { json, jsonOf, type Reply, type Request } from '../http/messages.ts';
import type { Route, Routes } from '../routes.ts';
import type { System } from '../system.ts';
import { ACTIONS } from './actions/index.ts';
import { Backlog } from './backlog.ts';
import type { Context } from './context.ts';
import { Faults } from './faults.ts';
import { Feed } from './feed.ts';
import { LinkHistory } from './links.ts';
import { parseLogLine } from './log-line.ts';
import { pageRoutes } from './page-routes.ts';
import { TableMirror } from './table-mirror.ts';
import { deviceOfEvent } from './timeline/correlation.ts';
import { Timeline } from './timeline/timeline.ts';
import { viewOf } from './view.ts';

/**
 * A browser opens at most six connections to one server, for all its tabs together, and actions need some. So any
 * further page gets one patch at a time.
 */
const MAX_STREAMS = 3;

/** The web console. It records from this call on, and does nothing more until a page opens. */
export function consoleRoutes(system: System, runnerUrl: string): Routes {
  const context: Context = {
    system,
    mirror: new TableMirror(system.aws.tables),
    backlog: new Backlog(system),
    faults: new Faults(system),
    linkHistory: new LinkHistory(),
    timeline: new Timeline(),
  };
  const feeds = new Set<Feed>();
  const markDirty = (): void => {
    for (const feed of feeds) feed.markDirty();
  };
  watch(context, markDirty);

  const openFeed = ({ query }: Request): Reply => {
    const focus = { userId: query.get('user') ?? undefined, linkId: query.get('link') ?? undefined };
    const hasRoom = feeds.size < MAX_STREAMS;
    const feed: Feed = new Feed(
      () => viewOf(context, focus),
      () => feeds.delete(feed),
      hasRoom,
    );
    if (hasRoom) feeds.add(feed);
    return feed.reply;
  };
  // An exchange that has left the history gives `null` and not 404, which the page would take for a dead runner.
  const detail = ({ query }: Request): Reply =>
    json(200, context.timeline.detail(Number(query.get('id')), runnerUrl) ?? null);

  return new Map<string, Route>([
    ...pageRoutes(),
    ['GET /console/events', openFeed],
    ['GET /console/exchange', detail],
    ['GET /console/catalogue', () => json(200, CATALOGUE)],
    ...Object.entries(ACTIONS).map(([name, act]): [string, Route] => [
      `POST /console/${name}`,
      async (request) => json(200, await act(context, jsonOf(request)).finally(markDirty)),
    ]),
  ]);
}

function watch({ system, timeline, mirror, backlog, linkHistory }: Context, onChange: () => void): void {
  system.activity.subscribe((exchange) => {
    const isEvent = exchange.channel === 'gateway';
    timeline.record(exchange, isEvent && backlog.isResyncing(deviceOfEvent(exchange.request)));
    onChange();
  });
  system.activity.subscribeToLog((lambda, text) => {
    const line = parseLogLine(lambda, text);
    if (!line) return;
    timeline.notice(line, system.clock.now());
    linkHistory.notice(line);
    onChange();
  });
  system.aws.service.interceptor = async (request, proceed) => {
    const reply = await proceed();
    if (mirror.isInUse) {
      const call = awsCallOf(request);
      mirror.notice(call);
      backlog.notice(call);
      onChange();
    }
    return reply;
  };
}
