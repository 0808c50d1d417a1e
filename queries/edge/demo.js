/** `quadrill demo edge`: the server is the centre, and three sites in processes of their own send it summaries. */
import { freeLink, runSites } from './layers.js';

const link = await freeLink();
// demo.yaml is read after this module.
process.env.EDGE_FROM = link;

export const title = 'Three sites that send summaries in place of their records';
export const views = {
  'The mean of all sites': '#/results?name=mean',
  'The most frequent words': '#/results?name=words',
};

export function beside(folder, signal) {
  return runSites(link, folder, signal, { output: 'ignore' });
}
