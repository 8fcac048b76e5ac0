## Navigation and shared table columns

nav-audit = 审计
nav-files = 导入导出
nav-label = 栏目
nav-sign-out = 退出
nav-skip = 跳到正文
nav-tokens = 检查令牌
column-time = 时间
column-user = 用户
time-zone = 时间按您所在的时区显示：

## Signing in

sign-in-button = 登录
sign-in-heading = 登录控制台
sign-in-link-hint = 仅限管理员和客服。没有密码时，可在服务器上生成一次性链接：
sign-in-password = 密码
sign-in-title = 登录
sign-in-username = 用户名、邮箱或手机号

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
factors-continue = 继续
factors-lost = 如果全部丢失，请运行：
factors-none = 无
factors-reset = 全部移除
factors-reset-hint = 仅用于已丢失验证方式且身份经过核实的用户。该用户会被登出。
notice-factors-reset = 两步验证方式已全部移除。
action-add-factor = 添加两步验证方式
action-remove-factor = 移除两步验证方式
action-renew-recovery-codes = 生成新的恢复码
action-use-recovery-code = 使用恢复码
action-reset-mfa = 重置两步验证

## Overview

overview-all-users = 全部用户
overview-chart-label = { $title }（按天）
overview-column-day = 日期
overview-failed-sign-ins = 登录失败
overview-peak = 单日最多 { $count } 次
overview-period = 最近 30 天
overview-show-table = 以表格显示
overview-sign-ins = 登录
overview-sign-ups = 注册
overview-title = 概览
overview-today = 今天（UTC）
webhooks-column-receiver = 接收方
webhooks-column-since = 最早
webhooks-column-waiting = 待发送
webhooks-heading = Webhook

## The list of users

users-any-status = 全部
users-column-contact = 邮箱与手机号
users-column-last-sign-in = 最近登录
users-empty = 没有符合条件的用户。
users-first-page = 第一页
users-group = 用户组
users-next-page = 下一页
users-only-administrators = 仅管理员
users-search-button = 搜索
users-search-label = 姓名的任意部分、手机号后 4 位、@邮箱域名、用户 ID，或用户名、邮箱、手机号的开头
users-title = 用户
users-only-support = 仅客服
users-total = 共 { $count } 位用户
users-total-more = 超过 { $count } 位用户
users-total-one = 共 1 位用户
order-label = 排序
order-id = 用户 ID
order-name = 姓名（升序）
order-name-descending = 姓名（降序）
order-newest = 最新创建在前
order-oldest = 最早创建在前
order-latest-sign-in = 最近登录在前
order-earliest-sign-in = 最久未登录在前

## User statuses

status-active = 正常
status-blocked = 已封禁
status-default = 默认
status-pending = 待审核
status-locked = 已锁定
pending-passes = 待审核的用户可以通过登录校验并使用您的应用。如需拦截，请在设置项 refuse_statuses 中加入 PENDING。

## The profile form

profile-department = 部门
profile-description = 个人简介（用户可见）
profile-email = 邮箱
profile-email-verified = 邮箱已验证
profile-gender = 性别
profile-groups = 用户组（每行一个）
profile-name = 姓名
profile-newer-value = 他人已保存为：
profile-phone = 手机号
profile-picture = 头像地址
profile-role = 角色
profile-role-administrator = 管理员
profile-role-support = 客服
profile-role-user = 普通用户
profile-status = 状态
profile-type = 类型
profile-type-external = 外部用户
profile-type-internal = 内部用户
profile-username = 用户名

## Creating and deleting a user

create-button = 创建用户
create-id-label = 用户 ID（创建后不可更改）
create-password-hint = 可在下一页设置密码。
create-title = 新建用户
delete-cancel = 取消
delete-confirm = 永久删除
delete-id = 用户 ID
delete-name = 名称
delete-title = 删除该用户？
delete-warning = 其资料、密码、设备和登录记录将被永久删除。如只想阻止其登录，请使用封禁。

## A user's page

user-all-changes = 全部变更
user-block = 封禁
user-created = 创建时间
user-delete = 删除…
user-details = 详情
user-has-password = 已设置
user-last-sign-in = 最近登录
user-new-password = 新密码（8 至 128 个字符）
user-no-password = 未设置
user-password = 密码
user-profile = 资料
user-save = 保存
user-set-password = 设置
user-unblock = 解除封禁
providers-heading = 关联的登录方式
providers-empty = 未关联任何登录方式。
providers-link = 关联
providers-provider = 提供方
providers-unlink = 解除关联
providers-user-id = 在该处的 ID
devices-empty = 没有已登录的设备。
devices-end = 退出此设备
devices-heading = 设备
devices-last-seen = 最近使用
devices-sign-out-all = 在所有设备上退出
history-column-address = 地址与设备
history-column-method = 方式与客户端
history-empty = 没有登录记录。
history-heading = 登录记录
history-older = 更早的登录

