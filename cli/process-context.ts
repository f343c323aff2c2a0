import { spawn } from 'node:child_process';
import { type Clock, systemClock } from '../lambda/platform/clock.ts';

export interface Output {
  readonly isTTY?: boolean;
  readonly columns?: number;
  write(text: string): unknown;
}

/** A command's access to its process, which tests replace. */
export interface ProcessContext {
  readonly env: Readonly<Record<string, string | undefined>>;
  readonly clock: Clock;
  readonly stdout: Output;
  readonly stderr: Output;
  openBrowser(url: string): void;
  /** Ctrl-C calls `listener` in place of ending the process, until the returned function is called. */
  onInterrupt(listener: () => void): () => void;
  setExitCode(code: number): void;
}

const OPENERS: Partial<Record<NodeJS.Platform, readonly string[]>> = {
  darwin: ['open'],
  win32: ['rundll32', 'url.dll,FileProtocolHandler'],
};

export const thisProcess: ProcessContext = {
  env: process.env,
  clock: systemClock,
  stdout: process.stdout,
  stderr: process.stderr,
  openBrowser(url: string): void {
    if (!process.stderr.isTTY) return;
    const [command = 'xdg-open', ...args] = OPENERS[process.platform] ?? [];
    spawn(command, [...args, url], { stdio: 'ignore', detached: true })
      // The address has been printed too, so a machine with no browser loses nothing.
      .on('error', () => {})
      .unref();
  },
  onInterrupt(listener: () => void): () => void {
    process.on('SIGINT', listener).on('SIGTERM', listener);
    return () => process.off('SIGINT', listener).off('SIGTERM', listener);
  },
  setExitCode(code: number): void {
    process.exitCode = code;
  },
};
