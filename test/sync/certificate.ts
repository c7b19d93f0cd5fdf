import { execFileSync } from 'node:child_process'

/** Writes a self-signed cert.pem for this machine, and its key.pem, in the folder. */
export function makeCertificate(folder) {
  const request = 'req -x509 -newkey ed25519 -nodes -keyout key.pem -out cert.pem -subj /CN=localhost -addext'
  const names = 'subjectAltName=DNS:localhost,IP:127.0.0.1'
  execFileSync('openssl', [...request.split(' '), names], { cwd: folder, stdio: 'ignore' })
}
