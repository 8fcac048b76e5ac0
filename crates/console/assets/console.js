// Every page works without this script.

// A file that has had its dry run need not be chosen again.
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

// Times come in UTC, and are shown in the viewer's zone.
const twoDigits = (number) => String(number).padStart(2, '0');
for (const element of document.querySelectorAll('time')) {
  const time = new Date(element.dateTime);
  if (Number.isNaN(time.getTime())) continue;
  const day = `${time.getFullYear()}-${twoDigits(time.getMonth() + 1)}-${twoDigits(time.getDate())}`;
  element.title = element.textContent;
  element.textContent = `${day} ${twoDigits(time.getHours())}:${twoDigits(time.getMinutes())}`;
}
if (document.querySelector('time')) {
  const zone = document.getElementById('time-zone');
  zone.lastElementChild.textContent = Intl.DateTimeFormat().resolvedOptions().timeZone;
  zone.hidden = false;
}

// One box ticks the whole page, and a group is asked for only when the change needs one.
const selectPage = document.getElementById('select-page');
if (selectPage) {
  const [change, group] = ['change', 'bulk-group'].map((id) => document.getElementById(id));
  const showGroup = () => (group.hidden = !(group.required = ['join', 'leave'].includes(change.value)));
  selectPage.parentElement.hidden = false;
  selectPage.addEventListener('change', () => document.getElementsByName('sub').forEach((box) => (box.checked = selectPage.checked)));
  change.addEventListener('change', showGroup);
  addEventListener('pageshow', showGroup);
}

// A profile's form says which of its groups do not exist yet.
const newGroups = document.getElementById('new-groups');
if (newGroups) {
  const inputs = ['groups', 'add-group'].map((id) => document.getElementById(id));
  const existing = new Set(Array.from(document.getElementById('group-ids').options, (option) => option.value));
  let request;
  const check = async () => {
    request?.abort();
    request = new AbortController();
    // The page lists only the first groups, so the server has the last word on the others.
    const ids = new Set(inputs.flatMap((input) => input.value.split('\n').map((id) => id.trim())));
    const query = new URLSearchParams([...ids].filter((id) => id && !existing.has(id)).slice(-20).map((id) => ['id', id]));
    try {
      const response = query.size ? await fetch(`/console/new-groups?${query}`, { signal: request.signal, redirect: 'error' }) : undefined;
      newGroups.textContent = response?.ok ? await response.text() : '';
    } catch {
      // A newer check has taken over, or the server is out of reach.
    }
  };
  inputs.forEach((input) => input.addEventListener('input', check));
  check();
}
