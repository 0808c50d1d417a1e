/** Loaded ahead of a measured program: tells its parent the CPU seconds so far, when asked. */

function seconds() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

process.on('message', () => process.send(seconds()));
process.channel.unref();
