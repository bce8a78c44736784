import { getOAuthProtectedResourceMetadataUrl, requireBearerAuth } from '@modelcontextprotocol/server';
import { createApp, type App } from './app';
import { readConfig } from './config';
import { createVerifier } from './tokens';

/** The app as it is deployed: /mcp wants a token, and a public document tells clients where to get one. */
export function createProtectedApp(env: Record<string, unknown>): App {
  const config = readConfig(env);
  const requiredScopes = config.OAUTH_SCOPES.split(' ').filter(Boolean);
  const resourceMetadataUrl = getOAuthProtectedResourceMetadataUrl(new URL(config.MCP_URL));
  const gate = requireBearerAuth({ verifier: createVerifier(config), requiredScopes, resourceMetadataUrl });

  return createApp(gate, config.RATE_LIMIT).get(new URL(resourceMetadataUrl).pathname, (c) =>
    c.json({
      resource: config.MCP_URL,
      authorization_servers: [config.OAUTH_ISSUER],
      scopes_supported: requiredScopes,
    }),
  );
}
