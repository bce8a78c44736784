import { env } from 'node:process';
import { pipeline } from '@supabase/middleware';
import { fromSupabaseUrl, withOAuthProtectedResource, withSupabase } from '@supabase/server';
import { serveMcp } from './server';

/** Serves the project's signed-in users, and tells anyone else where to sign in. */
export function usersOnly(resourceServer?: (request: Request) => string): (request: Request) => Promise<Response> {
  const project = env.SUPABASE_PUBLIC_URL || env.SUPABASE_URL;
  if (!project) throw new Error('SUPABASE_URL is not set, so no token can be checked.');
  return pipeline(
    [
      withOAuthProtectedResource({ resourceServer }),
      // Without audience and issuer, any token signed with the project's keys would pass.
      withSupabase({ auth: 'user', audience: 'authenticated', issuer: fromSupabaseUrl(project) }),
    ],
    (request, user) => serveMcp(request, user),
  );
}
