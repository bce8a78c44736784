// mcp-use serves the default export, and types the views' hooks from the exported tools.
export { server as default } from './server';
export * from './tools';
