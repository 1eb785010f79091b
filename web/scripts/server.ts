import { context } from "esbuild";

export interface Server {
  url: string;
  close: () => Promise<void>;
}

/** Serves dist/ to this machine alone. With no port, it takes the first free one from 8000. */
export async function serve(port?: number): Promise<Server> {
  const server = await context({});
  const served = await server.serve({
    servedir: "dist",
    host: "127.0.0.1",
    ...(port === undefined ? {} : { port }),
  });
  return { url: `http://127.0.0.1:${served.port}/`, close: () => server.dispose() };
}
