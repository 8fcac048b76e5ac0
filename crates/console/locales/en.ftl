## Navigation and shared table columns

nav-audit = Audit
nav-files = Import and export
nav-label = Sections
nav-sign-out = Sign out
nav-skip = Skip to the content
nav-tokens = Check a token
column-time = Time
column-user = User
time-zone = Times are in your time zone:

## Signing in

sign-in-button = Sign in
sign-in-heading = Sign in to the console
sign-in-link-hint = For administrators and support. Without a password, get a one-time link on the server:
sign-in-password = Password
sign-in-title = Sign in
sign-in-username = Username, email or phone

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
factors-continue = Continue
factors-lost = If you have lost them all, run:
factors-none = None
factors-reset = Remove them all
factors-reset-hint = Only for a user who has lost them, and whose identity you have checked. It signs them out.
notice-factors-reset = The second factors have been removed.
action-add-factor = Added a second factor
action-remove-factor = Removed a second factor
action-renew-recovery-codes = Got new recovery codes
action-use-recovery-code = Used a recovery code
action-reset-mfa = Reset second factors

## Overview

overview-all-users = All users
overview-chart-label = { $title }, by day
overview-column-day = Day
overview-failed-sign-ins = Failed sign-ins
overview-peak = at most { $count } in a day
overview-period = The last 30 days
overview-show-table = Show as a table
overview-sign-ins = Sign-ins
overview-sign-ups = Sign-ups
overview-title = Overview
overview-today = Today (UTC)
webhooks-column-receiver = Receiver
webhooks-column-since = Since
webhooks-column-waiting = Waiting
webhooks-heading = Webhooks

## The list of users

users-any-status = Any
users-column-contact = Email and phone
users-column-last-sign-in = Last sign-in
users-empty = No user matches.
users-first-page = First page
users-group = Group
users-next-page = Next page
users-only-administrators = Administrators
users-search-button = Search
users-search-label = Part of a name, a phone's last 4 digits, @domain, an id, or the start of a username, email or phone
users-title = Users
users-only-support = Support
users-total = { $count } users
users-total-more = More than { $count } users
users-total-one = 1 user
order-label = Sort by
order-id = Id
order-name = Name, A to Z
order-name-descending = Name, Z to A
order-newest = Newest first
order-oldest = Oldest first
order-latest-sign-in = Latest sign-in first
order-earliest-sign-in = Longest away first

## User statuses

status-active = Active
status-blocked = Blocked
status-default = Default
status-pending = Pending
status-locked = Locked out
pending-passes = Pending users pass the login check, and can use your apps. To keep them out, add PENDING to the setting refuse_statuses.

## The profile form

profile-department = Department
profile-description = Description (the user sees it)
profile-email = Email
profile-email-verified = The email is verified
profile-gender = Gender
profile-groups = Groups, one on each line
profile-name = Name
profile-newer-value = Meanwhile saved as:
profile-phone = Phone
profile-picture = Picture URL
profile-role = Role
profile-role-administrator = Administrator
profile-role-support = Support
profile-role-user = User
profile-status = Status
profile-type = Type
profile-type-external = External
profile-type-internal = Internal
profile-username = Username

## Creating and deleting a user

create-button = Create the user
create-id-label = Id, which cannot be changed later
create-password-hint = You can set a password on the next page.
create-title = New user
delete-cancel = Cancel
delete-confirm = Delete for good
delete-id = Id
delete-name = Name
delete-title = Delete this user?
delete-warning = Their profile, password, devices and sign-ins go for good. To keep them out and lose nothing, block them.

## A user's page

user-all-changes = All of their changes
user-block = Block
user-created = Created
user-delete = Delete…
user-details = Details
user-has-password = Set
user-last-sign-in = Last sign-in
user-new-password = New password, 8 to 128 characters
user-no-password = None here
user-password = Password
user-profile = Profile
user-save = Save
user-set-password = Set
user-unblock = Unblock
providers-heading = Linked providers
providers-empty = None is linked.
providers-link = Link
providers-provider = Provider
providers-unlink = Unlink
providers-user-id = Their id there
devices-empty = No device is signed in.
devices-end = End
devices-heading = Devices
devices-last-seen = last seen
devices-sign-out-all = Sign out everywhere
history-column-address = Address and device
history-column-method = Method and client
history-empty = No sign-ins are on record.
history-heading = Sign-ins
history-older = Older sign-ins

