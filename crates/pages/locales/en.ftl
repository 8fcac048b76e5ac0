## Shared

cancel = Cancel
password = Password
try-again = Try again
add = Add
back = Go back
change = Change
continue = Continue
email = Email
email-or-phone = Email or phone
name = Name
name-optional = Name (optional)
or = or
phone = Phone
save = Save
username = Username

## Signing in and out

sign-in = Sign in
sign-in-username = Username, email or phone
sign-out = Sign out
sign-out-title = Sign out?
sign-out-text = You are signed in as { $name }.
sign-in-forgot = Forgot your password?
sign-in-new = New here?
back-to-sign-in = Back to sign-in
provider-continue = Continue with { $provider }
provider-wechat = WeChat
provider-wecom = WeCom
code = Code
code-sign-in = Sign in with a code
code-intro = We will send you a code of six digits.
code-intro-or-sign-up = We will send you a code of six digits. If you have no account yet, the code makes one.
code-send = Send the code
code-sent = A code is on its way to { $address }. It works for 10 minutes.
code-maybe-sent = If { $address } has an account, a code is on its way there. It works for 10 minutes.
code-resend = Send a new code
code-other-address = Use another address
sign-up = Create an account
sign-up-intro = First we send you a code, to check that the address is yours.
sign-up-button = Create my account
sign-up-existing-title = You already have an account
sign-up-existing-text = You are now signed in to it. Its password has not changed.
reset-title = Reset your password
reset-intro = We will send you a code, with which you can choose a new password.
invitation-title = Set your password
invitation-email = Your email
invitation-ended = This invitation has been used, has expired, or was replaced by a newer one. Ask for another.
invitation-sign-in = Sign in
demo-title = Hello, { $name }
demo-text = Only someone who is signed in can see this page. Block the user with the command in your terminal, and reload it.

## My account

account-title = My account
profile-title = Profile
methods-title = How you sign in
not-set = Not set
not-verified = Not verified
password-changed = Changed { $time }
password-title = Choose a new password
password-intro = Your other devices will be signed out.
password-current = Current password
password-new = New password
password-hint = At least 8 characters. A few unrelated words make a good one.
password-button = Set the password
contact-email-title = Set your email
contact-phone-title = Set your phone
contact-intro = We will send a code there, to check that it is yours.
provider-link = Link
provider-unlink = Unlink
provider-linked = Linked
provider-not-linked = Not linked
confirm = Confirm
confirm-title = Confirm that it is you
confirm-intro = This change affects who can use your account, so we ask once more.
confirm-by-code = Send a code to { $address }
confirm-another-way = Confirm another way
devices-title = Devices
device-current = This browser
device-end = Sign it out
device-last-seen = Last seen { $time }
device-name = { $browser } on { $system }
device-unknown = Unknown device
client-browser = Browser
history-title = Sign-in history
history-all = See all
history-older = Older
history-empty = No sign-ins are on record.
method-email = Code by email
method-phone = Code by SMS
method-ticket = Through an app
method-link = Link
delete-title = Delete your account
delete-hint = This cannot be undone.
delete-link = Delete…
delete-warning = This deletes the account of { $name }, and signs it out everywhere. It cannot be undone.
delete-button = Delete my account for good

## Second factors

factors-title = Two-step verification
factors-required = This account must have a second factor.
app = Authenticator app
app-intro = Scan this with an authenticator app, and type the code that it shows.
app-qr = QR code for an authenticator app
app-secret = Or type this key into the app:
app-code = Code from your app
app-or-recovery-code = A recovery code works here too.
passkey = Passkey
passkey-use = Use a passkey
passkey-not-used = No passkey was used. Try again, or choose another way.
recovery-code = Recovery code
recovery-codes = Recovery codes
recovery-codes-title = Save your recovery codes
recovery-codes-intro = If you lose your phone, each of these stands in for it once. Keep them somewhere safe: they are not shown again.
recovery-codes-saved = I have saved them
recovery-codes-left = { $count } unused
error-wrong-second-factor = That code is wrong, or has been used. Wait for the next one.
error-apps-locked = Too many codes in a row were wrong. Use a recovery code or a passkey.
error-wrong-passkey = That passkey was not accepted. It may have been removed from the account.
invalid-challenge = This step has expired, or had too many tries. Start again.
factors-off = Off. With an app or a passkey, a stolen password is not enough to sign in.
factors-on = On. Each sign-in asks for one of these.
factors-lost = If you have lost them all, ask an administrator.
factor-added = Added { $time }
factor-used = Last used { $time }
factor-remove = Remove
app-add = Add an authenticator app
passkey-add = Add a passkey
passkey-not-added = No passkey was added. This device may have one already.
passkey-orphaned = Made for another address
passkey-sign-in = Sign in with a passkey
recovery-codes-renew = Get new codes
notice-factor-added = Added. Each sign-in now asks for a second step.
notice-factor-removed = Removed.
invalid-last-factor = This account must have a second factor. Add another one first.

## Notices

notice-signed-out = You are signed out.
notice-reset = Your password is set. Sign in with it.
notice-deleted = Your account has been deleted.
notice-saved = Saved.
notice-password = Your password is set, and your other devices are signed out.
notice-linked = Linked.
notice-unlinked = Unlinked.
notice-device-ended = That device is signed out.
notice-resent = Only the new code works now.

## Errors

error-title = That did not work
error-blocked = This account is blocked.
error-challenged = This account needs a second step to sign in, which these pages do not offer.
error-csrf = This form has expired, or came from another site. Allow cookies for this site, and try again.
error-denied = You cannot sign in: { $reason }
error-edit-conflict = Your account changed at the same moment. Try again.
error-incomplete-form = The form did not arrive whole.
error-internal = Something went wrong on our side.
error-not-found = There is no such page.
error-pending = This account has not been approved yet.
error-rate-limited = Too many tries. Try again in { $minutes ->
        [one] a minute
       *[other] { $minutes } minutes
    }.
error-too-large = The form is larger than 1 MiB.
error-unavailable = The service is busy or out of reach. Try again in a moment.
error-wrong-credentials = Wrong username or password.
invalid-other = That was not accepted ({ $cause }).
invalid-password = A password must have 8 to 128 characters.
error-wrong-password = That is not your password.
error-common-password = That password is very common, and so is among the first to be guessed. Choose another.
error-provider-down = That provider is out of reach. Try again in a moment.
error-provider-refused = The sign-in at that provider was cancelled or refused.
error-unknown-identity = No account is linked to that identity. Sign in another way, and link it under “My account”.
error-unknown-state = This sign-in has expired, or began in another browser. Start again.
invalid-code = That code is wrong, expired or used up.
invalid-email = That is not an email address that we can send to.
invalid-phone = That is not a phone number that we can send to. Check its country code.
invalid-identity = That identity cannot be used for this account. Start again.
invalid-last-method = That is your last way to sign in. Add another one first.
invalid-name = That name is too long, or is reserved.
invalid-username = A username has 2 to 48 ASCII letters, digits, spaces or -_.:+@, and is no one else’s email or phone.
taken-address = Another account has that address.
taken-identity = That identity is linked to another account.
taken-username = That username is taken.

## Apps

app-back = Back to the app
app-bad-request = The app sent a request that cannot be used. Tell its operator: { $cause }.
app-needs-cookies = Allow cookies for { $app }, and try again.
app-no-access = No access
app-not-a-member = You are signed in as { $name }, who is not in a group that may use { $app }. Ask an administrator for access.
app-other-account = Use another account
app-sign-out-text = You are signed in as { $name }. This also signs you out of the apps that you entered from this browser.
