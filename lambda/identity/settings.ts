import * as z from 'zod/mini';

const text = z.string().check(z.minLength(1));
const clientIds = z.array(text).check(z.minLength(1));

const everyServer = {
  /**
   * The claim that names the user.
   * @default 'sub', or 'user_id' for Login with Amazon
   */
  userClaim: z.optional(text),
  /**
   * Goes before each subject to make the user id. Servers with the same prefix have the same users.
   * @default ''
   */
  userPrefix: z.optional(z.string()),
};

/** What is known about the tokens of a server that we must ask. Other tokens are not sent there. */
const tokenHints = {
  /** The `iss` of its tokens, where they are JWTs. */
  issuer: z.optional(text),
  /** How each of its tokens begins, such as `ory_at_`. */
  tokenPrefix: z.optional(text),
};

const serverSchema = z.discriminatedUnion('kind', [
  z.object({
    kind: z.literal('jwt'),
    issuer: text,
    clientIds,
    /**
     * Where the issuer publishes its keys.
     * @default The `jwks_uri` of the issuer's discovery document
     */
    jwksUrl: z.optional(text),
    ...everyServer,
  }),
  z.object({
    kind: z.literal('introspection'),
    url: text,
    clientIds: z.optional(z.array(text)),
    /** A secret holding `{clientId, clientSecret}`: our own credentials at that server. */
    credentialsSecretId: z.optional(text),
    /**
     * Where those credentials go.
     * @default 'basic'
     */
    clientAuth: z.optional(z.enum(['basic', 'body'])),
    ...tokenHints,
    ...everyServer,
  }),
  z.object({
    kind: z.literal('userinfo'),
    url: text,
    /** Userinfo names no client, so a token that the server issued to any other app is honoured too. */
    acceptTokensOfAnyClient: z.literal(true),
    ...tokenHints,
    ...everyServer,
  }),
  z.object({
    kind: z.literal('loginWithAmazon'),
    /** The client ids of the security profile that account linking uses. */
    clientIds,
    /** @default 'https://api.amazon.com' */
    apiUrl: z.optional(text),
    ...everyServer,
  }),
]);

/** Checks the directive Lambda's IDENTITY setting. */
export const identitySettingsSchema = z.object({
  servers: z.array(serverSchema).check(z.minLength(1)),
  /**
   * Answers INTERNAL_ERROR even to a refusal that would be believed.
   * @default false
   */
  neverUnlink: z.optional(z.boolean()),
});

/** The maker's login servers, and whether their refusals may unlink a customer. */
export type IdentitySettings = z.infer<typeof identitySettingsSchema>;
/** One login server, and how its tokens are checked. */
export type ServerSettings = IdentitySettings['servers'][number];
/** The settings of a server of this kind. */
export type SettingsOf<Kind extends ServerSettings['kind']> = Extract<ServerSettings, { kind: Kind }>;
