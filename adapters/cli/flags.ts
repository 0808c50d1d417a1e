/** The commands' options: how each is declared, and what the parser gives for it. */

import { Option } from 'commander';
import type { AnswerFormat, ReportFormat } from '../output/format-names.ts';
import type { RecoverySettings } from '../pipeline/description.ts';
import { deriveLimitOf, type ReasoningSettings, RULE_SETS } from '../settings/reasoning.ts';
import {
  flagOf,
  RECORD_SETTINGS,
  readSettings,
  type SettingKey,
  STREAM_SETTINGS,
  type StreamSettings,
} from '../settings/stream.ts';
import { checkpointOf } from '../settings/values.ts';

export interface StaticFlags {
  readonly data?: readonly string[];
  readonly graph?: readonly string[];
  readonly functions?: readonly string[];
  readonly store?: string;
  readonly quiet?: boolean;
}

export interface RecoveryFlags {
  readonly checkpoint?: string;
  readonly reset?: boolean;
}

export interface ReasoningFlags extends Omit<ReasoningSettings, 'deriveLimit'> {
  readonly deriveLimit?: string;
}

export interface RunFlags extends RecoveryFlags, ReasoningFlags {
  readonly workers?: string;
  readonly origin?: string;
  readonly store?: string;
  readonly format?: ReportFormat;
  readonly rejects?: string;
  readonly verify?: boolean;
  readonly tune: boolean;
  readonly quiet?: boolean;
}

/** It also holds the words of each setting's flag, which `wordsOf` gives. */
export interface StreamFlags {
  readonly stream?: readonly string[];
}

export interface QueryFlags extends StaticFlags, RunFlags, StreamFlags {
  readonly name?: string;
  readonly reportEmpty?: boolean;
  readonly inconsistencies?: boolean;
  readonly keyExpiry?: string;
  readonly retention?: string;
}

export interface SparqlFlags extends StaticFlags, ReasoningFlags {
  readonly format?: AnswerFormat;
  readonly union: boolean;
  readonly contexts?: readonly string[];
}

export interface WhyFlags extends Omit<QueryFlags, 'format' | 'tune'> {
  readonly query?: string;
  readonly at?: string;
  readonly union: boolean;
  readonly format?: 'tree' | 'json';
}

export interface LiftFlags extends Pick<StaticFlags, 'functions' | 'quiet'> {
  readonly base?: string;
}

export interface InitFlags {
  readonly dir?: string;
  readonly force?: boolean;
  readonly follow?: boolean;
  readonly quiet?: boolean;
}

export interface ReplayFlags
  extends Pick<StaticFlags, 'functions'>,
    Pick<RunFlags, 'store' | 'format' | 'rejects' | 'quiet'> {
  readonly to?: string;
  readonly name: string;
}

/** The settings that say how a file is written. */
const READING: readonly SettingKey[] = [...RECORD_SETTINGS, 'encoding', 'marker', 'contexts'];

export function readingOptions(): Option[] {
  return STREAM_SETTINGS.filter(([key]) => READING.includes(key)).map(([key, { value, help }]) =>
    repeatable(`${flagOf(key)} <${value}>`, help).helpGroup('How the sample is written:'),
  );
}

/** `--stream` and `--data` take several words, because a shell expands a glob into several. */
export function streamOptions(): Option[] {
  return [
    new Option('--stream <[name=]location...>', 'a file, a glob, or - for standard input; repeat it for more'),
    ...STREAM_SETTINGS.map(([key, { kind, value, help }]) =>
      kind.flag === 'switch'
        ? repeatable(`${flagOf(key)} [[name=]${value}]`, help).preset('true')
        : repeatable(`${flagOf(key)} <[name=]${value}>`, help),
    ),
  ].map((option) => option.helpGroup('Streams:'));
}

export function wordsOf(flags: object, key: SettingKey): readonly string[] {
  return (flags as Record<string, string[] | undefined>)[new Option(flagOf(key)).attributeName()] ?? [];
}

/** For a command with one stream, whose flags name none. */
export function settingsOf(flags: object): StreamSettings {
  return readSettings((key, kind) => {
    const words = wordsOf(flags, key);
    return { value: kind.flag === 'list' && words.length > 0 ? words : words.at(-1), label: flagOf(key) };
  });
}

export function functionsOption(): Option {
  return repeatable('--functions <file>', 'a JavaScript or TypeScript module that exports functions');
}

export function contextsOption(): Option {
  return repeatable('--contexts <url>', 'a URL prefix whose JSON-LD contexts may be fetched, or URL=FILE');
}

export function staticOptions(): Option[] {
  return [
    new Option('--data <file...>', 'an RDF file for the default graph'),
    repeatable('--graph <iri=file>', 'an RDF file as a named graph, for FROM and FROM NAMED'),
    functionsOption(),
  ].map((option) => option.helpGroup('Static data and functions:'));
}

export function reasoningOptions(): Option[] {
  return [
    new Option('--reason <rules>', 'a built-in rule set (default: owl-rl with only --ontology)').choices(RULE_SETS),
    repeatable('--ontology <file>', 'an RDF file with axioms, or the IRI of a built-in vocabulary'),
    repeatable('--rules <file>', 'rules, in N3 or as SPARQL CONSTRUCT queries'),
    new Option('--derive-limit <n>', 'the triples that rules which make new terms may derive (default: 1000000)'),
  ].map((option) => option.helpGroup('Reasoning:'));
}

export function reasoningSettings({ reason, ontology, rules, deriveLimit }: ReasoningFlags): ReasoningSettings {
  return { reason, ontology, rules, deriveLimit: deriveLimitOf(deriveLimit, '--derive-limit') };
}

export function recoveryOptions(): Option[] {
  return [
    new Option('--checkpoint <duration|off>', 'how often a job with a store takes a checkpoint (default: 1s)'),
    new Option('--reset', 'go on without what the checkpoint holds for changed queries, or without a damaged one'),
  ];
}

export function recoverySettings({ checkpoint, reset }: RecoveryFlags): RecoverySettings {
  return { checkpoint: checkpointOf(checkpoint, '--checkpoint'), reset };
}

export function workersOption(): Option {
  return new Option('--workers <n>', 'threads that share parsing, joins, aggregates and keyed functions (default: 1)');
}

export function runOptions(): Option[] {
  return [
    new Option('--origin <datetime>', 'an instant at which a window opens (default: the Unix epoch)'),
    new Option('--store <dir>', 'keep results in this store'),
    ...recoveryOptions(),
    new Option('--rejects <file>', 'keep rejected and late entries, as JSON Lines'),
    workersOption(),
    new Option('--verify', 'answer every window again with Oxigraph; fail at the first difference'),
    new Option('--no-tune', 'use the general path only'),
  ];
}

export function outputOptions(formats: readonly AnswerFormat[]): Option[] {
  return [
    new Option('--format <format>', 'table on a terminal, else csv, or nquads for a graph').choices(formats),
    new Option('--quiet', 'print only results and errors'),
  ];
}

export function repeatable(flags: string, description: string): Option {
  return new Option(flags, description).argParser((value, earlier?: string[]) => [...(earlier ?? []), value]);
}
