import { defineConfig } from 'vitest/config'

// Suites named *.full.test.ts need public data or a service. `.ci/run` provides both.
const full = ['test/**/*.full.test.ts']

export default defineConfig({
  ssr: { resolve: { conditions: ['weft-source', 'node'] } },
  test: {
    include: process.env.WEFT_DATA ? full : ['test/**/*.test.ts'],
    exclude: process.env.WEFT_DATA ? [] : full,
    // Loading the source once for each worker, and not for each file, saves a quarter of the time.
    isolate: false,
    maxWorkers: '100%',
    setupFiles: ['test/support/seed.js'],
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
})
