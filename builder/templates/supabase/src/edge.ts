import { usersOnly } from './auth';

export default { fetch: usersOnly() };
