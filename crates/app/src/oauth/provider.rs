use std::{sync::Arc, time::Duration};

use userme_domain::{Invalid, excerpt};
use userme_ports::{ProviderError, SignInProvider};

use crate::AuthError;

/// For all the calls of one step, each of which takes over a second from China to GitHub. It is
/// within the route's deadline, so that the log can name the provider.
const TIMEOUT: Duration = Duration::from_secs(10);

/// A provider that users may sign in at.
#[derive(Clone)]
#[non_exhaustive]
pub struct RegisteredProvider {
    /// It is also the id of its links.
    pub id: String,
    /// Another name that requests may call it by, as a mini program uses its app id.
    pub alias: Option<String>,
    pub adapter: Arc<dyn SignInProvider>,
    /// Whether an identity that no user has makes one.
    pub create_users: bool,
    /// Whether a phone that it has verified opens the account that has the number.
    pub trust_phone: bool,
    /// The company whose members it signs in, if it is a company's directory.
    pub corp_id: Option<String>,
    /// What the `User-Agent` of the provider's own app contains. A request from there reaches the
    /// adapter with the extra parameter `display=app`.
    pub app_user_agent: Option<&'static str>,
}

impl RegisteredProvider {
    pub fn new(id: impl Into<String>, adapter: Arc<dyn SignInProvider>) -> Self {
        Self {
            id: id.into(),
            alias: None,
            adapter,
            create_users: false,
            trust_phone: false,
            corp_id: None,
            app_user_agent: None,
        }
    }

    pub(super) async fn call<T>(
        &self,
        call: impl Future<Output = Result<T, ProviderError>>,
    ) -> Result<T, AuthError> {
        let late = |_| Err(ProviderError::Unavailable("it gave no answer in time".into()));
        let provider = self.id.clone();
        tokio::time::timeout(TIMEOUT, call).await.unwrap_or_else(late).map_err(
            |error| match error {
                ProviderError::Refused(cause) => AuthError::ProviderRefused { provider, cause },
                ProviderError::Unavailable(cause) => AuthError::ProviderDown { provider, cause },
            },
        )
    }
}

/// Finds a provider by its id, or else by its alias.
pub(super) fn find_provider<'a>(
    providers: &'a [RegisteredProvider],
    name: &str,
) -> Result<&'a RegisteredProvider, Invalid> {
    let by_alias = || providers.iter().find(|provider| provider.alias.as_deref() == Some(name));
    providers.iter().find(|provider| provider.id == name).or_else(by_alias).ok_or_else(|| {
        Invalid::new("provider_id", format!("\"{}\" is not a configured provider", excerpt(name)))
    })
}
