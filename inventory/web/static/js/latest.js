// Keeps one request in flight and delivers only the answer to the newest question.

/** A moving slider thus neither queues work on the server nor shows a figure for where it used to be. */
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
