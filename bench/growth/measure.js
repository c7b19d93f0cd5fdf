// node --expose-gc measure.js SHAPE SIZE: prints the shape's figures.
import { inScratchFolder } from '../harness.js'
import { SHAPES } from './shapes.js'

const [shape, size] = process.argv.slice(2)
console.log(JSON.stringify(await inScratchFolder((folder) => SHAPES[shape](Number(size), folder))))
