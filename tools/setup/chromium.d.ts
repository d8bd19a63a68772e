import type { Browser } from 'playwright-core';

/** Starts a headless Chromium that can reach loopback and nothing else. */
export function launchChromium(): Promise<Browser>;
