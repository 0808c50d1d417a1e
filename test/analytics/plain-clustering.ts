/** k-means and the Markov probability, step by step as docs/anomalies.md states them. */

export const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

/** The cluster of each value, numbered as the first centres are. */
export function plainLabels(values: number[], clusters: number, rounds = 50, precision = 1e-5): number[] {
  let centres = [...new Set(values)].slice(0, clusters);
  for (let round = 1; ; round++) {
    const labels = values.map((value) => {
      const least = Math.min(...centres.map((centre) => Math.abs(value - centre)));
      return centres.indexOf(Math.max(...centres.filter((centre) => Math.abs(value - centre) === least)));
    });
    const members = centres.map((_, cluster) => values.filter((_, i) => labels[i] === cluster));
    const next = members
      .map((some) => sum(some) / some.length)
      .map((mean, cluster) => (Math.abs(mean - centres[cluster]) > precision ? mean : centres[cluster]));
    const isStill = next.every((centre, cluster) => centre === centres[cluster]);
    if (isStill || members.some((some) => some.length === 0) || round === rounds) return labels;
    centres = next;
  }
}

export function plainProbability(labels: number[], transitions: number): number {
  const steps = labels.slice(1).map((to, i) => ({ from: labels[i], to }));
  const share = (step) => {
    const leaving = steps.filter(({ from }) => from === step.from);
    return leaving.filter(({ to }) => to === step.to).length / leaving.length;
  };
  return steps.slice(-transitions).reduce((product, step) => product * share(step), 1);
}
