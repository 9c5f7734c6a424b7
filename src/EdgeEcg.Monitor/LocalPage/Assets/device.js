// Requests to the device. Each gives { data } or { problem }, the end of a text's key, and never throws.

const PATIENCE_MS = 8000;

async function ask(url, options) {
  const giveUp = new AbortController();
  const timer = setTimeout(() => giveUp.abort(), PATIENCE_MS);
  try {
    const response = await fetch(url, { ...options, signal: giveUp.signal });
    const data = response.status === 204 ? {} : await response.json();
    return response.ok ? { data } : { problem: data.problem ?? 'failed' };
  } catch {
    return { problem: 'unreachable' };
  } finally {
    clearTimeout(timer);
  }
}

export const get = (path, query) => ask(`${path}?${new URLSearchParams(query)}`);

export const post = (path, command = {}) =>
  ask(path, { method: 'POST', headers: { 'Content-Type': 'application/json' }, body: JSON.stringify(command) });
