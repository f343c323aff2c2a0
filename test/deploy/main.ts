import { spawnSync } from 'node:child_process';
import { installTools, requirePrograms } from './support/tools.ts';

// `npm run test:deploy`: installs the tools, and runs the tests in a network namespace that has only loopback.
// In a process namespace too, so that no emulator or frozen Lambda outlives them.
const NAMESPACES = ['--map-root-user', '--net', '--pid', '--fork', '--kill-child', '--mount-proc'];
const JEST = ['npm', 'test', '--', '--runInBand', '--verbose', '--config', 'test/deploy/jest.config.js'];

try {
  requirePrograms('unshare', 'ip', 'git', 'tar');
  installTools();
  const inside = ['sh', '-c', 'ip link set lo up && "$@"', 'sh', ...JEST, ...process.argv.slice(2)];
  const env = { ...process.env, npm_config_update_notifier: 'false' };
  process.exitCode = spawnSync('unshare', [...NAMESPACES, ...inside], { stdio: 'inherit', env }).status ?? 1;
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
