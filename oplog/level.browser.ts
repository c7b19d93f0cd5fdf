import { Level } from 'level'

type Operation = { type: 'put' | 'del'; key: Uint8Array<ArrayBuffer>; value?: Uint8Array }

/** `level` ignores `sync` in a browser, where a write by default resolves before it is on disk. */
export class FlushingLevel extends Level {
  declare readonly db: IDBDatabase

  async _batch(operations: readonly Operation[], { sync }: { sync?: boolean }): Promise<void> {
    const transaction = this.db.transaction(this.location, 'readwrite', { durability: sync ? 'strict' : 'relaxed' })
    const store = transaction.objectStore(this.location)
    try {
      for (const { type, key, value } of operations) {
        if (type === 'put') store.put(value, key)
        else store.delete(key)
      }
    } catch (error) {
      transaction.abort()
      throw error
    }
    await new Promise((resolve, reject) => {
      transaction.oncomplete = resolve
      // A full disk's error has a name and no message.
      transaction.onabort = () => reject(new Error(`IndexedDB gave up (${transaction.error ?? 'aborted'})`))
      transaction.commit()
    })
  }
}