## Sign-in methods

method-anonymous = Anonymous
method-email = Email code
method-link = One-time link
method-password = Password
method-phone = SMS code
method-ticket = Ticket
method-invitation = Invitation
client-browser = Sign-in pages
client-console = Console

## Import and export

import-alert = Alert:
import-auto-detect = From the content
import-busy = Reading the file…
import-check-button = Check the file
import-check-hint = Nothing is written yet.
import-column-place = Where
import-column-problem = Problem (the first 100)
import-confirm-button = Import it
import-count-blocked = Blocked
import-count-created = New
import-count-invalid = Bad rows
import-count-kept-blocked = Kept blocked
import-count-skipped = Skipped
import-count-unblocked = Unblocked
import-count-unchanged = Unchanged
import-count-updated = Changed
import-date-order-label = Dates
import-day-first = Day first
import-encoding-label = Encoding, such as gbk
import-file-label = CSV, JSON or xlsx, or an export of CloudBase, Keycloak, Auth0 and others; up to { $mib } MiB
import-fix-rows = Fix the bad rows, or choose to take the good ones. Then check the file again.
import-heading = Import
import-map-label = Columns that are not understood, one on each line:
import-month-first = Month first
import-no-response = No answer came. The file may be too large, or the connection lost.
import-preview-changes = Changes
import-preview-effect = Would
import-preview-heading = The first users who would be affected
import-preview-line = Line
import-preview-user = User
import-reading-column = Column
import-reading-field = Read as
import-reading-heading = How the file is read
import-reading-left-out = Left out
import-reading-values = Values
import-region-default = As in the settings
import-region-label = Country of phones, such as US
import-result-committed = Imported
import-result-dry-run = Dry run: nothing was written
import-result-sources = Read as:
import-restore-deleted = Bring back users who were deleted here
import-result-deleted-here = Users who were deleted here, and were skipped:
import-result-kept-local-changes = Users who keep a change that was made here:
import-result-taken = Rows with an email or phone that another user has:
import-result-unmatched = Rows that matched no user, and were skipped:
import-see-users = See the users
import-sheet-label = Sheet
import-skip-bad-hashes = Leave out a password hash that cannot be checked
import-skip-invalid = Take the good rows even if there are bad ones
import-skip-taken = Leave out an email or phone that another user has
import-title = Import and export
import-trust-addresses = Take the file's emails and phones for verified
import-update-only = Only update existing users, and create no one
import-would-block = Block
import-would-change = Change
import-would-create = Create
import-would-unblock = Unblock
export-description = Every user, without password hashes. Either file can be imported again.
export-heading = Export

## Checking a token

token-accepted = Accepted. The caller is
token-check-failed = the check "{ $check }" failed.
token-check-unfinished = the checks could not be finished.
token-accepted-as-new = Accepted. Its first request will create the user.
token-button = Check it
token-client-label = client_id, if the request names one
token-column-check = Check
token-column-detail = Detail
token-column-result = Result
token-failed = Failed
token-label = Paste an access token, to see why the login check accepts or refuses it
token-passed = Passed
token-refused = Refused:
token-title = Check a token
token-unknown = Cannot tell:
check-algorithm = algorithm
check-audience = audience
check-caller = not anonymous
check-claims = claims
check-format = format
check-issuer = issuer
check-lifetime = lifetime
check-sign-out = not signed out
check-signature = signature
check-status = status
check-user = user

## The audit trail