## Sign-in methods

method-anonymous = 匿名
method-email = 邮箱验证码
method-link = 一次性链接
method-password = 密码
method-phone = 短信验证码
method-ticket = 自定义登录
method-invitation = 邀请邮件
client-browser = 登录页面
client-console = 控制台

## Import and export

import-alert = 重要提示：
import-auto-detect = 自动识别
import-busy = 正在读取文件…
import-check-button = 检查文件
import-check-hint = 此步不会写入任何数据。
import-column-place = 位置
import-column-problem = 问题（前 100 条）
import-confirm-button = 确认导入
import-count-blocked = 封禁
import-count-created = 新增
import-count-invalid = 错误行
import-count-kept-blocked = 保持封禁
import-count-skipped = 跳过
import-count-unblocked = 解除封禁
import-count-unchanged = 未变
import-count-updated = 更新
import-date-order-label = 日期顺序
import-day-first = 日在前
import-encoding-label = 编码，如 gbk
import-file-label = CSV、JSON、xlsx，或 CloudBase、Keycloak、Auth0 等系统的导出文件，最大 { $mib } MiB
import-fix-rows = 请修正错误行，或勾选仍导入正确的行，然后重新检查文件。
import-heading = 导入
import-map-label = 无法识别的列，每行一个：
import-month-first = 月在前
import-no-response = 未收到响应，可能是文件过大或连接中断。
import-preview-changes = 变更的字段
import-preview-effect = 操作
import-preview-heading = 最先受影响的用户
import-preview-line = 行号
import-preview-user = 用户
import-reading-column = 列
import-reading-field = 识别为
import-reading-heading = 文件的识别结果
import-reading-left-out = 未导入
import-reading-values = 示例值
import-region-default = 沿用设置
import-region-label = 手机号所属国家或地区，如 US
import-result-committed = 已导入
import-result-dry-run = 试运行：未写入任何数据
import-result-sources = 识别为：
import-restore-deleted = 恢复已在此处删除的用户
import-result-deleted-here = 已在此处删除而跳过的用户数：
import-result-kept-local-changes = 保留此处所做修改的用户数：
import-result-taken = 邮箱或手机号已被其他用户使用的行数：
import-result-unmatched = 未匹配到用户而跳过的行数：
import-see-users = 查看用户
import-sheet-label = 工作表
import-skip-bad-hashes = 略去无法校验的密码哈希
import-skip-invalid = 有错误行时，仍导入正确的行
import-skip-taken = 略去已被其他用户使用的邮箱或手机号
import-title = 导入与导出
import-trust-addresses = 将文件中的邮箱和手机号视为已验证
import-update-only = 仅更新已有用户，不新增用户
import-would-block = 封禁
import-would-change = 更新
import-would-create = 新增
import-would-unblock = 解除封禁
export-description = 导出全部用户，不含密码哈希。两种格式均可再次导入。
export-heading = 导出

## Checking a token

token-accepted = 通过。调用者是
token-check-failed = 未通过“{ $check }”检查。
token-check-unfinished = 检查未能完成，请稍后重试。
token-accepted-as-new = 通过。首次请求时将创建该用户。
token-button = 检查
token-client-label = client_id（如请求中指定）
token-column-check = 检查项
token-column-detail = 详情
token-column-result = 结果
token-failed = 失败
token-label = 粘贴访问令牌，查看其通过或被拒绝的原因
token-passed = 通过
token-refused = 拒绝：
token-title = 检查令牌
token-unknown = 无法判断：
check-algorithm = 算法
check-audience = 受众
check-caller = 非匿名
check-claims = 声明
check-format = 格式
check-issuer = 签发方
check-lifetime = 有效期
check-sign-out = 未退出登录
check-signature = 签名
check-status = 状态
check-user = 用户

## The audit trail

audit-column-actor = 操作者
audit-column-change = 操作
audit-deleted-user = 已不存在
audit-empty = 没有变更记录。
audit-filter-button = 查看
audit-filter-label = 仅显示此用户（ID、用户名、邮箱或手机号）
audit-newest = 最新
audit-older = 更早
audit-title = 审计记录
action-block = 封禁
action-create = 创建
action-delete = 删除
action-import = 导入
action-set-password = 设置密码
action-sign-out = 退出登录
action-unblock = 解除封禁
action-update = 修改
action-export = 导出全部用户
action-unlock = 解除锁定
action-invite = 发送邀请
action-add-note = 添加内部备注
action-remove-note = 删除内部备注
action-create-key = 创建服务密钥
action-revoke-key = 吊销服务密钥
actor-command = 命令行
actor-expiry = 自动清理
actor-issuer = 令牌签发方
actor-key = 服务密钥
actor-owner = 用户本人
actor-phone-holder = 手机号持有人

