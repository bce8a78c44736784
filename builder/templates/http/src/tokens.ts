import { OAuthError, OAuthErrorCode, type OAuthTokenVerifier } from '@modelcontextprotocol/server';
import { createRemoteJWKSet, errors, jwtVerify } from 'jose';
import * as z from 'zod';
import type { Config } from './config';

const INTROSPECTION_TIMEOUT_MS = 5000;

const claimsSchema = z.object({
  iss: z.string(),
  aud: z.union([z.string(), z.array(z.string())]),
  exp: z.number(),
  sub: z.string().optional(),
  client_id: z.string().optional(),
  azp: z.string().optional(),
  scope: z.string().default(''),
});

function invalid(message: string): OAuthError {
  return new OAuthError(OAuthErrorCode.InvalidToken, message);
}

/** A provider that cannot be reached is the server's fault: a 401 would make clients throw away good tokens. */
function isTokenFault(error: unknown): error is errors.JOSEError {
  return error instanceof errors.JOSEError && !/^ERR_(JOSE_GENERIC|JWKS_TIMEOUT|JWKS_INVALID)$/.test(error.code);
}

async function introspect(url: string, config: Config, token: string): Promise<unknown> {
  const login = [config.OAUTH_CLIENT_ID, config.OAUTH_CLIENT_SECRET].map((part = '') => encodeURIComponent(part));
  const response = await fetch(url, {
    method: 'POST',
    headers: { Authorization: `Basic ${btoa(login.join(':'))}` },
    body: new URLSearchParams({ token }),
    signal: AbortSignal.timeout(INTROSPECTION_TIMEOUT_MS),
  });
  if (!response.ok) throw new Error(`Token introspection answered ${response.status}.`);
  const answer = z.looseObject({ active: z.boolean() }).parse(await response.json());
  if (!answer.active) throw invalid('The token is not active');
  // The issuer is optional in this answer, which comes from the issuer itself.
  return { iss: config.OAUTH_ISSUER, ...answer };
}

function claimsReader(config: Config): (token: string) => Promise<unknown> {
  const { OAUTH_INTROSPECTION_URL: introspectionUrl, OAUTH_JWKS_URL: jwksUrl } = config;
  if (introspectionUrl) return (token) => introspect(introspectionUrl, config, token);
  if (jwksUrl) {
    const keys = createRemoteJWKSet(new URL(jwksUrl));
    return async (token) => (await jwtVerify(token, keys)).payload;
  }
  const secret = new TextEncoder().encode(config.OAUTH_SHARED_SECRET);
  return async (token) => (await jwtVerify(token, secret, { algorithms: ['HS256'] })).payload;
}

/** Checks issuer and audience alike for all three kinds of token. The SDK checks expiry and scopes. */
export function createVerifier(config: Config): OAuthTokenVerifier {
  const readClaims = claimsReader(config);
  return {
    async verifyAccessToken(token) {
      const { data: claims } = claimsSchema.safeParse(
        await readClaims(token).catch((error: unknown) => {
          if (isTokenFault(error)) throw invalid(error.message);
          if (!(error instanceof OAuthError)) console.error('Could not check a token:', error);
          throw error;
        }),
      );
      if (!claims) throw invalid('The token needs an issuer, an audience and an expiry');
      if (claims.iss !== config.OAUTH_ISSUER) throw invalid('The token is from another issuer');
      if (![claims.aud].flat().includes(config.OAUTH_AUDIENCE ?? config.MCP_URL)) {
        throw invalid('The token is for another audience');
      }
      return {
        token,
        clientId: claims.client_id ?? claims.azp ?? claims.sub ?? 'unknown',
        scopes: claims.scope.split(' ').filter(Boolean),
        expiresAt: claims.exp,
        extra: { subject: claims.sub },
      };
    },
  };
}
