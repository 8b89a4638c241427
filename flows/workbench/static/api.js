// Requests to the workbench's routes.

export const ROOT = "/.workbench";
const AWAY = "loadslip serve does not answer. Start it again; what you typed stays here.";
let token = "";

/** Throws an Error whose message is for the user. */
async function request(route, options) {
  let response;
  try {
    response = await fetch(`${ROOT}/${route}`, options);
  } catch {
    throw new Error(AWAY);
  }
  const answer = await response.json().catch(() => ({}));
  if (!response.ok) throw new Error(answer.message ?? `The request failed (${response.status}).`);
  return answer;
}

export async function status() {
  const answer = await request(`status?${new URLSearchParams({ page: location.pathname })}`);
  token = answer.token;
  return answer;
}

export function toDo() {
  return request(`to-do?${new URLSearchParams({ page: location.pathname })}`);
}

export function post(route, content) {
  const headers = { "Content-Type": "application/json", "X-Loadslip-Token": token };
  return request(route, { method: "POST", headers, body: JSON.stringify(content) });
}

/** Runs `action` one at a time. Calls that come meanwhile are answered together by one more run. */
export function latestOnly(action) {
  let running = null;
  let again = false;
  return function run() {
    again = true;
    running ??= (async () => {
      try {
        while (again) {
          again = false;
          await action(() => again);
        }
      } finally {
        running = null;
      }
    })();
    return running;
  };
}
