// A passkey's form is posted twice: with `passkey_prompt`, for the options, and then with `ceremony` and `credential`.
const decode = (text) => Uint8Array.from(atob(text.replaceAll('-', '+').replaceAll('_', '/')), (letter) => letter.charCodeAt(0));
const encode = (bytes) => btoa(String.fromCharCode(...new Uint8Array(bytes))).replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '');

async function askAuthenticator(publicKey) {
  publicKey.challenge = decode(publicKey.challenge);
  for (const named of [publicKey.user ?? [], publicKey.allowCredentials ?? [], publicKey.excludeCredentials ?? []].flat()) {
    named.id = decode(named.id);
  }
  const credential = await navigator.credentials[publicKey.user ? 'create' : 'get']({ publicKey });
  const parts = ['clientDataJSON', 'attestationObject', 'authenticatorData', 'signature', 'userHandle'].filter((name) => credential.response[name]);
  const response = Object.fromEntries(parts.map((name) => [name, encode(credential.response[name])]));
  return JSON.stringify({ id: credential.id, rawId: encode(credential.rawId), type: credential.type, response, extensions: {} });
}

function showFailure(form, text) {
  form.querySelector('[role=alert]')?.remove();
  form.append(Object.assign(document.createElement('p'), { className: 'notice bad', role: 'alert', textContent: text }));
}

async function run(form) {
  const body = new URLSearchParams([...new FormData(form), ['passkey_prompt', '1']]);
  const reply = await fetch(form.action, { method: 'POST', body });
  if (reply.redirected) return location.assign(reply.url);
  if (!reply.ok) {
    const page = new DOMParser().parseFromString(await reply.text(), 'text/html');
    return showFailure(form, page.querySelector('#error, main p')?.textContent ?? form.dataset.passkey);
  }
  const { ceremony, publicKey } = await reply.json();
  form.elements.credential.value = await askAuthenticator(publicKey);
  form.elements.ceremony.value = ceremony;
  form.submit();
}

for (const form of document.querySelectorAll('form[data-passkey]')) {
  form.hidden = !window.PublicKeyCredential;
  form.addEventListener('submit', (event) => {
    event.preventDefault();
    run(form).catch(() => showFailure(form, form.dataset.passkey));
  });
}
