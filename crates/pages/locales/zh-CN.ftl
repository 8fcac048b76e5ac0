## Shared

cancel = 取消
password = 密码
try-again = 重试
add = 添加
back = 返回
change = 修改
continue = 继续
email = 邮箱
email-or-phone = 邮箱或手机号
name = 姓名
name-optional = 姓名（选填）
or = 或
phone = 手机号
save = 保存
username = 用户名

## Signing in and out

sign-in = 登录
sign-in-username = 用户名、邮箱或手机号
sign-out = 退出登录
sign-out-title = 要退出登录吗？
sign-out-text = 当前登录的账号是 { $name }。
sign-in-forgot = 忘记密码？
sign-in-new = 还没有账号？
back-to-sign-in = 返回登录
provider-continue = 使用 { $provider } 继续
provider-wechat = 微信
provider-wecom = 企业微信
code = 验证码
code-sign-in = 验证码登录
code-intro = 我们会向你发送一个六位验证码。
code-intro-or-sign-up = 我们会向你发送一个六位验证码。如果还没有账号，验证后将自动注册。
code-send = 发送验证码
code-sent = 验证码已发往 { $address }，10 分钟内有效。
code-maybe-sent = 如果 { $address } 已注册，验证码将发送到该地址，10 分钟内有效。
code-resend = 重新发送
code-other-address = 换一个地址
sign-up = 注册账号
sign-up-intro = 我们会先发送验证码，以确认这个地址属于你。
sign-up-button = 完成注册
sign-up-existing-title = 你已经有账号了
sign-up-existing-text = 现已登录该账号，原密码保持不变。
reset-title = 重置密码
reset-intro = 我们会向你发送验证码，凭它即可设置新密码。
invitation-title = 设置密码
invitation-email = 你的邮箱
invitation-ended = 此邀请已使用、已过期，或已被新的邀请取代。请联系对方重新发送。
invitation-sign-in = 去登录
demo-title = 你好，{ $name }
demo-text = 只有已登录的用户才能看到这个页面。用终端里给出的命令封禁该用户，再刷新试试。

## My account

account-title = 我的账号
profile-title = 个人资料
methods-title = 登录方式
not-set = 未设置
not-verified = 未验证
password-changed = 修改于 { $time }
password-title = 设置新密码
password-intro = 你的其他设备将退出登录。
password-current = 当前密码
password-new = 新密码
password-hint = 至少 8 个字符。用几个不相关的词组合，既安全又好记。
password-button = 设置密码
contact-email-title = 设置邮箱
contact-phone-title = 设置手机号
contact-intro = 我们会向它发送验证码，以确认它属于你。
provider-link = 绑定
provider-unlink = 解绑
provider-linked = 已绑定
provider-not-linked = 未绑定
confirm = 确认
confirm-title = 验证身份
confirm-intro = 此操作关系到账号安全，需要再次验证你的身份。
confirm-by-code = 向 { $address } 发送验证码
confirm-another-way = 换一种方式验证
devices-title = 登录设备
device-current = 当前浏览器
device-end = 下线
device-last-seen = 最近活动 { $time }
device-name = { $system } 上的 { $browser }
device-unknown = 未知设备
client-browser = 浏览器
history-title = 登录记录
history-all = 查看全部
history-older = 更早的记录
history-empty = 没有登录记录。
method-email = 邮箱验证码
method-phone = 短信验证码
method-ticket = 应用授权
method-link = 登录链接
delete-title = 注销账号
delete-hint = 此操作无法撤销。
delete-link = 注销…
delete-warning = 这将删除 { $name } 的账号，并使其在所有设备上退出登录。此操作无法撤销。
delete-button = 永久注销我的账号

## Second factors

