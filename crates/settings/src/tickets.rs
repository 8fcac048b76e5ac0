//! `[[ticket_keys]]`.

use std::path::PathBuf;

use serde::Deserialize;
use userme_adapters::tokens::TicketKey as Key;

use crate::layers;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct TicketKey {
    file: Option<PathBuf>,
    id: Option<String>,
    public_key: Option<String>,
}

/// The key file that CloudBase's console downloads.
#[derive(Default, Deserialize)]
struct KeyFile {
    env_id: Option<String>,
    private_key_id: Option<String>,
    #[serde(alias = "public_key")]
    private_key: Option<String>,
}

impl TicketKey {
    pub(crate) fn read(&self, env_id: &str) -> Result<Key, String> {
        let text = match (&self.file, &self.public_key) {
            (None, Some(pem)) => pem.clone(),
            (Some(path), None) => layers::read(path)
                .map_err(|error| format!("cannot read {}: {error}", path.display()))?,
            _ => return Err("needs either file or public_key".into()),
        };
        let file = match text.trim_start().starts_with('{') {
            true => serde_json::from_str(&text).map_err(|_| "is not CloudBase's key file")?,
            false => KeyFile { private_key: Some(text), ..KeyFile::default() },
        };
        let id =
            self.id.clone().or(file.private_key_id).ok_or("needs id, the key's private_key_id")?;
        let env_id = file.env_id.unwrap_or_else(|| env_id.to_owned());
        Ok(Key::new(id, env_id, &file.private_key.unwrap_or_default())?)
    }
}
