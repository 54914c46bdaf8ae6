import { getAddress } from 'viem'
import { TOKEN } from '../../bench/logs/curves.js'
import { LogWriter } from '../../bench/logs/log-writer.js'
import { MultiVault } from '../../bench/logs/multivault.js'
import { CONTRACT } from './node.js'

/** The benchmark's model of the contract, with the atoms of following. `sync` brings a graph up to what has been done on it. */
export function generatedChain(save) {
  const lines = []
  const logs = new LogWriter({ contract: CONTRACT, firstBlock: 1, seed: 1, emit: (line) => lines.push(line) })
  const contract = new MultiVault(logs, 20_000)
  const nextBlock = () => logs.startBlock(1_750_000_000 + logs.block)
  let accounts = 0
  const account = () => contract.account(`0x${'fe'.repeat(16)}${(++accounts).toString(16).padStart(8, '0')}`)
  const maker = account()
  const atom = (data) => contract.createAtom(maker, data, TOKEN)
  nextBlock()
  return {
    I: atom('I'),
    follow: atom('https://schema.org/FollowAction'),
    atom,
    person(spell = getAddress) {
      const own = account()
      return Object.assign(own, { atom: atom(spell(own.address)) })
    },
    triple: (holder, ...parts) => contract.createTriple(holder, parts, TOKEN),
    stake: (holder, term, curve = 1, assets = TOKEN) => contract.deposit(holder, { term, curve, assets }),
    leave: (holder, term) => contract.redeem(holder, term, 1, contract.balance(holder, term, 1)),
    async sync(graph) {
      await graph.sync({ logs: save('logs.ndjson', lines.join('')), chainId: 13579, ipfs: false })
      nextBlock()
    },
  }
}
