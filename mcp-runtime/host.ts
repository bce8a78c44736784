/** What a shell (the extension, the companion) gives to the Studio that it runs. */
export interface Host {
  /** The folder of the package, which holds `dist/`. */
  root: string;
  env: NodeJS.ProcessEnv;
  /** The editor's folder, or else the working directory. */
  workspace(): string;
}