audit-column-actor = By
audit-column-change = Change
audit-deleted-user = No longer exists
audit-empty = No changes are on record.
audit-filter-button = Show
audit-filter-label = Only this id, username, email or phone
audit-newest = Newest
audit-older = Older
audit-title = Audit trail
action-block = Blocked
action-create = Created
action-delete = Deleted
action-import = Imported
action-set-password = Password set
action-sign-out = Signed out
action-unblock = Unblocked
action-update = Edited
action-export = Exported all users
action-unlock = Unlocked
action-invite = Invited
action-add-note = Note added
action-remove-note = Note removed
action-create-key = Service key created
action-revoke-key = Service key revoked
actor-command = Command line
actor-expiry = Automatic clean-up
actor-issuer = Token issuer
actor-key = Service key
actor-owner = The user
actor-phone-holder = The phone's owner

## After a successful action

notice-blocked = Blocked. Their next request will be refused.
notice-created = The user has been created.
notice-deleted = The user has been deleted.
notice-device-ended = That device is signed out.
notice-linked = Linked.
notice-key-revoked = The key is revoked.
notice-invited = The invitation is on its way. Reload to see below whether the mail server took it.
notice-note-added = The note is added.
notice-note-removed = The note is removed.
notice-unlocked = Unlocked. They can try again now.
notice-password-set = The password is set, and the user is signed out everywhere.
notice-saved = Saved.
notice-signed-out = Signed out everywhere.
notice-unblocked = Unblocked.
notice-unlinked = Unlinked.

## Fields that are named in the audit trail and in refusals

field-blocked-by = Source of the block
field-client = Client
field-corp-id = Organisation id
field-cursor = Page
field-description = Description
field-email-verified = Email verification
field-file = File
field-groups = Groups
field-keys = Service keys
field-meta = Custom fields
field-notes = Notes
field-open-id = WeChat OpenID
field-ownership = Account history
field-parent = Parent account
field-reason = Reason
field-region = Country of phones
field-scope = Scopes
field-selection = Selection
field-sessions = Sessions
field-sort = Sort order
field-source = Origin
field-ttl = Expiry

## Why a value is refused. English pages show the reason as it was given, and use only the first of these

invalid-field = { $field }: { $reason }
invalid-ambiguous = "{ $value }" fits several users
invalid-blocked = is blocked
invalid-character = holds a control character
invalid-common-password = is too common
invalid-cursor = is not valid
invalid-email = "{ $value }" is not an email address
invalid-empty = is empty
invalid-has-factor = has a second factor, which a link would bypass
invalid-key-name = must be 1 to { $limit } of ASCII letters, digits and -_.
invalid-key-taken = is already that of another key
invalid-other = { $reason }
invalid-password-length = must have 8 to 128 characters
invalid-phone = "{ $value }" is not a phone number
invalid-phone-region = "{ $value }" needs its country code
invalid-space = starts or ends with a space
invalid-taken = is taken
invalid-time = "{ $value }" is not a time
invalid-too-large = is larger than { $limit } bytes
invalid-too-long = is longer than { $limit } characters
invalid-too-many = has more than { $limit } entries
invalid-unknown = is not known

## Why a user cannot sign in

events-heading = Failed sign-ins and codes
events-empty = No recent failures, codes or invitations.
events-column-event = What happened
event-wrong-password = Wrong password
event-no-password = Gave a password, but has none here
event-wrong-code = Wrong code, or not the newest
event-locked-out = Refused: locked out after too many wrong tries
event-blocked = Refused: the user was blocked
event-not-approved = Refused: the user was not approved yet
event-no-role = Refused: tried the console without a role
event-denied = Refused by the sign-in policy
event-sent = Sent
event-delayed = Delayed: the gateway is busy or out of reach, and is being retried
event-refused = Not sent: the gateway refused it
event-undelivered = Not sent: the gateway did not answer, or it was given up
event-withheld-for-status = Not sent: the user was blocked or not approved
event-too-soon = Not sent: asked again too soon
event-over-limit = Not sent: too many were asked for
event-over-budget = Not sent: the day's SMS budget was spent
event-no-route = Not sent: codes are off for this channel or country
event-claimed-phone = The phone is not verified, so a code cannot open this account
lock-until = Locked out until
lock-at = At { $address }: { $cause }
lock-everywhere = Wherever they have not signed in before: { $cause }
lock-wrong-passwords = too many wrong passwords.
lock-shared-address = too many wrong passwords for several users. Unlocking does not clear this; another network works.
lock-wrong-codes = too many wrong codes.
lock-code-requests = too many codes were asked for.
user-unlock = Unlock
user-is-staff = Only an administrator can act on an administrator or a member of support.

