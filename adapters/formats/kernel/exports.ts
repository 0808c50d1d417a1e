/** The kernel that searches text. It is AssemblyScript, which scripts/kernel.js compiles. */
export { index, MOST_BYTES, NUMBERED, predicates, RECORDS, reach, TEXT } from './lines';
export { runs } from './runs';
