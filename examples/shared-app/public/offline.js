// A service worker: the network first, and otherwise the files that main.js has kept.
addEventListener('fetch', (event) => {
  const kept = async () => (await caches.match(event.request, { ignoreVary: true })) ?? Response.error()
  event.respondWith(fetch(event.request).catch(kept))
})
