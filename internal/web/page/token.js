// The console's token comes in the address. It is moved from there into the browser's
// storage, so that it is in no screenshot and serves every tab of this console.

let token = "";

function take() {
  const given = new URLSearchParams(location.hash.slice(1)).get("token");
  if (!/^\w+$/.test(given ?? "")) return;
  token = given;
  try {
    localStorage.token = token;
    history.replaceState(null, "", location.pathname);
  } catch {} // without storage it stays in the address
}

take();
addEventListener("hashchange", take);

// request is fetch with the token, and a time limit that covers the body too.
export function request(address, patienceMS, options) {
  try {
    token = localStorage.token ?? token;
  } catch {}
  return fetch(address, { ...options, headers: token ? { Authorization: `Bearer ${token}` } : {}, signal: AbortSignal.timeout(patienceMS) });
}
