import { serve } from "./server.ts";

console.log(`quadray is at ${(await serve()).url}`);
