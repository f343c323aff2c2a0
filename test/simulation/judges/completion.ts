import type { Invocation } from '../aws/instance.ts';
import type { Call } from '../aws/network.ts';
import { SECOND } from '../engine/scheduler.ts';
import { ALLOWANCE, type PhysicalDevice, wasLost } from '../maker/physical.ts';
import type { World } from '../world.ts';

interface Awaited {
  readonly device: PhysicalDevice;
  readonly desired: Record<string, unknown>;
  readonly leftAt: number;
  readonly directive: Invocation;
  /** When the last post of its effect was acknowledged. */
  postedAt: number;
  hasSucceeded: boolean;
}

/** A post that is acknowledged this soon after the command leaves the directive time to see it. */
const IN_TIME = 5 * SECOND;

const headerOf = (message) => message?.event.header;

/** Judges the commands that the maker answers with `completeOn: state`. */
export class CompletionJudge {
  #world: World;
  #commands: Awaited[] = [];

  constructor(world: World) {
    this.#world = world;
  }

  /** Gives the function to call once the command's effect has been posted. */
  noteCommand(device: PhysicalDevice, desired, { leftAt, invocation }: Call): () => void {
    const command = {
      device,
      desired,
      leftAt,
      directive: invocation,
      postedAt: Infinity,
      hasSucceeded: false,
    };
    this.#commands.push(command);
    return () => {
      command.postedAt = this.#world.time.now;
    };
  }

  /** A success needs a post that agrees, or tells of a jam, and that may be about a time after the command. */
  judgeAnswer(message): void {
    const { name, correlationToken } = headerOf(message);
    if (name !== 'Response') return;
    const command = this.#commands.find(
      ({ directive }) => headerOf(directive.answer)?.correlationToken === correlationToken,
    );
    if (!command) return;
    const { device, desired, leftAt } = command;
    const isShown = ([key, wanted]) =>
      device.properties
        .get(key)
        .readings.some(
          ({ kind, value, lastAt, time = Infinity }) =>
            kind === 'post' &&
            (value === wanted || value === 'JAMMED') &&
            Math.min(lastAt, time + ALLOWANCE) >= leftAt,
        );
    command.hasSucceeded = true;
    this.#world.history.count('commands ended by state');
    if (!Object.entries(desired).some(isShown))
      this.#world.history.breach(
        'no false success',
        device.about,
        `no post showed ${Object.values(desired)}`,
      );
  }

  /** For a home with one fault, where nothing else moves the device and no outage outlasts a deferred answer. */
  judgeAnswered(): void {
    for (const { device, directive, leftAt, postedAt, hasSucceeded } of this.#commands) {
      const isDue =
        headerOf(directive.answer)?.name === 'DeferredResponse'
          ? postedAt < Infinity && !wasLost(directive)
          : postedAt - leftAt < IN_TIME && directive.ending === 'answered' && directive.troubled.size === 0;
      if (isDue && !hasSucceeded)
        this.#world.history.breach('a post ends its command', device.about, 'Alexa got no Response');
    }
  }
}
