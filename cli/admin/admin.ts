import type {
  AdminRequest,
  CensusPage,
  DeviceImportAnswer,
  DeviceImportRequest,
  ImportAnswer,
  ImportRequest,
  InspectRequest,
  ResyncAnswers,
  UserPage,
} from '../../lambda/operator/contract.ts';
import type { Inspection } from '../../lambda/operator/inspection.ts';
import { isObject } from '../../protocol/json.ts';
import { UsageError } from '../usage-error.ts';
import type { Route } from './route.ts';
import type { TargetOptions } from './target.ts';

export class Admin {
  readonly #route: Route;

  private constructor(route: Route) {
    this.#route = route;
  }

  static async use<T>(options: TargetOptions, work: (admin: Admin) => Promise<T>): Promise<T> {
    const route =
      options.url === undefined
        ? await (await import('./deployed.ts')).deployedRoute(options)
        : (await import('./runner.ts')).runnerRoute(options.url);
    try {
      return await work(new Admin(route));
    } finally {
      await route.close();
    }
  }

  get name(): string {
    return this.#route.name;
  }

  census(after: CensusPage['next']): Promise<CensusPage> {
    return this.#ask({ action: 'census', after }, 'withoutGrant');
  }

  import(request: Omit<ImportRequest, 'action'>): Promise<ImportAnswer> {
    return this.#ask({ action: 'import', ...request }, 'outcomes');
  }

  importDevices(request: Omit<DeviceImportRequest, 'action'>): Promise<DeviceImportAnswer> {
    return this.#ask({ action: 'import-devices', ...request }, 'devices');
  }

  inspect(request: Omit<InspectRequest, 'action'>): Promise<Inspection> {
    return this.#ask({ action: 'inspect', ...request }, 'memberOf');
  }

  linkedUsers(after: UserPage['next']): Promise<UserPage> {
    return this.#ask({ action: 'linked-users', after }, 'userIds');
  }

  resync(userIds: string[]): Promise<ResyncAnswers> {
    return this.#ask({ action: 'resync', userIds }, 'resyncs');
  }

  async #ask<Answer>(request: AdminRequest, list: keyof Answer & string): Promise<Answer> {
    const answer = await this.#route.send(request);
    if (isObject(answer) && Array.isArray(answer[list])) return answer as Answer;
    throw new UsageError(`${this.name} does not answer as an admin function does`);
  }
}
