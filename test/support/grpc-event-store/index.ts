export { hasOpenssl, TestCertificate } from './certificate';
export { MAX_APPEND_BYTES } from './event-log';
export * as refusals from './refusals';
export { GrpcEventStoreServer, type ServerOptions } from './server';
