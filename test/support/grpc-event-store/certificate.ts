import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export const hasOpenssl = () => spawnSync('openssl', ['version']).status === 0;

/** A self-signed certificate in a temporary folder. It is its own authority. */
export class TestCertificate {
  private readonly folder = mkdtempSync(join(tmpdir(), 'ordertrail-tls-'));
  readonly certFile = join(this.folder, 'node.crt');
  readonly keyFile = join(this.folder, 'node.key');

  constructor(subjectAltName = 'IP:127.0.0.1') {
    const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2';
    const subject = ['-subj', '/CN=test-node', '-addext', `subjectAltName=${subjectAltName}`];
    const files = ['-keyout', this.keyFile, '-out', this.certFile];
    execFileSync('openssl', [...request.split(' '), ...subject, ...files], { stdio: 'pipe' });
  }

  remove(): void {
    rmSync(this.folder, { recursive: true, force: true });
  }
}
