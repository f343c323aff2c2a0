export interface ManifestOptions {
  readonly outputs: readonly string[];
  readonly stack?: readonly string[];
  readonly outDir: string;
  readonly name?: string;
  readonly locales?: readonly string[];
  readonly takeEvents?: boolean;
  readonly authorizeUrl?: string;
  readonly tokenUrl?: string;
  readonly clientId?: string;
  readonly scope?: readonly string[];
  readonly clientAuth?: 'basic' | 'body';
}
