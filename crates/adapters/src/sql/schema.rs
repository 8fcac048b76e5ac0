//! One schema for both engines; `migrations/` has the SQL.

// Past 32 columns diesel is far slower to build, so one that is only read can be a fragment in `dialect`.
diesel::table! {
    use diesel::sql_types::*;
    use crate::sql::engine::types::{JsonColumn, TimeColumn};

    users (sub) {
        sub -> Text,
        user_id -> Nullable<Text>,
        name -> Nullable<Text>,
        picture -> Nullable<Text>,
        username -> Nullable<Text>,
        email -> Nullable<Text>,
        email_verified -> Bool,
        phone_number -> Nullable<Text>,
        status -> Text,
        gender -> Nullable<Text>,
        meta -> JsonColumn,
        created_at -> Nullable<TimeColumn>,
        updated_at -> Nullable<TimeColumn>,
        password_updated_at -> Nullable<TimeColumn>,
        has_password -> Bool,
        internal_user_type -> Nullable<Text>,
        #[sql_name = "type"]
        user_type -> Nullable<Text>,
        user_source -> Nullable<Integer>,
        user_desc -> Nullable<Text>,
        open_id -> Nullable<Text>,
        corp_id -> Nullable<Text>,
        parent_user_id -> Nullable<Text>,
        main_dep -> Nullable<Text>,
        sort -> Nullable<Integer>,
        last_login -> Nullable<TimeColumn>,
        signed_out_at -> Nullable<TimeColumn>,
        email_folded -> Nullable<Text>,
        password_hash -> Nullable<Text>,
        blocked_by -> Nullable<Text>,
        imported_hash -> Nullable<Text>,
        username_folded -> Nullable<Text>,
        ownership -> Nullable<Text>,
    }
}

diesel::table! {
    /// More columns of `users`, which has no room for them above.
    #[sql_name = "users"]
    user_factors (sub) {
        sub -> Text,
        factors -> Nullable<Text>,
        passkey_handle -> Nullable<Text>,
    }
}

diesel::table! {
    use diesel::sql_types::*;
    use crate::sql::engine::types::JsonColumn;

    user_providers (sub, position) {
        sub -> Text,
        position -> Integer,
        provider_id -> Text,
        provider_user_id -> Nullable<Text>,
        name -> Text,
        picture -> Text,
        url -> Text,
        meta -> JsonColumn,
    }
}

diesel::table! {
    user_groups (sub, group_id) {
        sub -> Text,
        group_id -> Text,
        position -> Integer,
    }
}

diesel::allow_tables_to_appear_in_same_query!(users, user_providers, user_groups);

diesel::table! {
    use diesel::sql_types::*;
    use crate::sql::engine::types::TimeColumn;

    signing_keys (kid) {
        kid -> Text,
        modulus -> Text,
        exponent -> Text,
        private_key -> Nullable<Text>,
        created_at -> TimeColumn,
        retired_at -> Nullable<TimeColumn>,
    }
}

diesel::table! {
    use diesel::sql_types::*;
    use crate::sql::engine::types::TimeColumn;

    audit_log (id) {
        id -> BigInt,
        at -> TimeColumn,
        actor -> Text,
        action -> Text,
        sub -> Text,
        fields -> Text,
    }
}

diesel::table! {
    use diesel::sql_types::*;
    use crate::sql::engine::types::TimeColumn;

    deleted_identities (subject, provider_id) {
        subject -> Text,
        provider_id -> Text,
        deleted_at -> TimeColumn,
    }
}

diesel::table! {
    use diesel::sql_types::*;
    use crate::sql::engine::types::TimeColumn;

    sessions (id) {
        id -> Text,
        sub -> Text,
        client_id -> Text,
        device_id -> Text,
        user_agent -> Text,
        first_seen -> TimeColumn,
        last_seen -> TimeColumn,
        counts_from -> TimeColumn,
        expires_at -> TimeColumn,
        salt -> Text,
        auth_method -> Nullable<Text>,
        auth_time -> Nullable<TimeColumn>,
        second_factor -> Nullable<Text>,
        scope -> Nullable<Text>,
    }
}

