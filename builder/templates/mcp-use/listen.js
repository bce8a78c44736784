// The entry that MCP Studio runs. The manifest names the build as an argument, so that a rebuild restarts the server.
import { pathToFileURL } from 'node:url';

const { default: server } = await import(pathToFileURL(process.argv[2]).href);
const { url } = await server.listen(Number(process.env.PORT), { host: '127.0.0.1' });
console.log(`Listening on ${url}`);
