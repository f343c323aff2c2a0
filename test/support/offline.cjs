// Keeps this process, and every Node process that it starts, on loopback.
const net = require('node:net');

const preload = `--require ${JSON.stringify(__filename)}`;
// A child process inherits all this, and keeps what its test gave it instead.
if (!process.env.NODE_OPTIONS?.includes(preload)) {
  Object.assign(process.env, {
    AWS_ACCESS_KEY_ID: 'dummy',
    AWS_SECRET_ACCESS_KEY: 'dummy',
    AWS_EC2_METADATA_DISABLED: 'true',
    AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: 'true',
    CDK_DISABLE_CLI_TELEMETRY: 'true',
    NODE_OPTIONS: `${process.env.NODE_OPTIONS ?? ''} ${preload}`.trim(),
  });
  // No host on loopback needs these certificates, and each child process would read them as it starts.
  delete process.env.NODE_EXTRA_CA_CERTS;
}

const REFUSED = Symbol.for('refused connections');
const isLoopback = (host) => /^(localhost|127(\.\d+){3}|::1)$/.test(host);

if (!net.Socket.prototype[REFUSED]) {
  const refused = [];
  const connect = net.Socket.prototype.connect;
  net.Socket.prototype[REFUSED] = refused;
  net.Socket.prototype.connect = function (...args) {
    const [target, second] = Array.isArray(args[0]) ? args[0] : args;
    const host = (typeof target === 'object' ? target.host : second) ?? 'localhost';
    if (typeof host === 'string' && !target.path && !isLoopback(host)) {
      refused.push(host);
      throw new Error(`Tests stay on loopback, but something connected to ${host}`);
    }
    return connect.apply(this, args);
  };
}
