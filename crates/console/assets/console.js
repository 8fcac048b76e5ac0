// Every page works without this. With it, a file that has had its dry run need not be chosen again.
const form = document.getElementById('import');
const result = document.getElementById('result');

function showNotice(text, tone) {
  result.replaceChildren(Object.assign(document.createElement('p'), { className: `notice ${tone}`, role: 'status', textContent: text }));
}

form?.addEventListener('change', () => result.replaceChildren());

form?.addEventListener('submit', async (event) => {
  event.preventDefault();
  const body = new FormData(form, event.submitter);
  showNotice(form.dataset.busy, 'warn');
  try {
    const response = await fetch(form.action, { method: 'POST', body });
    if (response.redirected) return location.assign(response.url);
    const page = new DOMParser().parseFromString(await response.text(), 'text/html');
    result.replaceChildren(...(page.getElementById('result') ?? page.getElementById('main')).childNodes);
  } catch {
    showNotice(form.dataset.lost, 'bad');
  }
  result.focus();
});
