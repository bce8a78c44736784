import * as z from 'zod';

const address = z.url({ protocol: /^https?$/, error: 'must be an http or https address' });
const secureAddress = address.regex(
  /^(https:|http:\/\/(localhost|127\.0\.0\.1|\[::1\])(:\d+)?(\/|$))/,
  'must use https, except on loopback',
);

const schema = z
  .object({
    MCP_URL: address,
    OAUTH_ISSUER: address,
    OAUTH_AUDIENCE: z.string().optional(),
    OAUTH_SCOPES: z.string().default(''),
    OAUTH_JWKS_URL: secureAddress.optional(),
    OAUTH_SHARED_SECRET: z.string().min(32).optional(),
    OAUTH_INTROSPECTION_URL: secureAddress.optional(),
    OAUTH_CLIENT_ID: z.string().optional(),
    OAUTH_CLIENT_SECRET: z.string().optional(),
    RATE_LIMIT: z.coerce.number().int().positive().default(120),
  })
  .refine(
    (env) => [env.OAUTH_JWKS_URL, env.OAUTH_SHARED_SECRET, env.OAUTH_INTROSPECTION_URL].filter(Boolean).length === 1,
    'Set exactly one of OAUTH_JWKS_URL, OAUTH_SHARED_SECRET and OAUTH_INTROSPECTION_URL',
  )
  .refine(
    (env) => !env.OAUTH_INTROSPECTION_URL || (env.OAUTH_CLIENT_ID && env.OAUTH_CLIENT_SECRET),
    'OAUTH_INTROSPECTION_URL needs OAUTH_CLIENT_ID and OAUTH_CLIENT_SECRET',
  );

export type Config = z.infer<typeof schema>;

/** Throws unless tokens can be checked, so a forgotten setting never leaves the server open. */
export function readConfig(env: Record<string, unknown>): Config {
  const { data, error } = schema.safeParse(Object.fromEntries(Object.entries(env).filter(([, value]) => value !== '')));
  if (error) throw new Error(`The server is not configured; see README.md.\n${z.prettifyError(error)}`);
  return data;
}
