// Property tests give the same verdict on every run. WEFT_SEED tries other cases.
import fc from 'fast-check'

fc.configureGlobal({ seed: Number(process.env.WEFT_SEED ?? 1) })
