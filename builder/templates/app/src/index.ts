import { serveStdio } from '@modelcontextprotocol/server/stdio';
import { createServer } from './server';

// Stdout carries the protocol, so log with console.error.
serveStdio(createServer);