## After a successful action

notice-blocked = 已封禁，该用户的下一个请求即会被拒绝。
notice-created = 用户已创建。
notice-deleted = 用户已删除。
notice-device-ended = 该设备已退出。
notice-linked = 已关联。
notice-key-revoked = 密钥已吊销。
notice-invited = 邀请正在发送。刷新页面后可在下方查看发送结果。
notice-note-added = 备注已添加。
notice-note-removed = 备注已删除。
notice-unlocked = 已解除锁定，该用户现在可以重试。
notice-password-set = 密码已设置，该用户已在所有设备上退出。
notice-saved = 已保存。
notice-signed-out = 已在所有设备上退出。
notice-unblocked = 已解除封禁。
notice-unlinked = 已解除关联。

## Fields that are named in the audit trail and in refusals

field-blocked-by = 封禁来源
field-client = 客户端
field-corp-id = 企业 ID
field-cursor = 分页位置
field-description = 个人简介
field-email-verified = 邮箱验证状态
field-file = 文件
field-groups = 用户组
field-keys = 服务密钥
field-meta = 自定义字段
field-notes = 内部备注
field-open-id = 微信 OpenID
field-ownership = 账号归属信息
field-parent = 上级账号
field-reason = 原因
field-region = 手机号所属地区
field-scope = 权限范围
field-selection = 所选用户
field-sessions = 登录会话
field-sort = 排序值
field-source = 用户来源
field-ttl = 有效期

## Why a value is refused. English pages show the reason as it was given, and use only the first of these

invalid-field = { $field }：{ $reason }
invalid-ambiguous = “{ $value }”对应多个用户，请改用用户 ID。
invalid-blocked = 已被封禁，请先解除封禁。
invalid-character = 含有不允许的控制字符。
invalid-common-password = 过于常见，容易被猜到。
invalid-cursor = 无效，请从第一页重新开始。
invalid-email = “{ $value }”不是有效的邮箱地址。
invalid-empty = 不能为空。
invalid-has-factor = 已启用两步验证，不能通过邀请链接设置密码。
invalid-key-name = 须为 1 至 { $limit } 个英文字母、数字或 - _ . 符号。
invalid-key-taken = 已被其他密钥使用。
invalid-other = 不符合要求（{ $reason }）。
invalid-password-length = 须为 8 至 128 个字符。
invalid-phone = “{ $value }”不是有效的手机号。
invalid-phone-region = “{ $value }”不是本地区的号码，请加上国家或地区代码。
invalid-space = 首尾不能有空格。
invalid-taken = 已被其他用户使用。
invalid-time = “{ $value }”不是有效的时间。
invalid-too-large = 不能超过 { $limit } 字节。
invalid-too-long = 不能超过 { $limit } 个字符。
invalid-too-many = 不能超过 { $limit } 项。
invalid-unknown = 不是可用的值。

## Why a user cannot sign in

events-heading = 登录失败与验证码记录
events-empty = 近期没有登录失败、验证码或邀请记录。
events-column-event = 情况
event-wrong-password = 密码错误
event-no-password = 输入了密码，但该用户未设置密码
event-wrong-code = 验证码错误，或不是最新的验证码
event-locked-out = 已拒绝：错误次数过多，已被锁定
event-blocked = 已拒绝：用户已被封禁
event-not-approved = 已拒绝：用户尚未通过审核
event-no-role = 已拒绝：没有控制台权限
event-denied = 被登录策略拒绝
event-sent = 已发送
event-delayed = 发送延迟：网关繁忙或无法连接，正在重试
event-refused = 未发送：被网关拒绝
event-undelivered = 未发送：网关无响应，或已放弃重试
event-withheld-for-status = 未发送：用户已被封禁或尚未通过审核
event-too-soon = 未发送：请求过于频繁
event-over-limit = 未发送：请求次数已达上限
event-over-budget = 未发送：当日短信总额度已用完
event-no-route = 未发送：该渠道或地区未开通验证码
event-claimed-phone = 手机号未经验证，验证码无法登录此账号
lock-until = 锁定至
lock-at = 来自 { $address }：{ $cause }
lock-everywhere = 在未登录过的设备和网络上：{ $cause }
lock-wrong-passwords = 密码错误次数过多。
lock-shared-address = 该地址对多个用户的密码错误次数过多。解除锁定对此无效，可改用其他网络。
lock-wrong-codes = 验证码错误次数过多。
lock-code-requests = 获取验证码的次数过多。
user-unlock = 解除锁定
user-is-staff = 只有管理员才能对管理员或客服执行操作。

