interface PolicyFactory {
  createPolicy(name: string, rules: { createScriptURL(url: string): string | null }): unknown;
}

/** The page's only default policy: it may start workers from our own built files, and makes no HTML or script. */
export function allowOwnWorkers(): void {
  (globalThis as { trustedTypes?: PolicyFactory }).trustedTypes?.createPolicy("default", {
    createScriptURL(address) {
      const { origin, pathname } = new URL(address, location.href);
      return origin === location.origin && /^\/(assets\/)?[\w.-]+\.js$/.test(pathname) ? address : null;
    },
  });
}
