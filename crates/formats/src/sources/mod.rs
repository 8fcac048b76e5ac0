//! The systems that files come from. To add one, write its file and list it below.

pub(super) mod definition;

mod auth0;
mod clerk;
mod cloudbase;
mod cognito;
mod dingtalk;
mod django;
mod entra;
mod firebase;
mod google;
mod keycloak;
mod okta;
mod supabase;
mod userme;
mod wecom;

use self::definition::{Clues, Definition};

macro_rules! sources {
    ($($variant:ident => $module:ident,)+) => {
        /// The system that a file comes from.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Source { $($variant),+ }

        impl Source {
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            pub(super) fn definition(self) -> &'static Definition {
                match self { $(Self::$variant => &$module::SOURCE),+ }
            }
        }
    };
}

// If two recognise a file, the later one has it.
sources! {
    Userme => userme,
    CloudBase => cloudbase,
    Keycloak => keycloak,
    Auth0 => auth0,
    Supabase => supabase,
    WeCom => wecom,
    DingTalk => dingtalk,
    Firebase => firebase,
    Clerk => clerk,
    Cognito => cognito,
    Okta => okta,
    Entra => entra,
    Google => google,
    Django => django,
}

impl Source {
    /// One word in lower case, such as `keycloak`.
    pub fn name(self) -> &'static str {
        self.definition().name
    }

    /// As its vendor writes it.
    pub fn title(self) -> &'static str {
        self.definition().title
    }

    pub(super) fn recognise(clues: &Clues) -> Option<Self> {
        let has_sub = clues.any(&["sub"]);
        Self::ALL.iter().rev().copied().find(|source| {
            let definition = source.definition();
            (definition.has_sub || !has_sub) && (definition.recognise)(clues)
        })
    }
}
