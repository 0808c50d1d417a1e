/** CI runs every suite on a new machine, so there all servers are downloaded at once. Elsewhere each suite gets its own. */
import * as catalogue from './catalogue.ts';
import { installFlink } from './flink-processes.ts';
import { chromiumPath } from './install.ts';

export async function setup(): Promise<void> {
  if (!process.env.CI) return;
  // A failure is left for the suite that needs the server: it tries again, and reports.
  await Promise.allSettled([installFlink(), ...Object.values(catalogue).map((service) => service.install())]);
  // It changes the system's packages, which the downloads from Debian look at.
  await chromiumPath().catch(() => {});
}