## Notes and invitations

block-reason = Blocked because:
block-reason-label = Reason, which the user never sees
notes-heading = Private notes
notes-label = A note, which the user never sees
notes-add = Add
notes-remove = Remove
invite-title = Invite someone
invite-intro = They get a mail with a link to set their own password. It works once, for { $hours } hours. If no user has the email, one is made.
invite-name = Name, for a new user
invite-language = Language of the mail
invite-button = Send the invitation
invite-hands-over = The email is not verified. Whoever uses the link takes the account over, and its phone and linked providers are removed.
user-invite = Invite to set a password

## Changing many users

bulk-select = Select { $name }
bulk-select-page = This page
bulk-select-all = All { $count }
bulk-change-label = With those selected
bulk-join = Add to a group
bulk-leave = Take out of a group
bulk-group-label = Which group
bulk-continue = Continue…
bulk-users = { $count ->
    [one] 1 user
   *[other] { $count } users
}
bulk-ask-block = Block { $users }?
bulk-ask-unblock = Unblock { $users }?
bulk-ask-sign-out = Sign { $users } out everywhere?
bulk-ask-join = Add { $users } to “{ $group }”?
bulk-ask-leave = Take { $users } out of “{ $group }”?
bulk-more = and { $count } more
bulk-not-yourself = You are left out, so that you do not lock yourself out.
bulk-confirm = Confirm
bulk-done = Done for { $users }
bulk-failed = Not done for { $users }:
bulk-back = Back to the list
groups-would-be-new = No one is in “{ $group }” yet, so this makes a new group.

## Groups

groups-title = Groups
groups-intro = A group exists while it has a member. Choose one to see its members.
groups-empty = No user is in a group.
groups-column-members = Members
groups-add-label = Add a group

## Service keys

keys-title = Service keys
keys-intro = A back end sends its key as a bearer token to the admin API. No key can make or change an administrator or a member of support. To rotate one, make a second, move the back end to it, and revoke the first.
keys-empty = There is no key yet.
keys-name = Name
keys-expires = Expires
keys-expired = Expired
keys-never-expires = Never
keys-in-days = In { $days } days
keys-last-used = Last used
keys-new = New key
keys-scope-users-read = Find users, and read their profiles, sign-ins and notes
keys-scope-users-write = Create, change, block, invite and delete users
keys-scope-audit-read = Read the audit trail
keys-create = Create the key
keys-created = Copy the key now. It cannot be shown again.
keys-revoke = Revoke…
keys-ask-revoke = Revoke “{ $name }”? Its next request will be refused.
keys-revoke-confirm = Revoke for good

## Errors

error-already-linked = This provider is linked already. Unlink it first.
error-back-to-overview = Go to the overview
error-blank-user = Give at least a name, a username, an email or a phone.
error-denied = The sign-in was refused: { $reason }
error-challenged = This sign-in needs a second step, which the console cannot ask for.
error-csrf = This form is not from this session. Go back, reload the page and try again.
error-database-unavailable = The database is busy or out of reach. Try again.
error-edit-conflict = Not saved: someone changed this user meanwhile. What you typed is kept; check it, and save again.
error-forbidden = Only an administrator can do that.
error-incomplete-form = The form did not arrive whole. Try again.
error-internal = Something went wrong. The server's log has the cause.
error-invalid = Not accepted. { $cause }
error-invalid-credentials = The name or password is wrong, or this is no active administrator or member of support.
error-invalid-link = That link has been used, or has expired.
error-mail-off = Invitations go by mail, and no mail server is set up. An operator can add one under [mail] in the settings.
error-too-many-invitations = This email has had too many invitations today.
error-not-found = There is no such page, user or device.
error-rate-limited = Too many wrong passwords. Try again in { $minutes } min.
# $field is a label such as Phone, and $words is its name in lower case.
error-taken = Another user has this { $words }.
error-title = That did not work
error-too-large = That is larger than { $mib } MiB.
error-unauthenticated = Please sign in.
