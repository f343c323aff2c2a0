/** What an OAuth client identifies itself with. */
export interface ClientCredentials {
  readonly clientId: string;
  /** Absent for a public client. */
  readonly clientSecret?: string;
}

/** Where a client's credentials go: in an HTTP Basic header, or in the form. */
export type ClientAuth = 'basic' | 'body';

/** The parts of an HTTP request that posts a form. */
export interface FormPost {
  readonly method: 'POST';
  readonly headers: Readonly<Record<string, string>>;
  readonly body: string;
}

/**
 * A form for an OAuth endpoint, with the client's credentials.
 * @see https://www.rfc-editor.org/rfc/rfc6749#section-2.3.1
 */
export function formPost(
  fields: Readonly<Record<string, string>>,
  client?: ClientCredentials,
  style: ClientAuth = 'basic',
): FormPost {
  const form = new URLSearchParams(fields);
  const headers: Record<string, string> = { 'content-type': 'application/x-www-form-urlencoded' };
  if (client?.clientSecret && style === 'basic') {
    const pair = `${encodeURIComponent(client.clientId)}:${encodeURIComponent(client.clientSecret)}`;
    headers.authorization = `Basic ${Buffer.from(pair).toString('base64')}`;
  } else if (client) {
    form.set('client_id', client.clientId);
    if (client.clientSecret) form.set('client_secret', client.clientSecret);
  }
  return { method: 'POST', headers, body: form.toString() };
}