factors-title = 两步验证
factors-required = 此账号必须启用两步验证。
app = 身份验证器
app-intro = 请用身份验证器应用扫描二维码，然后输入应用显示的验证码。
app-qr = 身份验证器二维码
app-secret = 也可以在应用中手动输入密钥：
app-code = 身份验证器中的验证码
app-or-recovery-code = 也可以在此输入恢复码。
passkey = 通行密钥
passkey-use = 使用通行密钥
passkey-not-used = 未能使用通行密钥。请重试，或换一种方式。
recovery-code = 恢复码
recovery-codes = 恢复码
recovery-codes-title = 请保存你的恢复码
recovery-codes-intro = 手机丢失时，每个恢复码可代替它使用一次。请妥善保存，它们不会再次显示。
recovery-codes-saved = 我已保存
recovery-codes-left = 剩余 { $count } 个
error-wrong-second-factor = 验证码不正确或已被使用，请等待下一个验证码。
error-apps-locked = 连续输错的次数过多，请使用恢复码或通行密钥。
error-wrong-passkey = 该通行密钥未通过验证，它可能已从账号中移除。
invalid-challenge = 此步骤已过期或尝试次数过多，请重新开始。
factors-off = 未开启。添加身份验证器或通行密钥后，仅凭被盗的密码无法登录。
factors-on = 已开启。每次登录都需要以下任一方式。
factors-lost = 如果全部丢失，请联系管理员。
factor-added = 添加于 { $time }
factor-used = 上次使用 { $time }
factor-remove = 移除
app-add = 添加身份验证器
passkey-add = 添加通行密钥
passkey-not-added = 未添加通行密钥，此设备可能已有一个。
passkey-orphaned = 属于其他网址
passkey-sign-in = 使用通行密钥登录
recovery-codes-renew = 生成新的恢复码
notice-factor-added = 已添加。此后每次登录都需要两步验证。
notice-factor-removed = 已移除。
invalid-last-factor = 此账号必须启用两步验证，请先添加另一种方式。

## Notices

notice-signed-out = 你已退出登录。
notice-reset = 密码已重置，请用新密码登录。
notice-deleted = 你的账号已注销。
notice-saved = 已保存。
notice-password = 密码已设置，其他设备已退出登录。
notice-linked = 已绑定。
notice-unlinked = 已解绑。
notice-device-ended = 该设备已下线。
notice-resent = 之前的验证码已失效，请使用新的验证码。

## Errors

error-title = 操作未成功
error-blocked = 此账号已被封禁。
error-challenged = 此账号登录需要二次验证，本页面暂不支持。
error-csrf = 表单已过期，或来自其他网站。请允许本站使用 Cookie，然后重试。
error-denied = 无法登录：{ $reason }
error-edit-conflict = 你的账号刚刚发生了变化，请重试。
error-incomplete-form = 表单未完整送达。
error-internal = 服务出错了。
error-not-found = 页面不存在。
error-pending = 此账号尚未通过审核。
error-rate-limited = 尝试次数过多，请 { $minutes } 分钟后再试。
error-too-large = 表单超过了 1 MiB。
error-unavailable = 服务繁忙或暂时不可用，请稍后再试。
error-wrong-credentials = 用户名或密码错误。
invalid-other = 提交的内容无效（{ $cause }）。
invalid-password = 密码须为 8 到 128 个字符。
error-wrong-password = 密码不正确。
error-common-password = 这个密码太常见，很容易被猜到，请换一个。
error-provider-down = 暂时无法连接该第三方服务，请稍后再试。
error-provider-refused = 第三方登录已取消或被拒绝。
error-unknown-identity = 该第三方身份尚未绑定账号。请用其他方式登录，然后在“我的账号”中绑定。
error-unknown-state = 本次登录已过期，或是在其他浏览器中发起的，请重新开始。
invalid-code = 验证码错误、已过期或已使用。
invalid-email = 邮箱地址无效。
invalid-phone = 无法向该号码发送短信，请检查号码和国家区号。
invalid-identity = 该第三方身份不能用于此账号，请重新开始。
invalid-last-method = 这是你唯一的登录方式，请先添加其他方式。
invalid-name = 姓名过长，或是保留名称。
invalid-username = 用户名须为 2 到 48 个英文字母、数字、空格或 -_.:+@，且不能是不属于你的邮箱或手机号。
taken-address = 该地址已被其他账号使用。
taken-identity = 该第三方身份已绑定其他账号。
taken-username = 该用户名已被使用。

## Apps

app-back = 返回应用
app-bad-request = 应用发来的请求无法使用。请告知其管理员：{ $cause }。
app-needs-cookies = 请允许 { $app } 使用 Cookie，然后重试。
app-no-access = 无权访问
app-not-a-member = 当前登录的账号是 { $name }，它不在可以使用 { $app } 的用户组中。请向管理员申请权限。
app-other-account = 使用其他账号
app-sign-out-text = 当前登录的账号是 { $name }。退出后，你在此浏览器中登录的应用也会退出。
