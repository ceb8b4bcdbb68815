import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export const hasOpenssl = () => spawnSync('openssl', ['version']).status === 0;

function issue(name: string, keyFile: string, certFile: string, ...more: string[]): void {
  const request = 'req -x509 -newkey rsa:2048 -nodes -days 2'.split(' ');
  const files = ['-keyout', keyFile, '-out', certFile];
  execFileSync('openssl', [...request, '-subj', `/CN=${name}`, ...files, ...more], {
    stdio: 'pipe',
  });
}

/** A node's certificate and its authority, in a temporary folder. The real server accepts them. */
export class TestCertificate {
  private readonly folder = mkdtempSync(join(tmpdir(), 'ordertrail-tls-'));
  readonly authorityFolder = join(this.folder, 'authority');
  readonly authorityFile = join(this.authorityFolder, 'ca.crt');
  readonly certFile = join(this.folder, 'node.crt');
  readonly keyFile = join(this.folder, 'node.key');

  constructor(subjectAltName = 'IP:127.0.0.1') {
    const authorityKey = join(this.folder, 'ca.key');
    mkdirSync(this.authorityFolder);
    issue('test-authority', authorityKey, this.authorityFile);
    const extensions = [
      `subjectAltName=${subjectAltName}`,
      'basicConstraints=CA:FALSE',
      'keyUsage=digitalSignature,keyEncipherment',
      'extendedKeyUsage=serverAuth,clientAuth',
    ].flatMap((extension) => ['-addext', extension]);
    const signer = ['-CA', this.authorityFile, '-CAkey', authorityKey];
    issue('eventstoredb-node', this.keyFile, this.certFile, ...signer, ...extensions);
  }

  remove(): void {
    rmSync(this.folder, { recursive: true, force: true });
  }
}