diesel::table! {
    use diesel::sql_types::*;
    use crate::sql::engine::types::TimeColumn;

    refresh_tokens (digest) {
        digest -> Text,
        session_id -> Text,
        expires_at -> TimeColumn,
        replaced_at -> Nullable<TimeColumn>,
    }
}

diesel::joinable!(refresh_tokens -> sessions (session_id));
diesel::allow_tables_to_appear_in_same_query!(refresh_tokens, sessions);
diesel::allow_tables_to_appear_in_same_query!(user_providers, sessions);

diesel::table! {
    use diesel::sql_types::*;
    use crate::sql::engine::types::TimeColumn;

    counters (key) {
        key -> Text,
        count -> Integer,
        expires_at -> TimeColumn,
    }
}

diesel::table! {
    use diesel::sql_types::*;
    use crate::sql::engine::types::TimeColumn;

    stash (key) {
        key -> Text,
        value -> Text,
        lent -> Integer,
        expires_at -> TimeColumn,
    }
}

diesel::table! {
    use diesel::sql_types::*;
    use crate::sql::engine::types::TimeColumn;

    sign_ins (id) {
        id -> BigInt,
        sub -> Text,
        at -> TimeColumn,
        method -> Text,
        client_id -> Text,
        device_id -> Text,
        address -> Text,
        user_agent -> Text,
    }
}

diesel::table! {
    use diesel::sql_types::*;

    daily_counts (day, tally) {
        day -> Integer,
        tally -> Text,
        count -> BigInt,
    }
}

diesel::table! {
    use diesel::sql_types::*;
    use crate::sql::engine::types::TimeColumn;

    webhook_receivers (name) {
        name -> Text,
        expires_at -> TimeColumn,
        holder -> Text,
        held_until -> TimeColumn,
    }
}

diesel::table! {
    use diesel::sql_types::*;
    use crate::sql::engine::types::TimeColumn;

    webhook_events (id) {
        id -> BigInt,
        receiver -> Text,
        kind -> Text,
        sub -> Text,
        fields -> Text,
        at -> TimeColumn,
        due_at -> TimeColumn,
        failures -> Integer,
        last_failure -> Text,
    }
}

diesel::table! {
    use diesel::sql_types::*;
    use crate::sql::engine::types::TimeColumn;

    user_notes (id) {
        id -> BigInt,
        sub -> Text,
        at -> TimeColumn,
        author -> Text,
        body -> Text,
        is_block_reason -> Bool,
    }
}

diesel::table! {
    use diesel::sql_types::*;
    use crate::sql::engine::types::TimeColumn;

    sign_in_events (id) {
        id -> BigInt,
        sub -> Text,
        at -> TimeColumn,
        kind -> Text,
        method -> Text,
        detail -> Text,
        address -> Text,
        device_id -> Text,
    }
}

diesel::table! {
    use diesel::sql_types::*;
    use crate::sql::engine::types::TimeColumn;

    service_keys (name) {
        name -> Text,
        digest -> Text,
        scopes -> Text,
        created_at -> TimeColumn,
        expires_at -> Nullable<TimeColumn>,
        last_used_at -> Nullable<TimeColumn>,
    }
}

diesel::table! {
    former_keys (digest, sub) {
        digest -> Text,
        sub -> Text,
    }
}

diesel::table! {
    /// As on SQLite. PostgreSQL's is read through a function.
    user_changes (seq) {
        seq -> BigInt,
        sub -> Nullable<Text>,
        nonce -> BigInt,
    }
}

diesel::table! {
    #[sql_name = "__diesel_schema_migrations"]
    applied_migrations (version) {
        version -> Text,
    }
}
