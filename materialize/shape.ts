import { compareText } from '../core/bytes.ts'
import type { Register } from './register.ts'

/** The registers that an entity has ever written to. Entities that wrote the same ones in one order share it. */
export class Shape {
  readonly #children = new Map<Register, Shape>()
  #properties: Register[] | undefined
  #labels: Register[] | undefined

  constructor(
    /** Every shape of the table, by id. */
    private readonly all: Shape[],
    readonly parent?: Shape,
    readonly register?: Register,
    readonly id: number = all.length,
  ) {
    all.push(this)
  }

  with(register: Register): Shape {
    let child = this.#children.get(register)
    if (!child) {
      child = new Shape(this.all, this, register)
      this.#children.set(register, child)
    }
    return child
  }

  /** Sorted by key. */
  get properties(): readonly Register[] {
    this.#properties ??= this.#collect('property')
    return this.#properties
  }

  /** Sorted by label. */
  get labels(): readonly Register[] {
    this.#labels ??= this.#collect('label')
    return this.#labels
  }

  #collect(kind: Register['kind']): Register[] {
    const registers: Register[] = []
    for (let shape: Shape | undefined = this; shape?.register; shape = shape.parent) {
      if (shape.register.kind === kind) registers.push(shape.register)
    }
    return registers.sort((a, b) => compareText(a.name, b.name))
  }
}
