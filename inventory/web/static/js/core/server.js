// Talks to the server. Every failure becomes an Error whose message can be shown as it is.

import { prose } from "./format.js";
import { state, watch } from "./state.js";

/** The server understood and said no, so asking again will not help. */
export class Refusal extends Error {}

/** The stored run has changed since the page read it. */
export class Conflict extends Refusal {}

const UNREACHABLE =
  "The explorer has stopped answering. Check that “inventory serve” is still running. Your measures are kept.";

export async function get(route, query = {}) {
  return (await send(`/api/${route}?${search(query)}`)).json();
}

export async function post(route, body) {
  return (await postRaw(route, body)).json();
}

export async function postForFile(route, body) {
  return (await postRaw(route, body)).blob();
}

export async function upload(kind, file, query) {
  const address = `/api/upload/${kind}?${search({ ...query, file: file.name })}`;
  return (await send(address, { method: "POST", body: file })).json();
}

const search = (query) => {
  const pairs = Object.entries(query).flatMap(([key, values]) => [values].flat().map((value) => [key, value]));
  return new URLSearchParams(pairs.filter(([, value]) => value || value === 0));
};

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
  throw new (response.status === 409 ? Conflict : response.status < 500 ? Refusal : Error)(message);
}

/**
 * Keeps one request in flight and delivers only the answer to the newest question.
 * A moving slider thus neither queues work on the server nor shows a figure for where it used to be.
 */
export function latestOnly(request, onAnswer, onError) {
  let newest = null;
  let running = false;

  async function work() {
    running = true;
    while (newest) {
      const asked = newest;
      try {
        const answer = await request(asked.question);
        if (asked === newest) onAnswer(answer, asked.question);
      } catch (error) {
        if (asked === newest) onError(error, asked.question);
      }
      if (asked === newest) newest = null;
    }
    running = false;
  }

  return {
    ask(question) {
      newest = { question };
      if (!running) work();
    },
    cancel() {
      newest = null;
    },
  };
}

/**
 * Asks `route` again whenever a change to these keys changes the question, which is null when none is due.
 * Slow work waits `settle` milliseconds, so as not to compete with a slider that is still moving.
 * Returns a function that checks the question at once.
 */
export function follow(keys, { route, question, settle = 0, pending, show, failed }) {
  let last = {};
  let timer;
  const loader = latestOnly(
    (asked) => post(route, asked),
    show,
    (error) => {
      last = {};
      failed(error);
    },
  );

  function refresh() {
    const asked = question();
    const text = JSON.stringify(asked);
    if (text === last.text && state.baseline === last.baseline) return;
    last = { text, baseline: state.baseline };
    clearTimeout(timer);
    loader.cancel();
    pending(asked);
    if (asked && settle) timer = setTimeout(() => loader.ask(asked), settle);
    else if (asked) loader.ask(asked);
  }
  watch(keys, refresh);
  return refresh;
}
