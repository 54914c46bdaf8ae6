// What a user installs from.
import { copyFileSync, existsSync, mkdirSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { inject } from 'vitest'
import { ROOT, start } from '../support/cli.js'

// `npm run` describes this checkout in variables that an inner npm would take for its own.
const OF_THE_CHECKOUT = /^npm_(package_|lifecycle_|config_local_prefix$)/i
export const env = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !OF_THE_CHECKOUT.test(name))),
  // An install that compiles SQLite would spend most of its time optimising it.
  CFLAGS: '-O0',
  CXXFLAGS: '-O0',
}

export const run = (cwd, command, ...args) => runWith(env, cwd, command, ...args)

export async function runWith(env, cwd, command, ...args) {
  const { code, stdout, stderr } = await start(command, args, { cwd, env }).finished
  if (code !== 0) throw new Error(`${command} ${args.join(' ')} exited with ${code}:\n${stdout}${stderr}`)
  return stdout
}

export const tarball = () => inject('tarball')

/** Copies the working tree's files, so that changes which are not committed yet are tested too. */
export async function clone(repository) {
  const listed = await run(ROOT, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard')
  for (const file of listed.split('\0').filter((name) => name && existsSync(join(ROOT, name)))) {
    mkdirSync(dirname(join(repository, file)), { recursive: true })
    copyFileSync(join(ROOT, file), join(repository, file))
  }
}

export async function gitUrl(repository) {
  await clone(repository)
  const git = (...args) => run(repository, 'git', '-c', 'user.name=test', '-c', 'user.email=test@example.org', ...args)
  await git('init')
  await git('add', '--all')
  await git('commit', '--no-gpg-sign', '--message', 'Snapshot')
  return `git+${pathToFileURL(repository)}`
}
