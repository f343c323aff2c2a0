import { existsSync, readFileSync } from 'node:fs';
import { networkInterfaces } from 'node:os';

/** @throws Unless this process is in a network namespace with only loopback. */
export function requireOnlyLoopback() {
  if (Object.keys(networkInterfaces()).join() !== 'lo')
    throw new Error('These tests need a network of their own. Run them with `npm run test:deploy`.');
}

function counter(protocol, name) {
  const lines = readFileSync('/proc/net/snmp', 'utf8').split('\n');
  const [names, values] = lines
    .filter((line) => line.startsWith(`${protocol}:`))
    .map((line) => line.split(' '));
  return Number(values[names.indexOf(name)]);
}

function counter6(name) {
  if (!existsSync('/proc/net/snmp6')) return 0;
  return Number(new RegExp(`^${name}\\s+(\\d+)`, 'm').exec(readFileSync('/proc/net/snmp6', 'utf8'))[1]);
}

/**
 * How often any process in the namespace has tried to leave it, even if it swallowed the error. The kernel counts
 * each address with no route. A lookup at a name server on loopback counts as a datagram to a closed port.
 */
export const attemptsToLeave = () =>
  counter('Ip', 'OutNoRoutes') +
  counter('Udp', 'NoPorts') +
  counter6('Ip6OutNoRoutes') +
  counter6('Udp6NoPorts');
