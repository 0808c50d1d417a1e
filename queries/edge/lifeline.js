/** Loaded ahead of each layer that layers.js starts, so that none outlives a parent that was killed. */
process.on('disconnect', () => process.exit(1));
process.channel?.unref();