## Notes and invitations

block-reason = 封禁原因：
block-reason-label = 封禁原因（用户不可见）
notes-heading = 内部备注
notes-label = 备注内容（用户不可见）
notes-add = 添加
notes-remove = 删除
invite-title = 邀请用户
invite-intro = 对方将收到一封邮件，可通过其中的链接自行设置密码。链接 { $hours } 小时内有效，仅可使用一次。如果该邮箱尚无用户，将自动创建。
invite-name = 姓名（用于新用户）
invite-language = 邮件语言
invite-button = 发送邀请
invite-hands-over = 该邮箱未经验证。使用链接的人将接管此账号，原有的手机号和关联的登录方式会被移除。
user-invite = 邀请其设置密码

## Changing many users

bulk-select = 选择 { $name }
bulk-select-page = 全选本页
bulk-select-all = 全部 { $count } 位
bulk-change-label = 对所选用户执行
bulk-join = 加入用户组
bulk-leave = 移出用户组
bulk-group-label = 用户组名称
bulk-continue = 继续…
bulk-users = { $count } 位用户
bulk-ask-block = 封禁 { $users }？
bulk-ask-unblock = 解除对 { $users }的封禁？
bulk-ask-sign-out = 让 { $users }在所有设备上退出？
bulk-ask-join = 将 { $users }加入“{ $group }”？
bulk-ask-leave = 将 { $users }移出“{ $group }”？
bulk-more = 以及另外 { $count } 位
bulk-not-yourself = 已排除您本人，以免您无法再登录。
bulk-confirm = 确认
bulk-done = 已处理 { $users }
bulk-failed = 以下 { $users }未能处理：
bulk-back = 返回列表
groups-would-be-new = “{ $group }”目前还没有成员，将新建该用户组。

## Groups

groups-title = 用户组
groups-intro = 用户组在有成员时即存在。点击名称可查看其成员。
groups-empty = 还没有用户加入任何用户组。
groups-column-members = 成员数
groups-add-label = 添加用户组

## Service keys

keys-title = 服务密钥
keys-intro = 后端服务以 Bearer 令牌的形式携带密钥调用管理 API。任何密钥都不能创建或修改管理员和客服。轮换时，先新建一个密钥，待后端切换后再吊销旧密钥。
keys-empty = 还没有密钥。
keys-name = 名称
keys-expires = 到期时间
keys-expired = 已过期
keys-never-expires = 永不过期
keys-in-days = { $days } 天后
keys-last-used = 最近使用
keys-new = 新建密钥
keys-scope-users-read = 查找用户，读取其资料、登录记录和内部备注
keys-scope-users-write = 创建、修改、封禁、邀请和删除用户
keys-scope-audit-read = 读取审计记录
keys-create = 创建密钥
keys-created = 请立即复制此密钥，之后将无法再次查看。
keys-revoke = 吊销…
keys-ask-revoke = 吊销“{ $name }”？使用该密钥的下一个请求即会被拒绝。
keys-revoke-confirm = 确认吊销

## Errors

error-already-linked = 已关联该提供方，请先解除关联。
error-back-to-overview = 返回概览
error-blank-user = 请至少填写姓名、用户名、邮箱或手机号中的一项。
error-denied = 登录被拒绝：{ $reason }
error-challenged = 此次登录需要第二步验证，但控制台无法完成该步骤。
error-csrf = 表单已失效。请返回并刷新页面后重试。
error-database-unavailable = 数据库繁忙或无法连接，请重试。
error-edit-conflict = 未保存：该用户刚被他人修改。您输入的内容已保留，请核对后再次保存。
error-forbidden = 只有管理员才能执行此操作。
error-incomplete-form = 表单未能完整送达，请重试。
error-internal = 出现错误，原因已写入服务器日志。
error-invalid = 内容有误。{ $cause }
error-invalid-credentials = 账号或密码错误，或该用户不是有效的管理员或客服。
error-invalid-link = 该链接已使用或已过期。
error-mail-off = 邀请需通过邮件发送，但尚未配置邮件服务器。请运维人员在设置的 [mail] 部分添加。
error-too-many-invitations = 该邮箱今天收到的邀请已达上限。
error-not-found = 页面、用户或设备不存在。
error-rate-limited = 密码错误次数过多，请 { $minutes } 分钟后再试。
# $field is a label such as Phone, and $words is its name in lower case.
error-taken = 该{ $field }已被其他用户使用。
error-title = 操作未成功
error-too-large = 内容超过了 { $mib } MiB。
error-unauthenticated = 请先登录。
