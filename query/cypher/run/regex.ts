import { matchesRegex } from '../../values/regex.ts'
import type { OperatorOf } from '../plan/operators.ts'
import type { Compiler } from './compiler.ts'
import { located } from './evaluate.ts'
import { compileValue } from './expression.ts'
import { END, PAUSE, ROW, type Status, Step } from './pipeline.ts'

/** A step of its own, since one text can take long enough to need pauses. */
export class RegexStep extends Step {
  readonly #id: number
  readonly #begin: () => ReturnType<typeof matchesRegex>
  /** Undefined once the row has been passed on. */
  #outcome: ReturnType<typeof matchesRegex> | undefined

  constructor(op: OperatorOf<'regex'>, compiler: Compiler) {
    super(compiler.frame)
    const [text, pattern] = [compileValue(op.text, compiler), compileValue(op.pattern, compiler)]
    this.#id = op.variable.id
    this.#begin = located(op.pattern.at, () => {
      const subject = text()
      if (typeof subject === 'string') this.frame.fuel -= subject.length
      return matchesRegex(subject, pattern())
    })
  }

  open(): void {
    this.#outcome = this.#begin()
  }

  next(): Status {
    const { frame } = this
    let outcome = this.#outcome
    while (typeof outcome === 'object' && outcome !== null) {
      if (frame.tick()) return PAUSE
      const { done, value } = outcome.next()
      if (done) outcome = value
      else frame.fuel = 0
    }
    if (outcome === undefined) return END
    this.#outcome = undefined
    frame.values[this.#id] = outcome
    return this.accept() ? ROW : END
  }
}
