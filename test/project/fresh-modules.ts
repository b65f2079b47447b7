import { vi } from 'vitest';

// Runs before each test file, so that none sees the state or the hooks of another.
vi.resetModules();
