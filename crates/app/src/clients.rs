use userme_domain::excerpt;

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("client_id {0} is not the environment id or a configured client")]
pub struct UnknownClient(String);

/// The applications that tokens may be meant for. The environment id is always one.
#[derive(Debug, Clone)]
pub struct Clients {
    env_id: String,
    ids: Vec<String>,
}

impl Clients {
    pub fn new(env_id: String, ids: Vec<String>) -> Self {
        Self { env_id, ids }
    }

    pub(crate) fn knows(&self, id: &str) -> bool {
        id == self.env_id || self.ids.iter().any(|known| known == id)
    }

    /// The given client, or the environment id when none is given.
    pub fn resolve<'a>(&'a self, client_id: Option<&'a str>) -> Result<&'a str, UnknownClient> {
        match client_id {
            None => Ok(&self.env_id),
            Some(id) if self.knows(id) => Ok(id),
            Some(id) => Err(UnknownClient(excerpt(id))),
        }
    }
}
