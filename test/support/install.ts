// Installs the programs that a suite needs, where they are missing.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const INSTALL_LIMIT_MS = 900_000;

export const CACHE = fileURLToPath(new URL('../../.cache', import.meta.url));

export function runs(program, ...args) {
  return spawnSync(program, args, { stdio: 'ignore' }).status === 0;
}

export function onPath(program) {
  const folders = process.env.PATH.split(delimiter);
  return folders.map((folder) => join(folder, program)).find(existsSync);
}

/** Installers write to standard error, which leaves standard output to the caller. */
export function install(program, args) {
  const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' };
  execFileSync(program, args, { env, stdio: ['ignore', 2, 2], timeout: INSTALL_LIMIT_MS });
}

export function aptInstall(...names) {
  if (process.getuid?.() !== 0 || !runs('apt-get', '--version'))
    throw new Error(`These tests need Debian's ${names.join(' and ')}, or the like.`);
  install('apt-get', ['update']);
  install('apt-get', ['install', '-y', '-o', 'DPkg::Lock::Timeout=600', ...names]);
}

export function condaInstall(prefix, ...packages) {
  if (!runs('micromamba', '--version'))
    throw new Error(`These tests need ${packages.join(' and ')} in ${prefix}. Install micromamba.`);
  // `create` would replace an environment that is there.
  const action = existsSync(join(prefix, 'conda-meta')) ? 'install' : 'create';
  const from = ['--override-channels', '-c', 'conda-forge'];
  install('micromamba', [action, '-y', '-q', '-p', prefix, ...from, ...packages]);
}

/** `coordinates` are `group:artifact:version`. Gives the path of the jar. */
export function mavenInstall(coordinates) {
  const folder = join(CACHE, 'jars');
  const jar = join(folder, `${coordinates.split(':').slice(1).join('-')}.jar`);
  if (existsSync(jar)) return jar;
  if (!runs('mvn', '--version')) aptInstall('maven');
  const options = [`-Dartifact=${coordinates}`, `-DoutputDirectory=${folder}`];
  install('mvn', ['-q', '-B', 'dependency:copy', ...options]);
  return jar;
}
