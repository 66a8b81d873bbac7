// Talks to the server. Every failure becomes an Error whose message can be shown as it is.

import { prose } from "./format.js";

/** The server understood and said no, so asking again will not help. */
export class Refusal extends Error {}

const UNREACHABLE =
  "The explorer has stopped answering. Check that “inventory serve” is still running. Your measures are kept.";

export async function get(route, query = {}) {
  return (await send(`/api/${route}?${new URLSearchParams(query)}`)).json();
}

export async function post(route, body) {
  return (await postRaw(route, body)).json();
}

export async function postForFile(route, body) {
  return (await postRaw(route, body)).blob();
}

function postRaw(route, body) {
  const headers = { "Content-Type": "application/json" };
  return send(`/api/${route}`, { method: "POST", headers, body: JSON.stringify(body) });
}

async function send(url, options) {
  const response = await fetch(url, options).catch(() => {
    throw new Error(UNREACHABLE);
  });
  if (response.ok) return response;
  const answer = await response.json().catch(() => ({}));
  const message = prose(answer.error ?? `The server could not answer (status ${response.status}).`);
  throw response.status < 500 ? new Refusal(message) : new Error(message);
}
