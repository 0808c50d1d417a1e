/** Runs every example of the manual, but for those that test/services/docs.test.ts runs on real servers. */
import { spawnSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { ROOT } from '../../scripts/command.js';
import { quadrill } from '../cli/command.ts';
import { LACK } from './desk.ts';
import { follow } from './follow.ts';
import { PAGES, read, sectionsOf } from './markdown.ts';
import { stepsOf } from './steps.ts';

const { scripts } = JSON.parse(read('package.json'));

/** What can be checked of a command without running it: its syntax, and the names of scripts and options. */
async function checkUnrun(script: string): Promise<void> {
  expect(spawnSync('bash', ['-n'], { input: script, encoding: 'utf8' }).stderr).toBe('');
  for (const [, name] of script.matchAll(/npm (?:run |(?=start|test))([\w:]+)/g))
    expect(scripts).toHaveProperty([name]);
  for (const [, command, rest] of script.matchAll(/\bquadrill ((?:flink )?[a-z]+)\b([^#\n]*)/g)) {
    const { stdout } = await quadrill(ROOT, `${command} --help`);
    expect(stdout).toContain(`quadrill ${command}`);
    for (const [option] of rest.matchAll(/--[a-z-]+/g)) expect(stdout).toMatch(new RegExp(`${option}\\s`));
  }
}

describe.each(PAGES.filter((page) => sectionsOf(page).some(({ fences }) => fences.length > 0)))('%s', (page) => {
  it('does what it shows', { timeout: 300_000 }, async ({ skip }) => {
    if (LACK !== undefined && !process.env.CI) skip(LACK);
    const steps = stepsOf(page);
    for (const { words, language, text } of steps) if ('skip' in words && language === 'sh') await checkUnrun(text);
    await follow(steps);
  });

  for (const { place, info = '' } of sectionsOf(page).flatMap(({ fences }) => fences)) {
    const reason = /\bskip="(.+?)"/.exec(info)?.[1];
    if (reason !== undefined) it.skip(`${place} is checked but not run: ${reason}`);
  }
});
