// Installs the programs that a suite needs, where they are missing.
import { execFileSync, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, renameSync, writeFileSync } from 'node:fs';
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

/** The jars of these `group:artifact:version`, and unless they are `alone`, of all that they need. */
export function mavenInstall(coordinates, { alone = true } = {}) {
  const folder = join(CACHE, 'jars', createHash('sha1').update(coordinates.join()).digest('hex'));
  const jars = join(folder, 'jars');
  if (!existsSync(jars)) {
    if (!runs('mvn', '--version')) aptInstall('maven');
    const names = (text) =>
      text.replace(
        /(.*):(.*):(.*)/,
        '<groupId>$1</groupId><artifactId>$2</artifactId><version>$3</version>',
      );
    const none =
      '<exclusions><exclusion><groupId>*</groupId><artifactId>*</artifactId></exclusion></exclusions>';
    const list = coordinates.map(
      (one) => `<dependency>${names(one)}${alone ? none : ''}</dependency>`,
    );
    const project = `<modelVersion>4.0.0</modelVersion>${names('rowsmith:tests:1')}`;
    mkdirSync(folder, { recursive: true });
    writeFileSync(
      join(folder, 'pom.xml'),
      `<project>${project}<dependencies>${list.join('')}</dependencies></project>`,
    );
    install('mvn', ['-q', '-B', '-f', folder, 'dependency:copy-dependencies']);
    renameSync(join(folder, 'target', 'dependency'), jars);
  }
  return readdirSync(jars).map((name) => join(jars, name));
}
