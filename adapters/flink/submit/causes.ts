/** From the Java stack with which Flink answers to one line that says what is wrong. */

const LONGEST = 1000;

const ADVICE: readonly (readonly [RegExp, (...found: string[]) => string])[] = [
  [
    /Max parallelism mismatch.*? with max parallelism (\d+) to new program with max parallelism (\d+)/,
    (_, saved, asked) =>
      `the savepoint has ${saved} key groups, not ${asked}, and a job keeps its number; give --key-groups ${saved}`,
  ],
  [
    /Cannot map checkpoint\/savepoint state for operator/,
    () =>
      'the savepoint holds the state of a stream, a split, a merge or a Kafka target that this pipeline lacks; --reset goes on without it',
  ],
  [
    /Cannot find (?:checkpoint or savepoint file\/directory|meta data file '_metadata' in directory) '(.*?)'/,
    (_, path) => `the job manager finds no savepoint at ${path}; give the path as the cluster sees it`,
  ],
  [
    /Failed to get metadata for topics \[(.*?)\][\s\S]*UnknownTopicOrPartitionException/,
    (_, topics) =>
      `Kafka lacks ${topics.includes(',') ? 'one of the topics' : 'the topic'} ${topics}; make it, or correct the stream's URL`,
  ],
  // A worker's lines end where Java's stack goes on.
  [/Its last lines:\n(?:(?!\tat ).*\n)*?error: (.*)/, (_, error) => error.slice(0, LONGEST)],
  [/UnsupportedClassVersionError/, () => 'the job needs Java 17 or later, and the cluster runs an older one'],
];

export function rootCause(stack: string): string {
  for (const [pattern, advise] of ADVICE) {
    const found = pattern.exec(stack);
    if (found !== null) return advise(...found);
  }
  const lines = stack.replace('<Exception on server side:\n', '').split('\n');
  const causes = [lines[0], ...lines.flatMap((line) => /^Caused by: (.*)/.exec(line)?.[1] ?? [])];
  // The classes of the exceptions say little, unless there is no message.
  const messages = causes.map((cause) => cause.replace(/^(?:[a-z]\w*\.[\w.$]+(?:: |$))+/, '').trim());
  return (messages.findLast((message) => message !== '') ?? causes[causes.length - 1]).slice(0, LONGEST);
}
