/** How to reach a local Lambda. Its key is made when it starts, and is good for nothing else. */
export interface LocalConnection {
  endpoint: string;
  region: string;
  credentials: { accessKeyId: string; secretAccessKey: string };
}

export const LOCAL_ACCOUNT = "000000000000";

/** The variables that point any AWS client at it. */
export function clientEnvironment({
  endpoint,
  region,
  credentials,
}: LocalConnection): Record<string, string> {
  return {
    AWS_ENDPOINT_URL: endpoint,
    AWS_REGION: region,
    AWS_DEFAULT_REGION: region,
    AWS_ACCESS_KEY_ID: credentials.accessKeyId,
    AWS_SECRET_ACCESS_KEY: credentials.secretAccessKey,
  };
}
