// The console's token comes in the address. It is moved from there into the browser's
// storage, so that it is in no screenshot and serves every tab of this console.

let kept = "";
let offered = ""; // by the address, until the console has judged it

function take() {
  offered = new URLSearchParams(location.hash.slice(1)).get("token")?.match(/^\w+$/)?.[0] ?? "";
}

take();
addEventListener("hashchange", take);

export function token() {
  try {
    kept = localStorage.token ?? kept;
  } catch {}
  return offered || kept;
}

// judge takes the console's verdict on a token, and returns whether that answer stands. Only a good
// one is kept, or an old address, or a link on another site, would take recall from every tab.
export function judge(tried, good) {
  if (!offered || tried !== offered) return true;
  offered = "";
  if (good) kept = tried;
  try {
    localStorage.token = good ? tried : token();
    history.replaceState(null, "", location.pathname);
  } catch {} // without storage it stays in the address
  return Boolean(good);
}

// request is fetch with the token, and a time limit that covers the body too.
export function request(address, patienceMS, options) {
  const held = token();
  return fetch(address, { ...options, headers: held ? { Authorization: `Bearer ${held}` } : {}, signal: AbortSignal.timeout(patienceMS) });
}
