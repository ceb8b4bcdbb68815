import { rawRequest } from './raw-http';

export const signOut = (url, headers = {}) => rawRequest(url, 'POST', '/console/sign-out', headers);
